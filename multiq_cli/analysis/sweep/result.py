"""What `sweep` adds to its results."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Mark:
    """A frequency to mark in a chart."""

    frequency_hz: float
