"""An input, by name or in hand."""

import os
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias

from multiq_cli.errors import InputError, SettingError
from multiq_cli.settings.networks import HeldNetwork

if TYPE_CHECKING:
    import skrf

Input: TypeAlias = "str | os.PathLike[str] | skrf.Network"

MAX_BYTES = 2**30
STANDARD_INPUT = "-"
TOUCHSTONE = re.compile(r"\.([syzhg]\d+p|snp|ts)$", re.IGNORECASE)

_BLOCK_BYTES = 2**22


@dataclass(frozen=True)
class Source:
    """An input file by name. Once it holds its `content`, it can travel to a machine without the file.

    An object that the caller already has, such as a `skrf.Network`, is `held` in place of a file.
    """

    name: str
    content: bytes | None = field(default=None, repr=False)
    held: Any = field(default=None, repr=False, compare=False)

    @classmethod
    def of(cls, given: object) -> "Source":
        """The source for a path, or for an object that the caller holds."""
        if isinstance(given, str | os.PathLike):
            return cls(os.fspath(given))
        if isinstance(given, HeldNetwork):
            return cls(given.name, held=given.network)
        if given is None:
            raise SettingError("there is no input. Give a path or a skrf.Network.")
        name = getattr(given, "name", None) or type(given).__name__.lower()
        return cls(str(name), held=given)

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
        except (OSError, ValueError) as error:
            raise InputError(self._why_unread(error), file=self.name) from None

    def loaded(self) -> "Source":
        """This source with its content in hand."""
        return self if self.held is not None else Source(self.name, self.read())

    def _why_unread(self, error: OSError | ValueError) -> str:
        """Windows denies permission to open a folder, and calls a name with a wildcard invalid."""
        if os.path.isdir(self.name):  # noqa: PTH112 - unlike Path.is_dir, it never raises
            return "this is a folder. Name a file in it. `multiq batch` and `explore` take whole folders."
        is_unmatched_glob = re.search(r"[*?]", self.name) and not os.path.lexists(self.name)
        if isinstance(error, FileNotFoundError) or is_unmatched_glob:
            return "no such file. Check the name and the folder that you are in."
        return f"cannot be read ({getattr(error, 'strerror', error)}). Check its name and permissions."

    def _drain(self, stream: BinaryIO) -> bytes:
        """Read a stream of unknown length, and stop as soon as it passes the limit."""
        blocks, size = [], 0
        while block := stream.read(_BLOCK_BYTES):
            blocks.append(block)
            size += len(block)
            self._check_size(size)
        return b"".join(blocks)

    def _check_size(self, size: int) -> None:
        if size > MAX_BYTES:
            raise InputError(
                "the file is larger than the limit of 1 GiB. Export fewer frequencies or ports.", file=self.name
            )


def place_of(name: str) -> str:
    """One spelling for every path to a folder's entry."""
    folder, entry = os.path.split(name)
    return os.path.normcase(Path(os.path.realpath(folder)) / entry)


def in_folder(folder: str, name: str) -> str:
    """The path of a `name` in `folder`. A backslash parts folders too, unless the name exists as typed."""
    path = os.path.join(folder, name)  # noqa: PTH118 - keeps the name as it was typed
    if "\\" not in name or os.path.lexists(path):
        return path
    return os.path.join(folder, name.replace("\\", os.sep))  # noqa: PTH118


def shared_folder(names: list[str]) -> str:
    """The folder that all names start with, as they spell it. On Windows it may end in either separator."""
    first = names[0] if names else ""
    for end in range(len(first), 0, -1):
        folder = first[:end]
        if folder[-1] in (os.sep, "/") and all(name.startswith(folder) for name in names):
            return folder
    return ""
