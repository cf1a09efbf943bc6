"""The options that set up an analysis, which nearly all commands and the config files share."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self, cast, get_args

from multiq_cli.core import Drive
from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings import units
from multiq_cli.settings.feeds import UNIFORM, parse_feeds
from multiq_cli.settings.fixtures import GivenStep, recorded
from multiq_cli.settings.levels import TarcLimit
from multiq_cli.settings.networks import FileOrNetwork, HeldNetwork, file_or_network, is_network
from multiq_cli.settings.options import (
    Option,
    Unread,
    assignments,
    choice,
    is_list,
    items_of,
    joined,
    repeated,
    switch,
    unread,
)
from multiq_cli.settings.reading import Reading

if TYPE_CHECKING:
    import skrf

    from multiq_cli.files.patterns.sets import Patterns

Match = Literal["per-port", "shared", "tune", "none", "coupled"]

Loss = tuple[float, float | None]
"""A cable's loss in decibels, and the frequency at which it holds. None stands for f₀."""

_STANDARD_KINDS = ("open", "short", "load")
_STANDARD = re.compile(r"(?:(?P<port>[^:=]*):)?(?P<kind>[^:=]*)")
_TABLE_ENDINGS = (".csv", ".txt", ".tsv")
_MOST_PORT_DIGITS = 8
_LONGEST_PORT_RANGE = 10_000


@dataclass(frozen=True)
class EfficiencyTable:
    """A radiation efficiency or a total one, at rising frequencies in hertz."""

    file: str
    frequency: tuple[float, ...]
    efficiency: tuple[float, ...]

    @cached_property
    def digest(self) -> str:
        return _digest(repr((self.frequency, self.efficiency)).encode())


@dataclass(frozen=True)
class SweepFile:
    """The file of a fixture or a standard, or a `network` in its place.

    It is parsed with the antenna's own, since that takes NumPy.
    """

    file: str
    content: bytes = field(default=b"", repr=False)
    network: "skrf.Network | None" = field(default=None, repr=False, compare=False)

    @cached_property
    def digest(self) -> str:
        """The same for any spacing and line ends. That of a network is taken from its numbers."""
        if self.network is not None:
            return _digest(b"".join(array.tobytes() for array in (self.network.f, self.network.s, self.network.z0)))
        return _digest(b" ".join(self.content.split()))


Fixture = tuple[SweepFile | GivenStep, ...]
"""The files and the given steps of one `--fixture`, from the instrument to the antenna."""


@dataclass(frozen=True)
class UnreadFixture(Unread):
    """Stands for a fixture. Its `name` is that of a file if there is one, and may else be steps."""


@dataclass(frozen=True)
class UnreadPatterns:
    """Stands for a set of patterns, until `readers` puts that in its place."""

    names: tuple[str, ...]


@dataclass(frozen=True)
class UnreadEfficiency(Unread):
    """Stands for a table of efficiencies, and says which `quantity` is to be read from it."""

    quantity: Literal["radiation", "total"] = "radiation"


def _digest(content: bytes) -> str:
    return f"sha256:{hashlib.sha256(content).hexdigest()[:16]}"


def _port(text: str) -> int | None:
    """A port's number, counted from 1, or None for any other text."""
    if text.isdecimal() and len(text) <= _MOST_PORT_DIGITS and int(text) > 0:
        return int(text)
    return None


def _ports(text: str) -> tuple[int, ...]:
    ports: list[int] = []
    for item in units.items(text):
        low, is_range, high = item.replace("–", "-").partition("-")
        first = _port(low.strip())
        last = _port(high.strip()) if is_range else first
        if first is None or last is None:
            raise SettingError(f'{quoted(text)} is not a list of ports. Count them from 1, like "1,3" or "1-9,11".')
        if not 0 <= last - first < _LONGEST_PORT_RANGE:
            raise SettingError(f"{quoted(item)} is not a rising range of up to {_LONGEST_PORT_RANGE} ports, like 1-9.")
        ports += range(first, last + 1)
    if len(set(ports)) < len(ports):
        raise SettingError(f"{quoted(text)} names a port twice. Name each once.")
    return tuple(ports)


def _pairs(value: Any) -> tuple[tuple[int, ...], ...]:
    """Balanced pairs, from one like `"1,2"` or `(1, 2)`, or from a list of such."""
    is_one_pair = any(not is_list(item) and str(item).isdecimal() for item in items_of(value))
    stated = [value] if is_one_pair else items_of(value)
    pairs = tuple(_ports(joined(pair, ",")) for pair in stated)
    ports = [port for pair in pairs for port in pair]
    if any(len(pair) != 2 for pair in pairs) or len(set(ports)) < len(ports):
        raise SettingError('give two ports for each pair, like "1,2", and no port in two pairs.')
    return pairs


