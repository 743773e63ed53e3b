"""Mutation testing of the checker: `python tools/mutate_checker.py [FILE ...]`, on Linux.

Each mutant changes one thing in one function. It exists only in a forked process, which runs the tests of
`tests/checker` that reach the changed line, the most promising first, until one fails. Survivors are printed.
The cost estimates passed to `allow`, `reserve` and `spend` are left alone, but the calls are deleted in turn.
"""

import argparse
import ast
import copy
import gc
import os
import pickle
import resource
import signal
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import CodeType, FrameType, FunctionType
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

ROOT = Path(__file__).resolve().parents[1]
CHECKER = ROOT / "certbell" / "checker"
LEFT_OUT = "not (python_o or exit_status or rejection_site or test_imports or searched_proofs or schema or edit)"
"""Tests that run in another process, read the source, or spend their time outside the checker."""
SECONDS, MEMORY = 3, 2 * 2**30
"""A mutant that takes more in one test counts as killed."""

OPERATORS: dict[type, list[type]] = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add],
    ast.Div: [ast.Mult],
    ast.FloorDiv: [ast.Mod],
    ast.Mod: [ast.FloorDiv],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.LtE, ast.GtE, ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
}
PAIRS = [("min", "max"), ("any", "all"), ("ZERO", "ONE"), ("i", "j"), ("real", "imag")]
NAMES = dict(PAIRS) | {second: first for first, second in PAIRS}
METHODS = {"nonnegative": "rational", "some_items": "items", "adjoint": "transpose"}


def edited(node: ast.AST, **fields: Any) -> ast.AST:
    result = copy.copy(node)
    result.__dict__.update(fields)
    return result


def variants(node: ast.AST) -> Iterator[ast.AST]:
    if isinstance(node, ast.BinOp | ast.AugAssign | ast.BoolOp):
        yield from (edited(node, op=other()) for other in OPERATORS.get(type(node.op), []))
    match node:
        case ast.BoolOp(values=values):
            yield from values
        case ast.Compare(ops=ops):
            for k, op in enumerate(ops):
                yield from (edited(node, ops=[*ops[:k], other(), *ops[k + 1 :]]) for other in OPERATORS[type(op)])
        case ast.UnaryOp(operand=inner) | ast.Call(func=ast.Name(id="abs" | "sorted" | "conjugate"), args=[inner]):
            yield inner
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield from (ast.Constant(value + 1), ast.Constant(value - 1))
        case ast.Name(id=name, ctx=ast.Load()) if name in NAMES:
            yield edited(node, id=NAMES[name])
        case ast.Attribute(attr=name) if name in METHODS:
            yield edited(node, attr=METHODS[name])
        case ast.If() | ast.IfExp():
            yield from (edited(node, test=ast.Constant(value)) for value in (True, False))
        case ast.Expr(value=ast.Call()) | ast.AugAssign() | ast.Raise():
            yield ast.Pass()


def sites(parent: ast.AST, in_function: bool = False) -> Iterator[tuple[ast.AST, Callable[[Any], None]]]:
    """Each node inside a function, and a way to replace it."""
    if isinstance(parent, ast.Call) and ast.unparse(parent.func) in ("allow", "reserve", "spend"):
        return
    if isinstance(parent, ast.keyword) and parent.arg == "strict":  # of zip, where the lengths agree
        return
    for field, value in ast.iter_fields(parent):
        if field in ("annotation", "returns", "defaults"):
            continue
        for k, child in enumerate(value if isinstance(value, list) else [value]):
            if isinstance(child, ast.AST):
                if in_function:
                    yield (
                        child,
                        partial(value.__setitem__, k) if child is not value else partial(setattr, parent, field),
                    )
                yield from sites(child, in_function or isinstance(child, ast.FunctionDef))


def code_objects(code: CodeType) -> Iterator[CodeType]:
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield inner
            yield from code_objects(inner)


def in_fork(work: Callable[[], Any]) -> Any:
    """What the work returns, or None if the process dies."""
    reader, writer = os.pipe()
    if (child := os.fork()) == 0:
        try:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            with os.fdopen(writer, "wb") as pipe:
                pickle.dump(work(), pipe)
        finally:
            os._exit(0)
    os.close(writer)
    with os.fdopen(reader, "rb") as pipe:
        answer = pipe.read()
    os.waitpid(child, 0)
    return pickle.loads(answer) if answer else None


