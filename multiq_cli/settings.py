"""The one frozen set of settings, read alike from the command line, a config file and Python."""

import hashlib
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal

from multiq_cli import units
from multiq_cli.errors import InputError, SettingError, quoted
from multiq_cli.feeds import UNIFORM, Feed, parse_feed
from multiq_cli.files import Source
from multiq_cli.tables import read_table

CHOICES = {
    "drive": ("voltage", "wave"),
    "match": ("per-port", "shared", "tune", "none"),
    "terminate": ("load", "open", "short"),
    "smooth": ("auto", "none"),
    "wave_def": ("power", "pseudo", "traveling"),
}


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
    """A two-port between the instrument, at its port 1, and the antenna's `port`."""

    port: int
    source: Source

    @cached_property
    def digest(self) -> str:
        return _digest(b" ".join(self.source.read().split()))


@dataclass(frozen=True)
class Settings:
    """The shared options in SI units. They hold the content of the files they name, and so can travel."""

    f0: float | None = None
    feed: tuple[Feed, ...] = (UNIFORM,)
    drive: Literal["voltage", "wave"] = "voltage"
    match: Literal["per-port", "shared", "tune", "none"] = "per-port"
    r0_range: tuple[float, float] | None = None
    z0: float | None = None
    tarc_max: float = 0.2
    rad_eff: float | EfficiencyTable = 1.0
    ports: tuple[int, ...] | None = None
    terminate: Literal["load", "open", "short"] = "load"
    delay: tuple[float, ...] = (0.0,)
    fixture: tuple[Fixture, ...] = ()
    smooth: Literal["auto", "none"] = "auto"
    wave_def: Literal["power", "pseudo", "traveling"] | None = None

    def files(self) -> list[str]:
        """The files that these settings were read from."""
        table = [self.rad_eff.file] if isinstance(self.rad_eff, EfficiencyTable) else []
        feeds = [feed.file for feed in self.feed if feed.file]
        return [*feeds, *table, *(fixture.source.name for fixture in self.fixture)]

    def record(self) -> dict[str, Any]:
        """What a result keeps of them, as plain JSON values. A file is known by a digest of its content."""
        return {
            "f0": self.f0,
            "r0_range": self.r0_range and list(self.r0_range),
            "z0": self.z0,
            "rad_eff": self.rad_eff.digest if isinstance(self.rad_eff, EfficiencyTable) else self.rad_eff,
            "ports": self.ports and list(self.ports),
            "terminate": self.terminate,
            "delay": list(self.delay),
            "fixture": {str(each.port): each.digest for each in self.fixture},
            "smooth": self.smooth,
            "wave_def": self.wave_def,
        }


def parse_settings(given: Mapping[str, Any], folder: str = "") -> dict[str, Any]:
    """Fields of `Settings`, from text as typed, numbers or lists. Files are looked for in `folder`."""
    parsers: dict[str, Callable[[Any], Any]] = {
        "f0": from_text(units.frequency),
        "feed": partial(_feeds, folder=folder),
        "r0_range": from_text(units.resistance_range, ":"),
        "z0": from_text(units.resistance),
        "tarc_max": from_text(units.tarc_level),
        "rad_eff": from_text(partial(_efficiency, folder=folder)),
        "ports": from_text(_ports, ","),
        "delay": from_text(lambda text: tuple(map(units.delay, units.items(text))), ","),
        "fixture": partial(_fixtures, folder=folder),
        **{name: from_text(partial(_choice, choices)) for name, choices in CHOICES.items()},
    }
    return parse_options(given, parsers)


def parse_options(given: Mapping[str, Any], parsers: Mapping[str, Callable[[Any], Any]]) -> dict[str, Any]:
    """Each given value through its parser. An error names the option as the command line spells it."""
    parsed = {}
    for name, value in given.items():
        if name not in parsers:
            raise SettingError(f"there is no setting {quoted(name)}. Choose from {', '.join(parsers)}.")
        try:
            if value is not None:
                parsed[name] = parsers[name](value)
        except SettingError as error:
            raise SettingError(f"--{name.replace('_', '-')}: {error}") from None
    return parsed


