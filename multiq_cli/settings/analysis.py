"""The options that set up an analysis, which nearly all commands and the config files share."""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self, cast, get_args

from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings import units
from multiq_cli.settings.feeds import UNIFORM, parse_feeds
from multiq_cli.settings.options import Option, choice, is_list, items_of, joined, repeated, switch, unread
from multiq_cli.settings.reading import Reading

if TYPE_CHECKING:
    from multiq_cli.readers.patterns.sets import Patterns

Drive = Literal["voltage", "wave"]
Match = Literal["per-port", "shared", "tune", "none", "coupled"]


@dataclass(frozen=True)
class EfficiencyTable:
    """Radiation efficiency at rising frequencies in hertz."""

    file: str
    frequency: tuple[float, ...]
    efficiency: tuple[float, ...]

    @cached_property
    def digest(self) -> str:
        return _digest(repr((self.frequency, self.efficiency)).encode())


@dataclass(frozen=True)
class Fixture:
    """The file of a two-port whose port 1 faces the instrument."""

    file: str
    content: bytes = field(repr=False)

    @cached_property
    def digest(self) -> str:
        return _digest(b" ".join(self.content.split()))


@dataclass(frozen=True)
class UnreadPatterns:
    """Stands for a set of patterns, until `readers` puts that in its place."""

    names: tuple[str, ...]


def _digest(content: bytes) -> str:
    return f"sha256:{hashlib.sha256(content).hexdigest()[:16]}"


def _ports(text: str) -> tuple[int, ...]:
    items = units.items(text)
    if not all(item.isdecimal() and len(item) < 9 and int(item) > 0 for item in items):
        raise SettingError(f"{quoted(text)} is not a list of ports. Count them from 1, like 1,3.")
    if len({*map(int, items)}) < len(items):
        raise SettingError(f"{quoted(text)} names a port twice. Name each once.")
    return tuple(map(int, items))


def _pairs(value: Any) -> tuple[tuple[int, ...], ...]:
    several = all(is_list(item) or not str(item).isdecimal() for item in items_of(value))
    pairs = tuple(_ports(joined(pair, ",")) for pair in (items_of(value) if several else [value]))
    if any(len(pair) != 2 for pair in pairs) or len({port for pair in pairs for port in pair}) < 2 * len(pairs):
        raise SettingError("give two ports for each pair, like 1,2, and no port in two pairs.")
    return pairs


def _fixtures(value: Any) -> tuple[tuple[int, Fixture], ...]:
    if isinstance(value, Mapping):
        if not all(isinstance(name, str | os.PathLike) for name in value.values()):
            raise SettingError("each fixture is the path of a file. Save a network with write_touchstone.")
        value = [f"{port}={name}" for port, name in value.items()]
    stated = [str(item).partition("=") for item in items_of(value)]
    if not all(port and name for port, _, name in stated):
        raise SettingError("write each fixture as PORT=FILE, like 1=cable.s2p.")
    ports = _ports(",".join(port for port, _, _ in stated)) if stated else ()
    return tuple(zip(ports, [unread(Fixture, name) for _, _, name in stated], strict=True))


def _losses(text: str) -> tuple[tuple[float, float | None], ...]:
    if re.fullmatch(r"\d+,\d+ ?[dD][bB](@.*)?", text.strip()):
        raise SettingError(f"{quoted(text)} may be one loss or two. Write it like 1.1dB, or like 1dB,1dB.")
    return units.each(units.loss)(text)


def _patterns(value: Any) -> "Patterns":
    """From Python, they may be those of `dipoles`."""
    return cast("Patterns", value if hasattr(value, "overlaps") else UnreadPatterns(repeated(str)(value)))


def _efficiency(text: str) -> float | EfficiencyTable:
    try:
        return units.efficiency(text)
    except SettingError as error:
        return unread(EfficiencyTable, text, "" if text.lower().endswith((".csv", ".txt", ".tsv")) else str(error))