def _assignments(value: Any, example: str) -> list[tuple[str, FileOrNetwork]]:
    """Each key with its file or network, from a text like `KEY=FILE`, a list of them, or a dict like the `example`."""
    if isinstance(value, Mapping):
        return [(key, file_or_network(item)) for key, items in assignments(value) for item in items_of(items)]
    pairs: list[tuple[str, FileOrNetwork]] = []
    for item in items_of(value):
        if is_network(item):
            raise SettingError(f"say what each network is for, in a dict like {example}.")
        key, _, name = str(item).partition("=")
        pairs.append((key, name))
    return pairs


def _sweep_file(stated: FileOrNetwork) -> SweepFile:
    if isinstance(stated, HeldNetwork):
        return SweepFile(stated.name, network=stated.network)
    return unread(SweepFile, stated)


def _fixtures(value: Any) -> tuple[tuple[int, Fixture], ...]:
    """The port of each fixture, with its file or its steps, in the order given."""
    fixtures: list[tuple[int, Fixture]] = []
    for port, stated in _assignments(value, "{1: cable}"):
        if not port or not stated:
            raise SettingError(
                'write each fixture as PORT=FILE or PORT=STEPS, like 1=cable.s2p or "1=line 30ps, shunt 1pF".'
            )
        number, *others = _ports(port)
        if others:
            raise SettingError("a fixture is for one port. Repeat the option for each, like 1=cable.s2p.")
        if isinstance(stated, HeldNetwork):
            fixtures.append((number, (_sweep_file(stated),)))
        else:
            fixtures.append((number, cast(Fixture, UnreadFixture(SweepFile, stated))))
    return tuple(fixtures)


def _recorded_fixtures(fixtures: tuple[tuple[int, Fixture], ...]) -> dict[str, str]:
    """What is removed from each port, in order: the digest of each file, and the values of each step."""
    by_port: dict[str, list[str]] = {}
    for port, pieces in fixtures:
        texts = [piece.digest if isinstance(piece, SweepFile) else recorded(piece) for piece in pieces]
        by_port.setdefault(str(port), []).extend(texts)
    return {port: ", ".join(texts) for port, texts in by_port.items()}


def _standards(value: Any) -> tuple[tuple[int, str, SweepFile], ...]:
    """The port, the kind and the file of each standard, in the order of the ports."""
    names: dict[int, dict[str, FileOrNetwork]] = {}
    for key, name in _assignments(value, "{'open': sweep}"):
        port, kind = _standard(key, name)
        of_port = names.setdefault(port, {})
        if kind in of_port:
            raise SettingError(f"port {port} has its {kind} twice. Write that of another port like 2:{kind}=FILE.")
        of_port[kind] = name

    standards = []
    for port, of_port in sorted(names.items()):
        _check_complete(port, list(of_port))
        standards += [(port, kind, _sweep_file(name)) for kind, name in of_port.items()]
    return tuple(standards)


def _standard(key: str, name: FileOrNetwork) -> tuple[int, str]:
    """The port and the kind, from the key of `open=FILE` or `2:open=FILE`."""
    stated = _STANDARD.fullmatch(key)
    if stated and name:
        port = 1 if stated["port"] is None else _port(stated["port"].strip())
        kind = stated["kind"].strip().lower()
        if port and kind in _STANDARD_KINDS:
            return port, kind
    text = f"{key}={name}" if name else key
    raise SettingError(
        f"{quoted(text)} is no standard. Write open=FILE, short=FILE or load=FILE, or 2:open=FILE for port 2."
    )


def _check_complete(port: int, kinds: list[str]) -> None:
    missing = [kind for kind in _STANDARD_KINDS if kind not in kinds]
    if missing and kinds not in (["open"], ["short"]):
        raise SettingError(
            f"port {port} lacks the {' and the '.join(missing)}. Give all three standards, or an open or a short "
            "alone for a matched line."
        )


def _losses(text: str) -> tuple[Loss, ...]:
    may_have_a_decimal_comma = re.fullmatch(r"\d+,\d+ ?[dD][bB](@.*)?", text.strip())
    if may_have_a_decimal_comma:
        raise SettingError(f'{quoted(text)} may be one loss or two. Write it like 1.1dB, or like "1dB,1dB".')
    return units.each(units.loss)(text)


