"""What a result is used for, which decides the warnings and notes that mean something to its reader."""

from enum import Flag, auto


class Concern(Flag):
    Q = auto()  # Q, and the band around f₀, which both suppose a resonance there
    IDEAL_MATCH = auto()  # the line and the shunt that each port would need
    OWN_VOLTAGES = auto()  # the voltages on the ports are the user's choice, and not that of loads


EVERYTHING = ~Concern(0)
