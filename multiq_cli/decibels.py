"""To decibels and back, for a number or an array. A number needs no NumPy."""

import math
from typing import TYPE_CHECKING, Any, TypeVar, overload

if TYPE_CHECKING:
    from collections.abc import Sequence

    from multiq_cli.core.arrays import ComplexArray, RealArray

_Level = TypeVar("_Level", float, "RealArray")


@overload
def power_db(ratio: float, floor: float = 0) -> float: ...
@overload
def power_db(ratio: "ComplexArray | Sequence[Any]", floor: float = 0) -> "RealArray": ...
def power_db(ratio: Any, floor: float = 0) -> Any:
    """A ratio of powers in dB, counted as at least `floor`. Zero gives −∞, and None or NaN in an array gives NaN."""
    if isinstance(ratio, int | float):
        return -math.inf if max(ratio, floor) == 0 else 10 * math.log10(max(ratio, floor))
    import numpy as np

    with np.errstate(divide="ignore"):
        return 10 * np.log10(np.maximum(np.asarray(ratio, float), floor))


@overload
def amplitude_db(ratio: float, floor: float = 0) -> float: ...
@overload
def amplitude_db(ratio: "ComplexArray | Sequence[Any]", floor: float = 0) -> "RealArray": ...
def amplitude_db(ratio: Any, floor: float = 0) -> Any:
    """The same for a ratio of amplitudes, such as TARC or |S11|."""
    return 2 * power_db(ratio, floor)


def power_ratio(level_db: _Level) -> _Level:
    return 10 ** (level_db / 10)


def amplitude_ratio(level_db: _Level) -> _Level:
    return 10 ** (level_db / 20)
