"""Exact n-fold integer programming, and scheduling with setup times with proven bounds."""

import importlib
import typing

from nfold.control import Progress
from nfold.errors import InputError, Interrupted
from nfold.program import Brick, Program
from nfold.result import Result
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
    "Report",
    "Result",
    "Schedule",
    "build_mcip",
    "check",
    "decide",
    "map",
    "mcip",
    "milp",
    "read_instance",
    "schedule",
    "solve",
    "sweep",
]

# The rest is imported on first use. It would double the time of `import nfold` and `nfold --help`.
_MODULE_OF = {
    **dict.fromkeys(("Decision", "build_mcip", "decide"), "scheduling.decide"),
    **dict.fromkeys(("Part", "Schedule"), "scheduling.result"),
    **dict.fromkeys(("map", "sweep"), "many"),
    "Instance": "scheduling.instance",
    "Report": "checking.report",
    "check": "checking.answers",
    "mcip": "mcip",
    "milp": "scipy_style",
    "read_instance": "formats.jobs",
    "schedule": "scheduling.driver",
}

if typing.TYPE_CHECKING:
    from nfold import mcip
    from nfold.checking.answers import check
    from nfold.checking.report import Report
    from nfold.formats.jobs import read_instance
    from nfold.many import map, sweep
    from nfold.scheduling.decide import Decision, build_mcip, decide
    from nfold.scheduling.driver import schedule
    from nfold.scheduling.instance import Instance
    from nfold.scheduling.result import Part, Schedule
    from nfold.scipy_style import milp
else:

    def __getattr__(name):
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'nfold' has no attribute {name!r}")
        module = importlib.import_module(f"nfold.{_MODULE_OF[name]}")
        globals()[name] = module if name == _MODULE_OF[name] else getattr(module, name)
        return globals()[name]

    def __dir__():
        return sorted({*globals(), *__all__})
