"""Writing files without losing anything."""

import os
import secrets
import stat
import sys
from collections.abc import Collection, Iterable
from pathlib import Path

from multiq_cli.errors import InputError, SettingError
from multiq_cli.files.source import STANDARD_INPUT


def check_outputs(outputs: Iterable[str | None], inputs: Collection[str]) -> None:
    """Refuse, before any work is done, an output that has no place or would replace a file of the run."""
    paths = [Path(name) for name in outputs if name]
    if not paths:
        return
    taken = {_identity(Path(name)): "an input" for name in inputs if name != STANDARD_INPUT}
    if STANDARD_INPUT in inputs:
        taken[_standard_input_identity()] = "the standard input"
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, it never raises
            raise SettingError(f"{path} is a folder. Give the output a file name.")
        if not os.path.isdir(path.parent):  # noqa: PTH112
            raise SettingError(f"cannot write {path}: there is no folder {path.parent}. Create it first.")
        identity = _identity(path)
        if identity in taken:
            raise SettingError(
                f"{path} is {taken[identity]} of this command and would be overwritten. "
                "Choose another name for the output."
            )
        taken[identity] = "another output"


def _identity(path: Path) -> object:
    """A value that is equal for two names of one file, through hard and symbolic links."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return os.path.normcase(os.path.abspath(path))  # noqa: PTH100
    return status.st_dev, status.st_ino


def _standard_input_identity() -> object:
    """The identity of the file that standard input is redirected from, if there is one."""
    try:
        status = os.fstat(sys.stdin.fileno())
    except (OSError, ValueError, AttributeError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def write_whole(name: str, content: bytes) -> None:
    """Write a file whole or not at all: a failure leaves what was there before."""
    path = Path(name)
    try:
        if path.exists() and not path.is_file():  # a pipe or device cannot be replaced
            path.write_bytes(content)
        else:
            _replace(path.resolve(), content)
    except OSError as error:
        raise InputError(
            f"cannot be written ({error.strerror}). Close any program that has it open, and check the permissions "
            "and the free space.",
            file=name,
        ) from None


def _replace(path: Path, content: bytes) -> None:
    """Write a draft beside the file, and move it into place with the old file's permissions."""
    draft = path.with_name(f".multiq-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
