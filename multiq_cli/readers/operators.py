"""Method-of-moments operators, and the `.npz` and `.mat` files that hold them."""

import io
import re
import warnings
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import scipy.io
from scipy.sparse import csr_array

from multiq_cli.errors import InputError, SettingError, blaming
from multiq_cli.readers.source import Source
from multiq_cli.theory.arrays import ComplexArray, RealArray

_REQUIRED = ("frequency_hz", "Z", "dZ_domega", "P")
_NAMES = (*_REQUIRED, "D", "R_loss")
_LOSS = re.compile(r"(?i)loss|ohm|^r_?(l|rho)$")

Loss = ComplexArray | csr_array | None


@dataclass(frozen=True)
class Operators:
    """Z and dZ/dω (N, N) without losses, the port indexing (N, P), its scaling (N,) and the loss matrix."""

    frequency: float
    z: ComplexArray
    dz_domega: ComplexArray
    indexing: RealArray
    scaling: RealArray | None = None
    r_loss: Loss = None

    def npz(self) -> bytes:
        """The content of an operator file."""
        loss = self.r_loss.toarray() if isinstance(self.r_loss, csr_array) else self.r_loss
        arrays = self.frequency, self.z, self.dz_domega, self.indexing, self.scaling, loss
        named: dict[str, Any] = {name: array for name, array in zip(_NAMES, arrays, strict=True) if array is not None}
        np.savez(content := io.BytesIO(), **named)
        return content.getvalue()


def read_operators(source: Source) -> Operators:
    """The operators in a file of either kind, whatever its ending. Nothing is ever unpickled."""
    if source.held is not None:
        if not isinstance(source.held, Operators):
            raise SettingError(f"the source is a {type(source.held).__name__}. Give a path, or dipoles(...).operators.")
        return source.held
    with blaming(source.name):
        arrays = _arrays(source.read())
        if missing := [name for name in _REQUIRED if name not in arrays]:
            raise InputError(f"the array {missing[0]} is missing. The file needs {', '.join(_REQUIRED)}.")
        arrays = {name: _numbers(name, array) for name, array in arrays.items()}
        frequency, z = arrays["frequency_hz"], arrays["Z"]
        if frequency.size != 1 or not frequency.item() > 0:
            raise InputError("frequency_hz must be one number above zero. Save each frequency to its own file.")
        if z.ndim != 2 or not z.shape[0] == z.shape[1] > 0:
            raise InputError(f"Z has the shape {z.shape}, but must be square. Save it as N×N.")
        for name in {"dZ_domega", "R_loss"} & arrays.keys():
            if arrays[name].shape != z.shape:
                raise InputError(f"{name} has the shape {arrays[name].shape}, but Z has {z.shape}. Save both as N×N.")
        indexing, scaling = _indexing(arrays["P"], len(z)), _scaling(arrays.get("D"), len(z))
        return Operators(float(frequency.item()), z, arrays["dZ_domega"], indexing, scaling, arrays.get("R_loss"))


def _arrays(content: bytes) -> dict[str, Any]:
    if content.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise InputError("this is an HDF5 file, as MATLAB's -v7.3 writes. Save it with save(..., '-v7').")
    if not content.startswith((b"PK", b"MATLAB", b"\0")) and content[126:128] not in (b"IM", b"MI"):
        raise InputError("this is neither a NumPy .npz nor a MATLAB .mat file. For Touchstone, use `multiq analyze`.")
    try:
        if content.startswith(b"PK"):
            with np.load(io.BytesIO(content), allow_pickle=False) as archive:
                found = {name: archive[name] for name in archive.files if _meant(name) or _LOSS.search(name)}
        else:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                found = dict(scipy.io.loadmat(cast(Any, io.BytesIO(content))))
    except Exception as error:  # each reader has its own errors for a damaged file
        if "pickle" in str(error):
            raise InputError("an array holds pickled objects, which are never loaded. Save plain numbers.") from None
        raise InputError(f"the file is damaged or cut off ({error}). Save it again.") from None
    return _by_their_names(found)


def _meant(name: str) -> str | None:
    """The array that a name stands for, in any case and with or without its underscores."""
    return next((known for known in _NAMES if known.lower().replace("_", "") == name.lower().replace("_", "")), None)


def _by_their_names(found: dict[str, Any]) -> dict[str, Any]:
    """The arrays may be the fields of one struct. An optional one must not go unread for its spelling."""
    structs = [each for each in found.values() if "Z" in (getattr(getattr(each, "dtype", None), "names", None) or ())]
    if "Z" not in found and len(structs) == 1 and structs[0].size == 1:
        found = found | {name: structs[0][name].item() for name in structs[0].dtype.names}
    arrays = {name: found[name] for name in _NAMES if name in found}
    size = (np.shape(found.get("Z", found.get("z", ()))) or (0,))[0]
    for name in sorted(found.keys() - _NAMES):
        meant, shape = _meant(name), np.shape(found[name])
        if meant and len(meant) > 1:
            arrays.setdefault(meant, found[name])
        elif meant := meant or ("R_loss" if _LOSS.search(name) and shape == (size, size) else None):
            could_be = meant != "D" or shape in ((size,), (1, size), (size, 1), (size, size))
            if could_be and not any(_meant(other) == meant and (other == meant or len(meant) > 1) for other in found):
                raise InputError(f"the array {name} is read only under the name {meant}. Rename it, or remove it.")
    return arrays


def _numbers(name: str, array: Any) -> Any:
    array = array.toarray() if hasattr(array, "toarray") else np.asarray(array)
    if array.dtype.kind not in "biufc" or not np.all(np.isfinite(array)):
        raise InputError(f"{name} holds values that are not finite numbers. Check the export.")
    if name in ("Z", "dZ_domega", "R_loss"):
        return array.astype(complex, copy=False)
    if array.imag.any():
        raise InputError(f"{name} is complex, but must be real. Check the export.")
    return array.real.astype(float)


def _indexing(array: RealArray, size: int) -> RealArray:
    array = array.reshape(size, 1) if array.shape in ((size,), (1, size)) else array
    if array.ndim != 2 or len(array) != size or not array.size:
        raise InputError(f"P has the shape {array.shape}, but Z has {size} rows. Save it as N×P, a column a port.")
    if not np.isin(array, (-1, 0, 1)).all() or not array.any(axis=0).all():
        raise InputError("P must hold ones and zeros, with a one in every column. Put edge lengths into D.")
    return array


def _scaling(array: RealArray | None, size: int) -> RealArray | None:
    if array is None:
        return None
    if array.shape == (size, size) and not np.any(array - np.diag(np.diag(array))):
        return np.diag(array)
    if array.size != size or size not in array.shape:
        raise InputError(f"D has the shape {array.shape}, but Z has {size} rows. Save it as N values.")
    return array.ravel()
