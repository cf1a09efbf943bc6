"""Reading inputs and writing outputs without losing anything."""

import codecs
import os
import secrets
import stat
import sys
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from multiq_cli.errors import InputError, SettingError

MAX_BYTES = 2**30
STANDARD_INPUT = "-"

_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": "", "\ufeff": "", "\u2212": "-"}


@dataclass(frozen=True)
class Source:
    """An input file by name. Once it holds its `content`, it can travel to a machine without the file."""

    name: str
    content: bytes | None = field(default=None, repr=False)

    def read(self) -> bytes:
        """The file's bytes, or an InputError that says why not."""
        if self.content is not None:
            return self.content
        if not self.name:
            raise InputError("a file name is empty. Check the variables on the command line.")
        try:
            if self.name == STANDARD_INPUT:
                return self._drain(sys.stdin.buffer) if sys.stdin else b""
            with Path(self.name).open("rb") as stream:
                size = os.fstat(stream.fileno()).st_size
                self._check_size(size)
                return stream.read() if size else self._drain(stream)
        except FileNotFoundError:
            cause = "no such file. Check the name and the folder that you are in."
        except IsADirectoryError:
            cause = "this is a folder. Name a file in it, or use `multiq batch`."
        except (OSError, ValueError) as error:
            cause = f"cannot be read ({getattr(error, 'strerror', error)}). Check its name and permissions."
        raise InputError(cause, file=self.name)

    def loaded(self) -> "Source":
        """This source with its content in hand."""
        return Source(self.name, self.read())

    def _drain(self, stream: BinaryIO) -> bytes:
        """Read a stream of unknown length, and stop as soon as it passes the limit."""
        blocks, size = [], 0
        while block := stream.read(2**22):
            blocks.append(block)
            size += len(block)
            self._check_size(size)
        return b"".join(blocks)

    def _check_size(self, size: int) -> None:
        if size > MAX_BYTES:
            raise InputError(
                "the file is larger than the limit of 1 GiB. Export fewer frequencies or ports.", file=self.name
            )


def plain_text(raw: bytes) -> bytes:
    """Text in an ASCII-compatible encoding with LF line ends, whatever editor or system saved it.

    Bytes above 127 are left undecoded: they belong in comments and titles, where no code page
    can change a number. Clean input comes back as the same object, without a copy.
    """
    encoding = next((name for mark, name in _WIDE_MARKS if raw.startswith(mark)), _unmarked_utf16(raw))
    if encoding:
        raw = raw.decode(encoding, errors="replace").encode()
    if not raw.isascii():
        for lookalike, plain in _LOOKALIKES.items():
            raw = raw.replace(lookalike.encode(), plain.encode())
        raw = raw.replace(b"\xa0", b" ") if _is_code_page(raw) else raw
    if b"\r" in raw:
        raw = raw.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return raw.rstrip(b"\0\x1a")


def read_text(source: Source) -> str:
    """A small text file as a string."""
    text = plain_text(source.read())
    return text.decode("cp1252" if _is_code_page(text) else "utf-8", errors="replace")


def _is_code_page(raw: bytes) -> bool:
    try:
        raw.decode()
    except UnicodeDecodeError:
        return True
    return False


def _unmarked_utf16(raw: bytes) -> str | None:
    even, odd = raw[0:16:2], raw[1:16:2]
    if len(odd) == 8 and all(even) and not any(odd):
        return "utf-16-le"
    return "utf-16-be" if len(odd) == 8 and all(odd) and not any(even) else None


def check_outputs(outputs: Iterable[str | None], inputs: Collection[str]) -> None:
    """Refuse, before any work is done, an output that has no place or would replace a file of the run."""
    paths = [Path(name) for name in outputs if name]
    taken = {_identity(Path(name)): "an input" for name in inputs if name != STANDARD_INPUT} if paths else {}
    if paths and STANDARD_INPUT in inputs:
        taken[_standard_input_identity()] = "the standard input"
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, it never raises
            raise SettingError(f"{path} is a folder. Give the output a file name.")
        if not os.path.isdir(path.parent):  # noqa: PTH112
            raise SettingError(f"cannot write {path}: there is no folder {path.parent}. Create it first.")
        if _identity(path) in taken:
            raise SettingError(
                f"{path} is {taken[_identity(path)]} of this command and would be overwritten. "
                "Choose another name for the output."
            )
        taken[_identity(path)] = "another output"


def _identity(path: Path) -> object:
    """Equal for two names of one file, through links of either kind."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return os.path.normcase(os.path.abspath(path))  # noqa: PTH100
    return status.st_dev, status.st_ino


def _standard_input_identity() -> object:
    try:
        status = os.fstat(sys.stdin.fileno())
    except (OSError, ValueError, AttributeError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def write_whole(name: str, content: bytes) -> None:
    """Write a file whole or not at all: a failure leaves what was there before."""
    try:
        if Path(name).exists() and not Path(name).is_file():  # a pipe or device cannot be replaced
            Path(name).write_bytes(content)
        else:
            _replace(Path(name).resolve(), content)
    except OSError as error:
        raise InputError(
            f"cannot be written ({error.strerror}). Check the folder's permissions and free space.", file=name
        ) from None


def _replace(path: Path, content: bytes) -> None:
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
