"""Imports and includes point only down the layout of docs/architecture.md."""

import ast
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
PACKAGE, CPP = ROOT / "python" / "nfold", ROOT / "cpp"

# Each may use those after it. A module or folder that is not named belongs to the one around it.
PYTHON_LAYERS = """
    __init__ __main__ _moved _public cli adapters many plot
    checking.answers checking.plans checking.programs checking.schedules checking
    formats.programs formats.schedules formats.orders formats.tables formats decomposition
    scheduling.fewest scheduling.driver scheduling.pieces scheduling.finishing scheduling.goals
    scheduling.portfolio scheduling.eptas scheduling.models
    scheduling.long_jobs scheduling.exhaustive scheduling.heuristics scheduling
    scheduling.bounds scheduling.problem mcip mcip.modules
    solver program support errors _core
""".split()  # noqa: SIM905
CPP_LAYERS = """
    bindings formats decomposition scheduling/proving scheduling/improving scheduling/restoring
    scheduling/local_search scheduling/exhaustive scheduling/plans mcip
    fine_costs solver branching heuristics
    run flat augment dp relaxation master presolve pricing pricing/diagrams pricing/knapsacks
    pricing/core program support
""".split()  # noqa: SIM905
USE_SUPPORT_ALONE = ("formats", "decomposition", "scheduling", "master")
# These methods import their chart, format or proof when they are called.
IMPORT_WHEN_CALLED = {
    "program.program": {"write"},
    "program.result": {"plot_history"},
    "scheduling.problem.schedule": {"write", "plot", "plot_history", "certificate"},
}


def rank(module):
    while module and module not in PYTHON_LAYERS:
        module = module.rpartition(".")[0]
    return PYTHON_LAYERS.index(module or "__init__")


def imports(node, allowed):
    """The names that are imported from nfold, other than in the allowed functions."""
    if isinstance(node, ast.Import | ast.ImportFrom):
        assert not getattr(node, "level", 0), "imports are absolute"
        prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
        for alias in node.names:
            package, _, name = f"{prefix}{alias.name}".partition(".")
            if package == "nfold":
                yield name
    if not (isinstance(node, ast.FunctionDef) and node.name in allowed):
        for child in ast.iter_child_nodes(node):
            yield from imports(child, allowed)


def test_python_imports_point_down():
    edges = set()
    for path in PACKAGE.rglob("*.py"):
        module = ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
        assert rank(module) > 0 or module == "__init__", f"{module} has no place in the layout"
        tree = ast.parse(path.read_text("utf-8"))
        edges |= {(module, name) for name in imports(tree, IMPORT_WHEN_CALLED.get(module, ()))}
    assert ("solver.driver", "solver.engine.run_core") in edges
    assert sorted((a, b) for a, b in edges if rank(a) > rank(b)) == []


def test_cpp_includes_point_down():
    edges = {
        (path.parent.relative_to(CPP).as_posix(), layer)
        for path in CPP.rglob("*.?pp")
        for layer in re.findall(r'#include (?:"|<(?=pybind11))([\w/]+)/', path.read_text("utf-8"))
    }
    assert {a for a, b in edges if b == "pybind11"} == {"bindings"}
    for folder in USE_SUPPORT_ALONE:
        used = {b.partition("/")[0] for a, b in edges if a.startswith(folder)}
        assert used <= {folder, "support"}
    own = [(a, b) for a, b in edges if b != "pybind11"]
    assert [(a, b) for a, b in own if CPP_LAYERS.index(a) > CPP_LAYERS.index(b)] == []


def test_only_support_and_the_kernels_depend_on_a_compiler_or_a_system():
    # Reserved names, conditions and pragmas, vendors' attributes, and headers outside the standard.
    special = re.compile(
        r"\b_[_A-Z]\w+|\basm\b|\[\[\w+::|^\s*#\s*(if|pragma (?!once))|<(?!pybind11/)[\w/]+\.h>",
        re.M,
    )
    found = {
        path.relative_to(CPP).as_posix()
        for path in CPP.rglob("*.?pp")
        if special.search(re.sub(r'//.*|"[^"\n]*"', "", path.read_text("utf-8")))
    }
    assert "support/wide.hpp" in found
    assert {name for name in found if not name.startswith("support/")} == {
        "pricing/core/kernels.cpp"
    }


def test_importing_nfold_needs_numpy_alone():
    script = "import numpy, sys; old = {*sys.modules}; import nfold; print(*{*sys.modules} - old)"
    names = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    packages = {name.split(".")[0] for name in names if not name.startswith("_")}
    assert packages - sys.stdlib_module_names - {"numpy"} == {"nfold"}
