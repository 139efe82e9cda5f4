"""Exact n-fold integer programming, and scheduling with setup times with proven bounds."""

from nfold.control import Progress
from nfold.errors import InputError, Interrupted

__all__ = [
    "InputError",
    "Interrupted",
    "Progress",
]
