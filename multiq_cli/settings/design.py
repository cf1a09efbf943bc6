"""The options of the commands that lead to hardware: `design` and `optimize`."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings import units
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.options import Option, choice, items_of, joined, path, repeated, switch, whole
from multiq_cli.settings.outputs import AnalyzeOptions
from multiq_cli.settings.runs import bands

_PORT_NUMBER = re.compile(r"[1-9]\d{0,8}")


@dataclass(frozen=True)
class PortBand:
    """A band in hertz, for one `port` that is driven alone, or with None for all."""

    port: int | None
    low: float
    high: float


def _bands(value: Any) -> tuple[PortBand, ...]:
    """The bands as LO:HI or PORT=LO:HI. From Python, a dict may give each port its bands."""
    if isinstance(value, Mapping):
        value = [f"{port}={low}:{high}" for port, own in value.items() for low, high in bands(own)]
    if not any("=" in str(item) for item in items_of(value)):
        return tuple(PortBand(None, *band) for band in bands(value))
    return tuple(_port_band(joined(item, ":")) for item in items_of(value))


def _port_band(text: str) -> PortBand:
    port, names_a_port, band = text.rpartition("=")
    if not names_a_port:
        return PortBand(None, *units.frequency_range(band))
    if not _PORT_NUMBER.fullmatch(port.strip()):
        raise SettingError("write a port's band as PORT=LO:HI, like 2=5.15GHz:5.85GHz. Ports count from 1.")
    return PortBand(int(port), *units.frequency_range(band))


def _quality(text: str) -> float:
    if text.strip().lower() == "inf":
        return math.inf
    q = units.positive(text)
    if q < 1:
        raise SettingError(f"{quoted(text)} is the Q of a resistor. Give 1 or more, or inf for no loss.")
    return q


def _inductor_q(text: str) -> tuple[float, float | None]:
    """Q, and the frequency at which it holds if one is given."""
    q, at, frequency = text.partition("@")
    return _quality(q), units.frequency(frequency) if at else None


def _esr(text: str) -> float:
    return units.resistance(text) if units.split(text, "0.25")[0] else 0.0


def _gain_loss(text: str) -> float:
    if (loss := units.decibels(text)) < 0:
        raise SettingError(f"{quoted(text)} is below zero. Write a loss without a sign, like 1dB.")
    return min(loss, 300)


def _tolerance(text: str) -> float:
    if (share := units.fraction(text)) > 0.5:
        raise SettingError(f"{quoted(text)} is over 50 %. For one per cent, write 1%.")
    return share


class DesignOptions(AnalyzeOptions):
    WITHOUT = ("match", "r0_range")

    band = Option(
        _bands, (), "LO:HI", "A band to match: 2.4GHz:2.48GHz, or with --each PORT=LO:HI.", raw=True, repeats="all"
    )
    parts = whole(0, 6, None, "The most parts for one port.", "3 with a band")
    each = switch("Drive each port alone, as in MIMO, in place of a feed.")
    inductor_q = Option(_inductor_q, None, "Q", "50, or 30@1GHz for a constant resistance.", "50 with a band")
    capacitor_q = Option(_quality, None, "Q", "The capacitors' Q.", "200 with a band")
    capacitor_esr = Option(_esr, None, "OHMS", "The capacitors' series resistance, in place of their Q.")
    series = choice(("E12", "E24", "E96"), None, "Use these preferred values.")
    library = Option(
        repeated(str), (), "FOLDER", "Use only the vendors' parts in this folder or MDIF file.", raw=True, repeats="all"
    )
    part_tolerance = Option(_tolerance, 0.02, "SHARE", "The bounds of the parts' uniform spread.", "2%")
    seed = whole(0, math.inf, 0, "Seed of the random starts and builds.")
    export = path("output", "Write the matched antenna to this .sNp file.")
    z0 = Settings.z0.meaning_here("The generators' impedance.").usually(None, "50")

    f0 = Settings.f0.usually((), "the first band's centre, or the deepest dip of the untuned TARC")

    @property
    def searches(self) -> bool:
        """Whether more is asked for than the lossless L-section at f₀."""
        stated = self.parts, self.inductor_q, self.capacitor_q, self.capacitor_esr
        return bool(self.band or self.each or self.library) or any(value is not None for value in stated)

    @property
    def most_parts(self) -> int:
        """The most parts that a search may put on one port."""
        if self.parts is not None:
            return self.parts
        return 3 if self.band else 2

    def check(self) -> None:
        super().check()
        asks_for_voltages = self.given("drive") and self.drive == "voltage"
        if self.each and (self.given("feed") or asks_for_voltages):
            raise SettingError("--each sends a wave into one port at a time. Leave out --feed and --drive.")
        if not self.each and any(band.port for band in self.band):
            raise SettingError("--band names a port, but with a feed all ports work together. Add --each.")
        if self.given("capacitor_q") and self.given("capacitor_esr"):
            raise SettingError("--capacitor-q and --capacitor-esr are two ways to state one loss. Give one of them.")
        if self.library and any(map(self.given, ("series", "inductor_q", "capacitor_q", "capacitor_esr"))):
            raise SettingError(
                "the files of --library give the parts' values and losses. Leave out the other options for those."
            )
        if self.export:
            self.one_case("--export")


class OptimizeOptions(AnalyzeOptions):
    objective = choice(("bandwidth", "q"), "bandwidth", "The widest swept band, or the lowest Q_TARC.")
    phase_only = switch("Keep the magnitudes of --feed.")
    min_amplitude = Option(units.fraction, 0.1, "SHARE", "Smallest entry, as a share of the largest.", "0.1")
    seed = whole(0, math.inf, 0, "Seed of the random starts.")
    max_gain_loss = Option(
        _gain_loss, 1.0, "DB", "The realized gain that the new feed may give up.", "1dB with patterns"
    )
    direction = Settings.direction.usually(None, "the starting feed's peak")
    r0_range = Settings.r0_range.usually((10.0, 1000.0), "10:1000")
