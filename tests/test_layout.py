"""Imports and includes point only down the layout of docs/architecture.md."""

import ast
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
PACKAGE, CPP = ROOT / "python" / "nfold", ROOT / "cpp"

# Each may use those after it.
PYTHON_LAYERS = """
    __init__ __main__ cli checking plot scipy_style many formats scheduling mcip
    solver engine result solutions feasibility program arguments batch arrays pacing control
    lengths exact machine extras limits errors _core
""".split()  # noqa: SIM905
CPP_LAYERS = [
    "bindings",
    "polish",
    "search",
    "augment",
    "relaxation",
    "bricks",
    "program",
    "support",
]
IMPORTED_WHEN_CALLED = {"plot", "formats"}


def imported_layers(node):
    """Yield (layer, whether the import is inside a function) for each import of nfold."""
    if isinstance(node, ast.Import | ast.ImportFrom):
        assert not getattr(node, "level", 0), "imports are absolute"
        prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
        for alias in node.names:
            package, layer, *_ = f"{prefix}{alias.name}.__init__".split(".")
            if package == "nfold":
                yield layer, False
    for child in ast.iter_child_nodes(node):
        for layer, late in imported_layers(child):
            yield layer, late or isinstance(node, ast.FunctionDef)


def test_python_imports_point_down():
    edges = {
        (path.relative_to(PACKAGE).parts[0].removesuffix(".py"), layer)
        for path in PACKAGE.rglob("*.py")
        for layer, late in imported_layers(ast.parse(path.read_text("utf-8")))
        if not (late and layer in IMPORTED_WHEN_CALLED)
    }
    assert ("solver", "engine") in edges
    assert [(a, b) for a, b in edges if PYTHON_LAYERS.index(a) > PYTHON_LAYERS.index(b)] == []


def test_cpp_includes_point_down():
    edges = {
        (path.relative_to(CPP).parts[0], layer)
        for path in CPP.rglob("*.?pp")
        for layer in re.findall(r'#include (?:"|<(?=pybind11))([^/"]+)', path.read_text("utf-8"))
    }
    assert {a for a, b in edges if b == "pybind11"} == {"bindings"}
    assert {b for a, b in edges if a == "polish"} <= {"polish", "support"}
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
    assert "support/integer.hpp" in found
    assert {name for name in found if not name.startswith("support/")} == {"bricks/kernels.cpp"}


def test_importing_nfold_needs_numpy_alone():
    script = "import numpy, sys; old = {*sys.modules}; import nfold; print(*{*sys.modules} - old)"
    names = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    packages = {name.split(".")[0] for name in names if not name.startswith("_")}
    assert packages - sys.stdlib_module_names - {"numpy"} == {"nfold"}
