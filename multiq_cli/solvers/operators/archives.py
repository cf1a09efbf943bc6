"""The arrays in a `.npz` or `.mat` file of operators. No header is believed that asks for more memory than is free."""

import io
import math
import warnings
import zipfile
from collections.abc import Callable
from typing import Any, cast

import scipy.io
from numpy.lib import format as npy

from multiq_cli.errors import InputError
from multiq_cli.files.foreign import naming_other_kinds
from multiq_cli.files.mat_structure import check_structure
from multiq_cli.files.text import plain_text
from multiq_cli.machine import free_memory

_MAT_BYTE_ORDER = slice(126, 128)
_TAGGED_VERSION = 1  # what SciPy calls the versions 5 to 7
_COPIES = 2  # of the operators while they are solved: themselves, and their factors or their complex form
_REAL_BYTES = 8
_TELLING_BYTES = 2**16  # enough to name a file of another kind
_GIB = 2**30


def read_arrays(content: bytes, is_wanted: Callable[[str], bool]) -> dict[str, Any]:
    """At least the arrays with a wanted name, whatever the file's ending. Nothing is ever unpickled."""
    if content.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise InputError("this is an HDF5 file, as MATLAB's -v7.3 writes. Save it with save(..., '-v7').")
    is_npz = content.startswith(b"PK")
    is_mat = content.startswith((b"MATLAB", b"\0")) or content[_MAT_BYTE_ORDER] in (b"IM", b"MI")
    if not is_npz and not is_mat:
        with naming_other_kinds(plain_text(content[:_TELLING_BYTES])):
            raise InputError("this is neither a NumPy .npz nor a MATLAB .mat file. For a sweep, use `multiq analyze`.")
    try:
        with warnings.catch_warnings(action="ignore"):
            return _from_npz(content, is_wanted) if is_npz else _from_mat(content)
    except InputError:
        raise
    except MemoryError:
        raise InputError("its arrays do not fit in memory, or it is damaged. Save it again, or smaller.") from None
    except Exception as error:  # each reader has its own errors for a damaged file
        raise InputError(f"the file is damaged or cut off ({error}). Save it again.") from None


def check_memory(size: float) -> None:
    """Refuse arrays of so many bytes if they cannot be solved in the free memory."""
    needed = _COPIES * size
    free = free_memory()
    if needed > free:
        raise InputError(
            f"its arrays would need {needed / _GIB:.3g} GiB of memory, and {free / _GIB:.3g} GiB is free. Use a "
            "coarser mesh, or save the file again if it is damaged."
        )


def _from_npz(content: bytes, is_wanted: Callable[[str], bool]) -> dict[str, Any]:
    arrays = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
        members = {name: member for name, member in members.items() if is_wanted(name)}
        check_memory(sum(member.file_size for member in members.values()))
        for name, member in members.items():
            with archive.open(member) as stream:
                _check_header(name, stream, member.file_size)
                stream.seek(0)
                arrays[name] = npy.read_array(stream, allow_pickle=False)
    return arrays


def _check_header(name: str, stream: Any, size: int) -> None:
    """NumPy takes the memory that an array's header states before it reads the `size` bytes that are there."""
    major_version, _ = npy.read_magic(stream)
    read_header = npy.read_array_header_1_0 if major_version == 1 else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise InputError("an array holds pickled objects, which are never loaded. Save plain numbers.")
    if math.prod(shape) * max(dtype.itemsize, 1) > size:
        raise InputError(f"the array {name} is damaged or cut off: it is too short for {shape}. Save the file again.")


def _from_mat(content: bytes) -> dict[str, Any]:
    variables = scipy.io.whosmat(cast(Any, io.BytesIO(content)))
    check_memory(sum(_REAL_BYTES * math.prod(map(int, shape)) for _, shape, kind in variables if kind != "sparse"))
    major_version, _ = scipy.io.matlab.matfile_version(cast(Any, io.BytesIO(content)))
    if major_version == _TAGGED_VERSION:
        check_structure(content, int(free_memory() / _COPIES))
    return dict(scipy.io.loadmat(cast(Any, io.BytesIO(content))))