def _patterns(value: Any) -> "Patterns":
    """The names of the patterns' files. From Python, they may be the patterns that `dipoles` gives."""
    if hasattr(value, "overlaps"):
        return cast("Patterns", value)
    return cast("Patterns", UnreadPatterns(repeated(str)(value)))


def _efficiency(text: str, quantity: Literal["radiation", "total"] = "radiation") -> float | EfficiencyTable:
    """A number, or else the name of a table. Unless it ends like one, a missing file is taken for a bad number."""
    try:
        return units.efficiency(text)
    except SettingError as error:
        if_missing = "" if text.lower().endswith(_TABLE_ENDINGS) else str(error)
        return cast(EfficiencyTable, UnreadEfficiency(EfficiencyTable, text, if_missing, quantity))


def _recorded(efficiency: float | EfficiencyTable | None) -> float | str | None:
    return efficiency.digest if isinstance(efficiency, EfficiencyTable) else efficiency


class Settings(Reading):
    """The options of an analysis, in SI units.

    They hold the content of the files that they name, and so can travel to another machine.
    """

    GIVES_Q: ClassVar[bool] = True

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
        'uniform, alternating, triangle, binomial, chebyshev[:20]; numbers like "1,-1" or "1,0.5+0.5j" or "1@0,1@90"; '
        "or a file.",
        "uniform",
        raw=True,
        repeats="all",
        takes="FilePath",
    )
    drive: Option[Drive, Drive] = choice(get_args(Drive), "voltage", "The feed is port voltages or incident waves.")
    match: Option[Match, Match] = choice(get_args(Match), "per-port", "The matching to assume; none is as built.")
    r0_range = Option(units.resistance_range, None, "LO:HI", "The lines that a matching may use.", "any", joint=":")
    z0 = Option(
        units.impedance,
        None,
        "OHMS",
        "Source for --match tune and none: 75, 25-193j.",
        "the file's reference",
        takes="complex",
    )
    tarc_max = Option(
        TarcLimit.parse, TarcLimit(0.2), "LEVEL", "TARC at the band's edges: 0.2, -10dB, vswr:2, eff:50%.", "0.2"
    )
    rad_eff = Option(
        _efficiency, 1.0, "EFF", "Radiation efficiency: 90%, -0.5dB, or a table over frequency.", "1", takes="FilePath"
    )
    total_eff = Option(
        partial(_efficiency, quantity="total"),
        None,
        "EFF",
        "Total efficiency, mismatch included: 55% at f0, or a table.",
        takes="FilePath",
    )
    patterns: Option["Patterns", None] = Option(
        _patterns,
        None,
        "PATH",
        "Each port's far field: a folder, glob or file.",
        raw=True,
        repeats="all",
        takes="FilePath | Patterns",
    )
    pattern_source = Option(
        units.source, None, "SIZE", "What drove patterns that do not say: 1W, 0.01W or 1V.", "1W, and 1V for .ffe"
    )
    direction = Option(units.direction, None, "THETA,PHI", "Where to give the gain, in degrees.", "the peak", joint=",")
    ignore_loss = switch("TARC and the band count reflection alone, as a VSWR does.")
    ports = Option(_ports, None, "LIST", 'The ports to use, from 1, like "1,3" or "1-9,11".', "all", joint=",")
    terminate = choice(("load", "open", "short"), "load", "What ends the other ports.")
    balanced = Option(_pairs, (), "P,Q", "Two ports as one differential port, in P's place.", raw=True, repeats="all")
    standard = Option(
        _standards,
        (),
        "KIND=FILE",
        "A sweep at the antenna's plane: open=FILE or short=FILE alone, or both and load=FILE; 2:open=FILE for port 2.",
        raw=True,
        repeats="all",
    )
    delay = Option(
        units.each(units.delay), (0.0,), "TIME", "One-way delay to remove, or one a port: 1.2ns, 30m@0.66.", joint=","
    )
    cable_loss = Option(_losses, (), "DB", "One-way loss to remove, or one a port: 1.1dB at f0, 1.1dB@7MHz.", joint=",")
    fixture = Option(
        _fixtures,
        (),
        "PORT=FILE",
        'A two-port to remove, whose port 1 faces the instrument, or steps like "1=line 30ps, shunt 1pF".',
        raw=True,
        repeats="all",
    )
    conjugate = switch("The file's time convention is exp(-iwt).")
    deripple = switch("Remove late echoes, and the ripple of a solver that stopped early.")
    smooth = choice(("auto", "local", "none"), "auto", "Smooth away noise and clutter, noise alone, or nothing.")

    def cases(self) -> Iterator[Self]:
        """The settings of each result in turn, with one feed and at most one f₀."""
        each_f0: list[tuple[float, ...]] = [(f0,) for f0 in self.f0] or [()]
        for f0 in each_f0:
            for feed in self.feed:
                yield self.but(f0=f0, feed=(feed,))

    @property
    def loss_follows_f0(self) -> bool:
        """Whether a cable's loss was given without its frequency."""
        return any(decibels and not at for decibels, at in self.cable_loss)

    @property
    def total_eff_awaits_f0(self) -> bool:
        """Whether one total efficiency was given, which holds at an f₀ that is yet to be found."""
        return isinstance(self.total_eff, float) and not self.f0

    def with_loss_at(self, f0: float) -> Self:
        """These settings, with each cable's loss that was given without a frequency holding at `f0`."""
        return self.but(cable_loss=tuple((decibels, at or f0) for decibels, at in self.cable_loss))

    def check(self) -> None:
        super().check()
        if self.patterns and self.given("rad_eff"):
            raise SettingError("--patterns gives each feed its own efficiency. Leave out --rad-eff.")
        if self.patterns and self.total_eff:
            raise SettingError("--patterns gives each feed its own efficiency. Leave out --total-eff.")
        if self.total_eff and self.given("rad_eff"):
            raise SettingError("--total-eff and --rad-eff each give the antenna's losses. Keep one of them.")
        if len(self.f0) > 1:
            self.need_one_f0_for_total_eff()

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        if not self.ports:
            yield "terminate", "without --ports"
        if self.match in ("none", "tune", "coupled"):
            yield "r0_range", f"with --match {self.match}"
        if self.rad_eff == 1 and not (self.total_eff or self.patterns) and "rad_eff" in self.declared():
            yield "ignore_loss", "without --rad-eff, --total-eff or --patterns"

    def need_one_f0_for_total_eff(self) -> None:
        """Refuse a number for the total efficiency, unless one --f0 says where it holds."""
        if isinstance(self.total_eff, float) and len(self.f0) != 1:
            raise SettingError("a number for --total-eff holds at one frequency. Give one --f0, or give a table.")

    def need_patterns(self, *names: str) -> None:
        """Refuse the options that have no effect without patterns, and those with these `names` too."""
        if self.patterns:
            return
        for name in ("pattern_source", "direction", *names):
            if self.given(name):
                raise SettingError(f"--{name.replace('_', '-')} needs the far field of each port. Add --patterns.")

    def one_case(self, why: str, advice: str = "Run it once for each.") -> None:
        """Refuse several feeds or frequencies. `why` is the command or the option that takes only one."""
        for flag, values in (("--feed", self.feed), ("--f0", self.f0)):
            if len(values) > 1:
                raise SettingError(f"{why} takes one {flag}. {advice}")

    def files(self, role: Literal["input", "output"]) -> list[str]:
        names = super().files(role)
        if role == "output":
            return names
        names += [feed.file for feed in self.feed if feed.file]
        names += [table.file for table in (self.rad_eff, self.total_eff) if isinstance(table, EfficiencyTable)]
        sweeps = [piece for _, pieces in self.fixture for piece in pieces if isinstance(piece, SweepFile)]
        sweeps += [sweep for _, _, sweep in self.standard]
        names += [sweep.file for sweep in sweeps if sweep.network is None]
        if self.patterns:
            names += self.patterns.files
        return names

    def record(self) -> dict[str, Any]:
        """What a result keeps of the settings, as plain JSON values. A file is known by a digest of its content.

        An option that was not given is null or empty, and so agrees with a baseline that is older than the option.
        """
        return {
            "f0": self.f0[0] if self.f0 else None,
            "r0_range": list(self.r0_range) if self.r0_range else None,
            "z0": [self.z0.real, self.z0.imag] if isinstance(self.z0, complex) else self.z0,
            "rad_eff": _recorded(self.rad_eff),
            "total_eff": _recorded(self.total_eff),
            "ports": list(self.ports) if self.ports else None,
            "terminate": self.terminate,
            "standard": {f"{port}:{kind}": sweep.digest for port, kind, sweep in self.standard},
            "delay": list(self.delay),
            "fixture": _recorded_fixtures(self.fixture),
            "smooth": self.smooth,
            "balanced": [list(pair) for pair in self.balanced],
            "cable_loss": [list(loss) for loss in self.cable_loss],
            "conjugate": self.conjugate,
            "deripple": self.deripple,
            "patterns": self.patterns.digest if self.patterns else None,
            "pattern_source": list(self.pattern_source) if self.pattern_source else None,
            "ignore_loss": self.ignore_loss,
            **super().record(),
        }