def passes(test: pytest.Item) -> bool:
    return not any(report.failed for report in runtestprotocol(test, log=False))


def lines_reached(test: pytest.Item) -> tuple[float, set[tuple[str, int]]] | None:
    lines, start, prefix = set(), time.process_time(), str(CHECKER)

    def trace(frame: FrameType, *_: Any) -> Any:
        if not frame.f_code.co_filename.startswith(prefix):
            return None
        lines.add((frame.f_code.co_filename, frame.f_lineno))
        return trace

    sys.settrace(trace)
    passed = passes(test)
    sys.settrace(None)
    return (time.process_time() - start, lines) if passed else None


def killer(functions: list[FunctionType], module: CodeType, tests: list[pytest.Item], seconds: float) -> str:
    """The first test that fails on the mutant, or "" if none has when the time is up."""
    mutated = {(code.co_qualname, code.co_firstlineno): code for code in code_objects(module)}
    for function in functions:
        function.__code__ = mutated[function.__code__.co_qualname, function.__code__.co_firstlineno]
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    for test in tests:
        signal.setitimer(signal.ITIMER_PROF, SECONDS)
        if not passes(test):
            return test.nodeid
        if time.process_time() > seconds:
            break
    return ""


def mutants(path: Path) -> Iterator[tuple[int, str, CodeType]]:
    """The line, a description and the compiled module."""
    tree = ast.parse(path.read_text())
    for node, put in list(sites(tree)):
        for variant in variants(node):
            put(variant if hasattr(variant, "lineno") else ast.copy_location(variant, node))
            module = compile(ast.fix_missing_locations(tree), str(path), "exec")
            put(node)
            line, column = vars(node)["lineno"], vars(node)["col_offset"]
            before, after = (ast.unparse(part).replace("\n", " ")[:100] for part in (node, variant))
            yield line, f"{path.relative_to(CHECKER)}:{line}:{column}: {before}  ->  {after}", module


class Mutator:
    """Takes the place of pytest's own loop over the tests."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.paths = [path.resolve() for path in options.files] or sorted(CHECKER.rglob("*.py"))
        self.seconds, self.again = options.seconds, options.again and options.again.read_text()

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        functions = [f for f in gc.get_objects() if isinstance(f, FunctionType) and "<" not in f.__code__.co_qualname]
        gc.freeze()
        traces = {test: in_fork(partial(lines_reached, test)) for test in session.items}
        if failing := [test.nodeid for test, trace in traces.items() if trace is None]:
            pytest.exit(f"these fail without any mutation: {failing}")
        tally = Counter[str]()
        for path in self.paths:
            own, kills = [f for f in functions if f.__code__.co_filename == str(path)], Counter[str]()
            for line, description, module in mutants(path):
                if self.again and f"survived {description}\n" not in self.again:
                    continue
                tests = [test for test in traces if (str(path), line) in traces[test][1]] or list(traces)
                tests.sort(key=lambda test: traces[test][0] / (1 + 20 * kills[test.nodeid]))
                failed = in_fork(partial(killer, own, module, tests, self.seconds))
                result = "exhausted" if failed is None else "killed" if failed else "survived"
                kills[failed] += 1
                tally[result] += 1
                if result != "killed":
                    print(result, description, flush=True)
        print(f"{tally.total()} mutants: {dict(tally)}")
        return True


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, help="by default, the whole checker")
    parser.add_argument("--seconds", type=float, default=10, help="of tests, after which a mutant has survived")
    parser.add_argument("--again", type=Path, metavar="LOG", help="try only the survivors of an earlier run")
    mutator = Mutator(parser.parse_args())
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    sys.path.insert(0, str(ROOT))
    flags = ["-qs", "--tb=no", "--assert=plain", "-p", "no:cacheprovider", "-p", "no:hypothesispytest", "-k", LEFT_OUT]
    sys.exit(pytest.main([str(ROOT / "tests" / "checker"), *flags], plugins=[mutator]))
