"""What the options state about the antenna's setup, read from their texts: ports, fixtures, standards and losses."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, cast

from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings import units
from multiq_cli.settings.fixtures import GivenStep, recorded
from multiq_cli.settings.networks import FileOrNetwork, HeldNetwork, file_or_network, is_network
from multiq_cli.settings.options import (
    Unread,
    assignments,
    is_list,
    items_of,
    joined,
    repeated,
    unread,
)

if TYPE_CHECKING:
    import skrf

    from multiq_cli.files.patterns.sets import Patterns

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


def parse_ports(text: str) -> tuple[int, ...]:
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


def parse_balanced_pairs(value: Any) -> tuple[tuple[int, ...], ...]:
    """Balanced pairs, from one like `"1,2"` or `(1, 2)`, or from a list of such."""
    is_one_pair = any(not is_list(item) and str(item).isdecimal() for item in items_of(value))
    stated = [value] if is_one_pair else items_of(value)
    pairs = tuple(parse_ports(joined(pair, ",")) for pair in stated)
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


def parse_fixtures(value: Any) -> tuple[tuple[int, Fixture], ...]:
    """The port of each fixture, with its file or its steps, in the order given."""
    fixtures: list[tuple[int, Fixture]] = []
    for port, stated in _assignments(value, "{1: cable}"):
        if not port or not stated:
            raise SettingError(
                'write each fixture as PORT=FILE or PORT=STEPS, like 1=cable.s2p or "1=line 30ps, shunt 1pF".'
            )
        number, *others = parse_ports(port)
        if others:
            raise SettingError("a fixture is for one port. Repeat the option for each, like 1=cable.s2p.")
        if isinstance(stated, HeldNetwork):
            fixtures.append((number, (_sweep_file(stated),)))
        else:
            fixtures.append((number, cast(Fixture, UnreadFixture(SweepFile, stated))))
    return tuple(fixtures)


def recorded_fixtures(fixtures: tuple[tuple[int, Fixture], ...]) -> dict[str, str]:
    """What is removed from each port, in order: the digest of each file, and the values of each step."""
    by_port: dict[str, list[str]] = {}
    for port, pieces in fixtures:
        texts = [piece.digest if isinstance(piece, SweepFile) else recorded(piece) for piece in pieces]
        by_port.setdefault(str(port), []).extend(texts)
    return {port: ", ".join(texts) for port, texts in by_port.items()}


def parse_standards(value: Any) -> tuple[tuple[int, str, SweepFile], ...]:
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


def parse_cable_losses(text: str) -> tuple[Loss, ...]:
    may_have_a_decimal_comma = re.fullmatch(r"\d+,\d+ ?[dD][bB](@.*)?", text.strip())
    if may_have_a_decimal_comma:
        raise SettingError(f'{quoted(text)} may be one loss or two. Write it like 1.1dB, or like "1dB,1dB".')
    return units.each(units.loss)(text)


def parse_patterns(value: Any) -> "Patterns":
    """The names of the patterns' files. From Python, they may be the patterns that `dipoles` gives."""
    if hasattr(value, "overlaps"):
        return cast("Patterns", value)
    return cast("Patterns", UnreadPatterns(repeated(str)(value)))


def parse_efficiency(text: str, quantity: Literal["radiation", "total"] = "radiation") -> float | EfficiencyTable:
    """A number, or else the name of a table. Unless it ends like one, a missing file is taken for a bad number."""
    try:
        return units.efficiency(text)
    except SettingError as error:
        if_missing = "" if text.lower().endswith(_TABLE_ENDINGS) else str(error)
        return cast(EfficiencyTable, UnreadEfficiency(EfficiencyTable, text, if_missing, quantity))


def recorded_efficiency(efficiency: float | EfficiencyTable | None) -> float | str | None:
    return efficiency.digest if isinstance(efficiency, EfficiencyTable) else efficiency
