"""What a real board and real parts add to the ideal ones."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Strays:
    """Capacitances in farads, inductances in henries and resistances in ohms.

    A `pad` goes to ground at each shunt step, fitted or not, and a `via` is in series with that step's part or switch.
    The next three belong to modelled parts, since a vendor's file holds its own.
    """

    pad: float = 0.0
    via: float = 0.0
    inductor_cp: float = 0.0
    capacitor_esl: float = 0.0
    link_inductance: float = 0.0
    switch_ron: float = 0.0
    switch_coff: float = 0.0


NO_STRAYS = Strays()
