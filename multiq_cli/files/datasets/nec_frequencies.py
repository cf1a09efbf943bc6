"""The frequencies of a NEC run. NEC prints only five digits of each, but echoes the FR card that made them."""

import re
from decimal import Decimal

import numpy as np

from multiq_cli.core.arrays import RealArray

_LINES = re.compile(
    rb"""(?x)\n[ \t*]*+(?:
    FREQUENCY[ \t]*+[=:][ \t]*+(?P<megahertz>\d*+\.?\d++(?:[Ee][-+]?\d{1,3}+)?)[ \t]*+(?i:MHZ)
    | (?:DATA\ CARD\ N[Oo][.:]|INPUT\ LINE)[ \t]*+\d++[ \t]++FR(?P<card>.*+)
    )"""
)
_CARD = re.compile(
    rb"""(?x)\s*+(?P<stepping>[01])\s++(?P<count>\d{1,9})\s++\d++\s++\d++
    \s*+(?P<start>\d*+\.\d++[Ee][-+]\d++)\s*+(?P<step>-?\d*+\.\d++[Ee][-+]\d++)"""
)
_MULTIPLYING = b"1"
_ROUNDING = 0.6  # of the last printed digit: half of it, and the card's own rounding


def exact_frequencies(text: bytes) -> dict[int, float]:
    """The hertz of each `FREQUENCY` line, by the offset at which its number begins."""
    runs: list[tuple[bytes, dict[int, bytes]]] = [(b"", {})]
    for line in _LINES.finditer(b"\n" + text):
        if line["megahertz"]:
            _, printed = runs[-1]
            printed[line.start("megahertz") - 1] = line["megahertz"]
        else:
            runs.append((line["card"], {}))

    hertz: dict[int, float] = {}
    for card, printed in runs:
        megahertz = _megahertz(card, list(printed.values()))
        hertz.update(zip(printed, (megahertz * 1e6).tolist(), strict=True))
    return hertz


def _megahertz(card: bytes, printed: list[bytes]) -> RealArray:
    """The frequencies of an FR `card` if they all round to the `printed` ones, and else those."""
    rounded = np.array(printed, float)
    fields = _CARD.match(card)
    if not fields:
        return rounded
    start = float(fields["start"])
    step = float(fields["step"])
    steps = np.arange(len(printed)) % max(int(fields["count"]), 1)  # a further request may run the sweep again
    last_digits = np.array([Decimal(number.decode()).as_tuple().exponent for number in printed], float)
    with np.errstate(all="ignore"):
        exact = start * step**steps if fields["stepping"] == _MULTIPLYING else start + step * steps
        agrees = np.abs(exact - rounded) <= _ROUNDING * 10**last_digits
    return exact if agrees.all() else rounded
