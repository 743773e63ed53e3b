"""The trusted code stands on the standard library and flint alone, and no assert or float is in it."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

CHECKER = Path(__file__).parents[2] / "certbell" / "checker"
ALLOWED = {
    "flint": {"arb", "ctx", "fmpq", "fmpq_mat", "fmpz", "fmpz_mat"},
    "math": {"comb", "isqrt", "lcm", "prod"},
}
"""The exact or rigorous parts of the two modules that also have others."""
FORBIDDEN_NAMES = {"float", "complex", "eval", "exec", "open", "__import__", "__debug__"}

each_file = pytest.mark.parametrize(
    "path", sorted(CHECKER.rglob("*.py")), ids=lambda path: path.relative_to(CHECKER).as_posix()
)


def nodes(path, kind):
    return [node for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(node, kind)]


@each_file
def test_imports(path):
    whole = {alias.name.split(".")[0] for node in nodes(path, ast.Import) for alias in node.names}
    assert whole <= sys.stdlib_module_names - set(ALLOWED)
    for node in nodes(path, ast.ImportFrom):
        if node.level:
            assert node.level <= len(path.relative_to(CHECKER).parts)
        elif node.module in ALLOWED:
            assert {alias.name for alias in node.names} <= ALLOWED[node.module]
        else:
            assert node.module.split(".")[0] in sys.stdlib_module_names


@each_file
def test_no_assert_float_or_blanket_handler(path):
    assert not nodes(path, ast.Assert)
    assert not [node.value for node in nodes(path, ast.Constant) if isinstance(node.value, float | complex)]
    assert not {node.id for node in nodes(path, ast.Name)} & FORBIDDEN_NAMES
    caught = {node.type and ast.unparse(node.type) for node in nodes(path, ast.ExceptHandler)}
    assert caught <= {"Rejected", "RecursionError", "ValueError"}


def test_loading_the_checker_loads_no_numerical_library():
    script = "import sys, certbell.checker.coverage; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "flint" in loaded
    assert not {"numpy", "scipy", "mpmath", "cvxpy", "clarabel", "qics"} & set(loaded)
