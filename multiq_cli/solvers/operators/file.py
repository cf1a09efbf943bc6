"""Method-of-moments operators, and the `.npz` and `.mat` files that hold them."""

import io
import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.errors import InputError, SettingError, blaming
from multiq_cli.files.source import Source
from multiq_cli.solvers.operators.archives import check_memory, read_arrays

_REQUIRED = ("frequency_hz", "Z", "dZ_domega", "P")
_NAMES = (*_REQUIRED, "D", "R_loss")
_MATRICES = ("Z", "dZ_domega", "R_loss")
_LOSS = re.compile(r"(?i)loss|ohm|^r_?(l|rho)$")

Loss = ComplexArray | csr_array | None


@dataclass(frozen=True)
class Operators:
    """An antenna's operators at one `frequency`, for N basis functions and P ports.

    Z and dZ/dω (N, N) are without the losses of `r_loss`. `indexing` (N, P) is scaled by `scaling` (N,).
    """

    frequency: float
    z: ComplexArray
    dz_domega: ComplexArray
    indexing: RealArray
    scaling: RealArray | None = None
    r_loss: Loss = None

    @property
    def dense_loss(self) -> ComplexArray | None:
        """R_loss as a full matrix."""
        return self.r_loss.toarray() if isinstance(self.r_loss, csr_array) else self.r_loss

    def npz(self) -> bytes:
        """The content of an operator file."""
        arrays = self.frequency, self.z, self.dz_domega, self.indexing, self.scaling, self.dense_loss
        named: dict[str, Any] = {name: array for name, array in zip(_NAMES, arrays, strict=True) if array is not None}
        content = io.BytesIO()
        np.savez(content, **named)
        return content.getvalue()


def read_operators(source: Source) -> Operators:
    """The checked operators in a file, or those that the source holds."""
    if source.held is not None:
        if not isinstance(source.held, Operators):
            raise SettingError(f"the source is a {type(source.held).__name__}. Give a path, or dipoles(...).operators.")
        return source.held
    with blaming(source.name):
        found = _by_their_names(_with_struct_fields(read_arrays(source.read(), _may_be_ours)))
        if missing := [name for name in _REQUIRED if name not in found]:
            raise InputError(f"the array {missing[0]} is missing. The file needs {', '.join(_REQUIRED)}.")
        arrays = {name: _numbers(name, array) for name, array in found.items()}
        frequency = arrays["frequency_hz"]
        z = arrays["Z"]
        if frequency.size != 1 or not frequency.item() > 0:
            raise InputError("frequency_hz must be one number above zero. Save each frequency to its own file.")
        if z.ndim != 2 or not z.shape[0] == z.shape[1] > 0:
            raise InputError(f"Z has the shape {z.shape}, but must be square. Save it as N×N.")
        for name in _MATRICES:
            if name in arrays and arrays[name].shape != z.shape:
                raise InputError(f"{name} has the shape {arrays[name].shape}, but Z has {z.shape}. Save both as N×N.")
        return Operators(
            frequency=float(frequency.item()),
            z=z,
            dz_domega=arrays["dZ_domega"],
            indexing=_indexing(arrays["P"], len(z)),
            scaling=_scaling(arrays.get("D"), len(z)),
            r_loss=arrays.get("R_loss"),
        )


def _may_be_ours(name: str) -> bool:
    return bool(_spelt_like(name) or _LOSS.search(name))


def _spelt_like(name: str) -> str | None:
    """The one of our names that differs from this at most in case and underscores."""
    for known in _NAMES:
        if known.lower().replace("_", "") == name.lower().replace("_", ""):
            return known
    return None


def _with_struct_fields(found: dict[str, Any]) -> dict[str, Any]:
    """The variables, and the fields of a MATLAB struct if that alone holds Z."""
    structs = [each for each in found.values() if isinstance(each, np.ndarray) and "Z" in (each.dtype.names or ())]
    if "Z" in found or len(structs) != 1 or structs[0].size != 1:
        return found
    (struct,) = structs
    return found | {name: struct[name].item() for name in struct.dtype.names or ()}


def _by_their_names(found: dict[str, Any]) -> dict[str, Any]:
    """The arrays under our names. A name of one letter must be exact, since z or d may be anything."""
    arrays = {name: found[name] for name in _NAMES if name in found}
    doubtful = []
    for name in sorted(found.keys() - _NAMES):
        meant = _spelt_like(name)
        if meant and len(meant) > 1:
            arrays.setdefault(meant, found[name])
        else:
            doubtful.append(name)
    z_shape = np.shape(found.get("Z", found.get("z", ())))
    size = z_shape[0] if z_shape else 0
    for name in doubtful:  # an optional array must not go unread for its spelling
        meant = _likely_meaning(name, np.shape(found[name]), size)
        if meant and meant not in arrays:
            raise InputError(f"the array {name} is read only under the name {meant}. Rename it, or remove it.")
    return arrays


def _likely_meaning(name: str, shape: tuple[int, ...], size: int) -> str | None:
    """The array that one of this name and shape may stand for, where Z has `size` rows."""
    if _LOSS.search(name) and shape == (size, size):
        return "R_loss"
    meant = _spelt_like(name)
    if meant == "D" and shape not in ((size,), (1, size), (size, 1), (size, size)):
        return None
    return meant


def _numbers(name: str, array: Any) -> Any:
    """A full array of finite numbers, which is complex for the matrices and else real."""
    array = _expanded(name, array) if issparse(array) else np.asarray(array)
    if array.dtype.kind not in "biufc" or not np.all(np.isfinite(array)):
        raise InputError(f"{name} holds values that are not finite numbers. Check the export.")
    if name in _MATRICES:
        if array.dtype != complex:
            _check_fits(array.shape)
        return array.astype(complex, copy=False)
    if array.imag.any():
        raise InputError(f"{name} is complex, but must be real. Check the export.")
    return array.real.astype(float)


def _expanded(name: str, sparse: Any) -> Any:
    """A sparse array as a full one. SciPy would write to wherever a damaged index points."""
    _check_fits(sparse.shape)
    try:
        if sparse.format == "csc":
            sparse.check_format()
        return sparse.toarray()
    except ValueError:
        raise InputError(f"the sparse array {name} is damaged. Save the file again.") from None


def _check_fits(shape: tuple[int, ...]) -> None:
    check_memory(np.dtype(complex).itemsize * math.prod(shape))


def _indexing(array: RealArray, size: int) -> RealArray:
    """P as (N, P). One port may come as a plain vector."""
    if array.shape in ((size,), (1, size)):
        array = array.reshape(size, 1)
    if array.ndim != 2 or len(array) != size or not array.size:
        raise InputError(f"P has the shape {array.shape}, but Z has {size} rows. Save it as N×P, a column a port.")
    if not np.isin(array, (-1, 0, 1)).all() or not array.any(axis=0).all():
        raise InputError("P must hold ones and zeros, with a one in every column. Put edge lengths into D.")
    return array


def _scaling(array: RealArray | None, size: int) -> RealArray | None:
    """D as (N,), from a vector or a diagonal matrix."""
    if array is None:
        return None
    if array.shape == (size, size) and not np.any(array - np.diag(np.diag(array))):
        return np.diag(array)
    if array.size != size or size not in array.shape:
        raise InputError(f"D has the shape {array.shape}, but Z has {size} rows. Save it as N values.")
    return array.ravel()