def from_text(parser: Callable[[str], Any], joint: str | None = None) -> Callable[[Any], Any]:
    """A parser of text, made to take numbers too, and lists whose items it expects to be joined by `joint`."""

    def parse(value: Any) -> Any:
        if not _is_list(value):
            return parser(str(value))
        if joint is None:
            raise SettingError("a list was given where one value belongs.")
        return parser(joint.join(map(str, value)))

    return parse


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def _digest(content: bytes) -> str:
    return f"sha256:{hashlib.sha256(content).hexdigest()[:16]}"


def _choice(choices: tuple[str, ...], text: str) -> str:
    if text.lower() not in choices:
        raise SettingError(f"{quoted(text)} is not one of {', '.join(choices)}.")
    return text.lower()


def _feeds(value: Any, folder: str) -> tuple[Feed, ...]:
    """Several feeds from a list of texts, or one from numbers or from pairs of real and imaginary parts."""
    items = list(value) if _is_list(value) else [value]
    if items and all(isinstance(item, str | os.PathLike) for item in items):
        return tuple(parse_feed(os.fspath(item), folder) for item in items)
    entries = [tuple(item) if _is_list(item) else (item, 0) for item in items]
    if not all(len(entry) == 2 and all(isinstance(part, numbers.Number) for part in entry) for entry in entries):
        raise SettingError('give a text such as "1,-1", a list of such texts, or one number for each port.')
    return (Feed.of(real + 1j * imaginary for real, imaginary in entries),)


def _ports(text: str) -> tuple[int, ...]:
    items = units.items(text)
    if not all(item.isdecimal() and len(item) < 9 and int(item) > 0 for item in items):
        raise SettingError(f"{quoted(text)} is not a list of ports. Count them from 1, like 1,3.")
    if len({*map(int, items)}) < len(items):
        raise SettingError(f"{quoted(text)} names a port twice. Name each once.")
    return tuple(map(int, items))


def _fixtures(value: Any, folder: str) -> tuple[Fixture, ...]:
    if isinstance(value, Mapping):
        if not all(isinstance(name, str | os.PathLike) for name in value.values()):
            raise SettingError("each fixture is the path of a file. Save a network with write_touchstone.")
        value = [f"{port}={name}" for port, name in value.items()]
    stated = [str(item).partition("=") for item in (value if _is_list(value) else [value])]
    if not all(port and name for port, _, name in stated):
        raise SettingError("write each fixture as PORT=FILE, like 1=cable.s2p.")
    ports = _ports(",".join(port for port, _, _ in stated)) if stated else ()
    sources = [Source(os.path.join(folder, name)).loaded() for _, _, name in stated]  # noqa: PTH118
    return tuple(Fixture(port, source) for port, source in zip(ports, sources, strict=True))


def _efficiency(text: str, folder: str) -> float | EfficiencyTable:
    path = os.path.join(folder, text)  # noqa: PTH118
    try:
        return units.efficiency(text)
    except SettingError:
        if not os.path.exists(path) and not text.lower().endswith((".csv", ".txt", ".tsv")):  # noqa: PTH110
            raise
    table = read_table(path)
    table = table.columns("freq|hz", "rad") or table.columns("freq|hz", r"eff|\beta|η") or table
    title_units = table.unit(0, [unit for unit in units.HERTZ if "hz" in unit]), table.unit(1, ("db", "%"))
    points: dict[float, float] = {}
    for line, cells in table.rows.items():
        try:
            if len(cells) != 2:
                raise SettingError("a row needs two values, a frequency and an efficiency, like 2.4GHz,0.9.")
            at, value = map(units.with_default, cells, title_units)
            if points.setdefault(units.frequency(at), units.efficiency(value)) != units.efficiency(value):
                raise SettingError("this frequency already has another efficiency. Keep one of them.")
        except SettingError as error:
            raise InputError(str(error), line, path) from None
    if len(points) < 2:
        raise InputError("a table needs two frequencies or more. Give one efficiency as a number.", file=path)
    return EfficiencyTable(path, tuple(sorted(points)), tuple(points[at] for at in sorted(points)))
