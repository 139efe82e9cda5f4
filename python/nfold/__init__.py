"""Exact n-fold integer programming, and scheduling with setup times with proven bounds."""

from nfold import mcip
from nfold.control import Progress
from nfold.errors import InputError, Interrupted
from nfold.formats.jobs import read_instance
from nfold.many import map, sweep
from nfold.program import Brick, Program
from nfold.result import Result
from nfold.scheduling.decide import Decision, build_mcip, decide
from nfold.scheduling.driver import schedule
from nfold.scheduling.instance import Instance
from nfold.scheduling.result import Part, Schedule
from nfold.scipy_style import milp
from nfold.solver import solve

__all__ = [
    "Brick",
    "Decision",
    "InputError",
    "Instance",
    "Interrupted",
    "Part",
    "Program",
    "Progress",
    "Result",
    "Schedule",
    "build_mcip",
    "decide",
    "map",
    "mcip",
    "milp",
    "read_instance",
    "schedule",
    "solve",
    "sweep",
]
