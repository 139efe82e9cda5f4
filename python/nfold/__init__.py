"""Exact n-fold integer programming, and scheduling with setup times with proven bounds."""

import importlib
import sys
import typing

from nfold.errors import InputError, Interrupted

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

# These are imported on first use. All at once, they would double the time of `import nfold`.
_MODULE_OF = {
    **dict.fromkeys(("Brick", "Program"), "program"),
    **dict.fromkeys(("Decision", "build_mcip", "decide"), "scheduling.decide"),
    **dict.fromkeys(("Part", "Schedule"), "scheduling.result"),
    **dict.fromkeys(("map", "sweep"), "many"),
    "Instance": "scheduling.instance",
    "Progress": "control",
    "Report": "checking.report",
    "Result": "result",
    "check": "checking.answers",
    "mcip": "mcip",
    "milp": "scipy_style",
    "read_instance": "formats.jobs",
    "schedule": "scheduling.driver",
    "solve": "solver",
}

if typing.TYPE_CHECKING:
    from nfold import mcip
    from nfold.checking.answers import check
    from nfold.checking.report import Report
    from nfold.control import Progress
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
else:

    def __getattr__(name):
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'nfold' has no attribute {name!r}")
        module = importlib.import_module(f"nfold.{_MODULE_OF[name]}")
        globals()[name] = module if name == _MODULE_OF[name] else getattr(module, name)
        return globals()[name]

    def __dir__():
        return sorted({*globals(), *__all__})


# A solve of some milliseconds should not have to load the solver first. A command that only prints
# its help is spared it, and with it NumPy.
if {"-h", "--help", "--version"}.isdisjoint(sys.argv[1:]):
    importlib.import_module("nfold.solver")
