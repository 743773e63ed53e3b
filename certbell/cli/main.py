"""The entry point: parses, runs one command, and turns every failure into a message and a status."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module

from ..errors import InputError, MissingPackage, missing_explained
from ..messages import spelt_for
from . import console, parser
from .signals import stopped_gently

MODULES = {"bound": "prove", "threshold": "prove"}
INTERRUPTED, BROKEN_PIPE = 130, 141


def _run(words: Sequence[str] | None) -> int:
    arguments = parser.parse(sys.argv[1:] if words is None else words)
    if words is None and arguments.command == "verify":
        atexit.register(gc.freeze)  # the last sweep for cycles costs 5% of a small check, and has nothing to close
    module = import_module(f"{__package__}.{MODULES.get(arguments.command, arguments.command)}_command")
    with nullcontext() if arguments.command in ("verify", "list") else stopped_gently():
        status: int = module.run(arguments)
    return status


def main(words: Sequence[str] | None = None) -> int:
    """Runs the command, by default that of `sys.argv`, and gives its exit status."""
    console.replace_closed_streams()
    console.set_encodings()
    try:
        with missing_explained(), spelt_for("command"):
            return _run(words)
    except (InputError, MissingPackage) as error:
        console.remark(f"certbell: {error}")
        return console.BAD_INPUT
    except KeyboardInterrupt:
        console.remark("certbell: interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        return BROKEN_PIPE
    except Exception as error:
        if os.environ.get("CERTBELL_DEBUG"):
            raise
        console.remark(f"certbell: internal error: {type(error).__name__}: {error} (CERTBELL_DEBUG=1 shows where)")
        return console.INTERNAL_ERROR
