"""What a file of patterns is read into, whatever its format."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from multiq_cli.errors import InputError, counted
from multiq_cli.files.patterns.grid import Sphere

Drive = Literal["wave", "voltage", "gain", "directivity"]
"""What a field is scaled to: a wave with the other ports loaded, or a voltage with the others shorted.

A gain is the field of a wave of which the antenna accepts 1 W, and a directivity that of one of which it radiates 1 W.
"""

Point = tuple[float, ...]
ORIGIN: Point = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Pattern:
    """The far field of one port at one frequency. Its phase refers to `origin`, in metres.

    `source` is the incident watts or the volts, and `accepted` the watts that went in. None is not stated.
    """

    frequency: float | None
    sphere: Sphere
    source: complex | None = None
    accepted: float | None = None
    origin: Point = ORIGIN


@dataclass(frozen=True)
class Export:
    """The patterns of each port in a file, and `notes` on what was taken where there was a choice.

    `z0` is each port's reference, where the file has its own. `guessed_watts` stands in for a source that is not
    stated, in a format whose source has no fixed size. A frequency from a name that CST gave the file lacks its unit.
    An unknown slant turns the polarization alike in all directions, which changes no figure of a single port.
    """

    ports: Sequence[Sequence[Pattern]]
    drive: Drive
    notes: tuple[str, ...] = ()
    z0: tuple[float, ...] = ()
    guessed_watts: float | None = None
    frequency_lacks_unit: bool = False
    has_unknown_slant: bool = False


class Requests:
    """The best pattern of each port at each frequency, among all that a solver was asked for.

    A whole sphere is better than a half. Of equal ones the first serves.
    """

    def __init__(self, if_none: str) -> None:
        self._best: dict[object, dict[float | None, Pattern]] = {}
        self._count = 0
        self._refusal = InputError(if_none)

    def add(self, port: object, pattern: Pattern) -> None:
        self._count += 1
        by_frequency = self._best.setdefault(port, {})
        rival = by_frequency.get(pattern.frequency)
        if rival is None or (pattern.sphere.is_whole and not rival.sphere.is_whole):
            by_frequency[pattern.frequency] = pattern

    def skip(self, refusal: InputError) -> None:
        """Leave out a request that cannot serve. Its `refusal` is raised if no other one serves."""
        self._count += 1
        self._refusal = refusal

    def export(self, drive: Drive, notes: tuple[str, ...] = ()) -> Export:
        if not self._best:
            raise self._refusal
        ports = [list(by_frequency.values()) for by_frequency in self._best.values()]
        taken = sum(map(len, ports))
        if taken < self._count:
            choice = (
                f"Of a file's {counted(self._count, 'far field')}, {self._count - taken} went unused: each port and "
                "frequency takes the first that covers the sphere, or else its upper half."
            )
            notes = (*notes, choice)
        return Export(ports, drive, notes)
