"""The matching of one port, as results list it."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class PortMatching:
    """The ideal matching of one port: a line, and a shunt susceptance.

    The shunt is an `element` whose `value` is in farads or henries. All four are None for a shorted port.
    """

    port: int
    r0_ohm: float | None
    b_siemens: float | None
    element: Literal["C", "L"] | None
    value: float | None
