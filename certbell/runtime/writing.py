"""Writing files so that nothing is lost: whole or not at all, and with a backup of what is replaced."""

import json
import logging
import os
import re
import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from ..errors import InputError

_one_writer = threading.Lock()
"""Or two threads could both find a name free."""


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Turns the system's errors into one that names the file."""
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:  # the last two for a NUL in the name and a loop of links
        raise InputError(f"cannot write {path}: {getattr(error, 'strerror', None) or error}") from None


def is_certificate(path: Path) -> bool:
    """Whether the file says that it is one. Its proofs are not checked."""
    try:
        document = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return False
    return isinstance(document, dict) and str(document.get("format")).startswith("certbell/")


def _require_folder(path: Path) -> None:
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path.resolve().parent, os.W_OK):
        raise InputError(f"cannot write {path}: the folder is read-only")


def require_room_for_certificate(path: Path) -> None:
    """Called before the work as well as at the end, so that a bad path costs no time."""
    with writing_to(path):
        if path.exists() and not (path.is_file() and is_certificate(path)):
            raise InputError(f"{path} exists and is not a certificate, so it is left alone; choose another name")
        _require_folder(path)


def require_room_for_file(path: Path) -> None:
    """For anything but a certificate."""
    with writing_to(path):
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {path}: it is not an ordinary file")
        if is_certificate(path):
            raise InputError(f"{path} is a certificate, so it is left alone; choose another name")
        _require_folder(path)


@contextmanager
def _staged(target: Path, data: bytes) -> Iterator[Path]:
    temporary = target.with_name(f".{os.getpid()}-{os.urandom(4).hex()}.part")
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        yield temporary
    finally:
        temporary.unlink(missing_ok=True)


def write_atomically(path: Path, data: bytes) -> None:
    """Keeps no backup, so it is only for a file whose content the caller has looked at."""
    with writing_to(path), _staged(path.resolve(), data) as temporary:
        temporary.replace(path.resolve())


def _free_backup_name(target: Path) -> Path:
    """Claimed by creating it. The numbers rise with time, even after a user has deleted some."""
    numbered = re.compile(re.escape(target.name) + r"\.~([0-9]{1,9})~")
    taken = [int(match[1]) for other in target.parent.iterdir() if (match := numbered.fullmatch(other.name))]
    for number in count(max(taken, default=0) + 1):
        backup = target.with_name(f"{target.name}.~{number}~")
        try:
            backup.touch(exist_ok=False)
        except FileExistsError:
            continue
        break
    return backup


def set_aside(target: Path) -> Path:
    """Renames the file to its next backup name."""
    backup = _free_backup_name(target)
    try:
        return target.replace(backup)
    except OSError:
        backup.unlink()
        raise


def _holds_more(target: Path, data: bytes, is_superseded: Callable[[bytes], bool] | None) -> bool:
    if is_superseded is None and target.stat().st_size != len(data):
        return True
    try:
        old = target.read_bytes()
    except PermissionError:
        return True
    return old not in (data, b"") and not (is_superseded and is_superseded(old))


def write_with_backup(path: Path, data: bytes, is_superseded: Callable[[bytes], bool] | None = None) -> list[str]:
    """What the file held is kept as NAME.~N~, unless it is the same or superseded. Returns the notice of that."""
    with writing_to(path), _staged(target := path.resolve(), data) as temporary, _one_writer:
        backup = None
        if target.exists():
            shutil.copymode(target, temporary)
            backup = set_aside(target) if _holds_more(target, data, is_superseded) else None
        temporary.replace(target)
    if backup is None:
        return []
    shown = backup if path.is_symlink() else path.with_name(backup.name)
    return [f"The earlier {path} is kept as {shown}."]


def announce(notices: list[str]) -> None:
    """On standard error, unless the caller has set up logging."""
    for notice in notices:
        logging.getLogger("certbell").warning("".join(c if c.isprintable() else ascii(c)[1:-1] for c in notice))


def write_file(path: Path, data: bytes) -> None:
    """The way to write anything but a certificate."""
    require_room_for_file(path)
    announce(write_with_backup(path, data))


def safe_name(text: str) -> str:
    """Part of a file name that means the same to every system and shell."""
    return re.sub(r"[^A-Za-z0-9.]+", "-", text).strip(".-")[:60] or "input"
