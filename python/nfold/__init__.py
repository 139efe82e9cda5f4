"""Exact n-fold integer programming, and scheduling with setup times with proven bounds."""

from nfold.control import Progress
from nfold.errors import InputError, Interrupted
from nfold.program import Brick, Program
from nfold.result import Result
from nfold.scheduling.driver import schedule
from nfold.scheduling.instance import Instance
from nfold.scheduling.result import Part, Schedule
from nfold.solver import solve

__all__ = [
    "Brick",
    "InputError",
    "Instance",
    "Interrupted",
    "Part",
    "Program",
    "Progress",
    "Result",
    "Schedule",
    "schedule",
    "solve",
]