class Settings(Reading):
    """In SI units. They hold the content of the files that they name, and so can travel to another machine."""

    f0 = Option(
        repeated(units.frequency),
        (),
        "FREQ",
        "Design frequency, like 2.4GHz.",
        "the deepest dip of the untuned TARC",
        raw=True,
        repeats="all",
    )
    feed = Option(
        parse_feeds,
        (UNIFORM,),
        "FEED",
        "uniform, alternating, triangle, binomial, chebyshev[:20]; numbers like 1,-1 or 1,0.5+0.5j or 1@0,1@90; "
        "or a file.",
        "uniform",
        raw=True,
        repeats="all",
    )
    drive: Option[Drive, Drive] = choice(get_args(Drive), "voltage", "The feed is port voltages or incident waves.")
    match: Option[Match, Match] = choice(get_args(Match), "per-port", "The matching to assume; none is as built.")
    r0_range = Option(units.resistance_range, None, "LO:HI", "The lines that a matching may use.", "any", joint=":")
    z0 = Option(units.impedance, None, "OHMS", "Source for --match tune and none: 75, 25-193j.", "the file's reference")
    tarc_max = Option(units.tarc_level, 0.2, "LEVEL", "TARC at the band's edges: 0.2, -10dB, vswr:2, eff:50%.", "0.2")
    rad_eff = Option(_efficiency, 1.0, "EFF", "Radiation efficiency: 90%, -0.5dB, or a table over frequency.", "1")
    patterns: Option["Patterns", None] = Option(
        _patterns, None, "PATH", "Each port's far field: a folder, glob or file.", raw=True, repeats="all"
    )
    pattern_source = Option(
        units.source, None, "SIZE", "What drove patterns that do not say: 1W, 0.01W or 1V.", "1W, and 1V for .ffe"
    )
    direction = Option(units.direction, None, "THETA,PHI", "Where to give the gain, in degrees.", "the peak", joint=",")
    ignore_loss = switch("TARC and the band count reflection alone, as a VSWR does.")
    ports = Option(_ports, None, "LIST", "The ports to use, from 1, like 1,3.", "all", joint=",")
    terminate = choice(("load", "open", "short"), "load", "What ends the other ports.")
    balanced = Option(_pairs, (), "P,Q", "Two ports as one differential port, in P's place.", raw=True, repeats="all")
    delay = Option(
        units.each(units.delay), (0.0,), "TIME", "One-way delay to remove, or one a port: 1.2ns, 30m@0.66.", joint=","
    )
    cable_loss = Option(_losses, (), "DB", "One-way loss to remove, or one a port: 1.1dB at f0, 1.1dB@7MHz.", joint=",")
    fixture = Option(
        _fixtures, (), "PORT=FILE", "A two-port to remove, whose port 1 faces the instrument.", raw=True, repeats="all"
    )
    conjugate = switch("The file's time convention is exp(-iwt).")
    deripple = switch("Remove late echoes, and the ripple of a solver that stopped early.")
    smooth = choice(("auto", "local", "none"), "auto", "Smooth away noise and clutter, noise alone, or nothing.")

    def cases(self) -> Iterator[Self]:
        """The settings of each result in turn."""
        return (self.but(f0=self.f0[n : n + 1], feed=(feed,)) for n in range(len(self.f0) or 1) for feed in self.feed)

    @property
    def loss_follows_f0(self) -> bool:
        return any(decibels and not at for decibels, at in self.cable_loss)

    def with_loss_at(self, f0: float) -> Self:
        """A cable's loss that was given without a frequency holds at `f0`."""
        return self.but(cable_loss=tuple((decibels, at or f0) for decibels, at in self.cable_loss))

    def check(self) -> None:
        super().check()
        if self.patterns and self.given("rad_eff"):
            raise SettingError("--patterns gives each feed its own efficiency. Leave out --rad-eff.")

    def need_patterns(self, *names: str) -> None:
        """Refuse options that would be without effect."""
        for name in (
            name for name in ("pattern_source", "direction", *names) if self.given(name) and not self.patterns
        ):
            raise SettingError(f"--{name.replace('_', '-')} needs the far field of each port. Add --patterns.")

    def one_case(self, why: str, advice: str = "Run it once for each.") -> None:
        if len(self.feed) > 1 or len(self.f0) > 1:
            raise SettingError(f"{why} takes one {'--feed' if len(self.feed) > 1 else '--f0'}. {advice}")

    def files(self, role: Literal["input", "output"]) -> list[str]:
        read = [*self.feed, self.rad_eff, *(fixture for _, fixture in self.fixture)] * (role == "input")
        patterns = self.patterns.files if self.patterns and role == "input" else ()
        return [*super().files(role), *filter(None, (getattr(each, "file", None) for each in read)), *patterns]

    def record(self) -> dict[str, Any]:
        """What a result keeps of them, as plain JSON values. A file is known by a digest of its content."""
        return {
            "f0": self.f0[0] if self.f0 else None,
            "r0_range": self.r0_range and list(self.r0_range),
            "z0": [self.z0.real, self.z0.imag] if isinstance(self.z0, complex) else self.z0,
            "rad_eff": self.rad_eff.digest if isinstance(self.rad_eff, EfficiencyTable) else self.rad_eff,
            "ports": self.ports and list(self.ports),
            "terminate": self.terminate,
            "delay": list(self.delay),
            "fixture": {str(port): fixture.digest for port, fixture in self.fixture},
            "smooth": self.smooth,
            "balanced": list(map(list, self.balanced)),
            "cable_loss": list(map(list, self.cable_loss)),
            "conjugate": self.conjugate,
            "deripple": self.deripple,
            "patterns": self.patterns and self.patterns.digest,
            "pattern_source": self.pattern_source and list(self.pattern_source),
            "ignore_loss": self.ignore_loss,
            **super().record(),
        }
