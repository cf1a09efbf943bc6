"""Bands of frequencies, as the user states them."""

from typing import Any

from multiq_cli.settings import units
from multiq_cli.settings.options import is_list, joined


def bands(value: Any) -> tuple[tuple[float, float], ...]:
    """Bands in hertz, from one band or a list of them. Each is a text `LO:HI` or a pair of frequencies."""
    stated = value if _is_list_of_bands(value) else [value]
    return tuple(units.frequency_range(joined(band, ":")) for band in stated)


def _is_list_of_bands(value: Any) -> bool:
    """Whether each item is a whole band, and not one edge of a single band."""
    if not is_list(value) or len(value) == 0:
        return False
    return all(is_list(item) or units.is_range(str(item)) for item in value)
