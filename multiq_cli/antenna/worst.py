"""The worst point of a quantity that belongs to the antenna as built."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Worst:
    """The worst `value` of one quantity, with its frequency and the ports that it belongs to."""

    quantity: str
    value: float | None
    frequency_hz: float
    ports: tuple[int, ...] = ()
