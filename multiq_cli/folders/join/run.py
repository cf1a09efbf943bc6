"""Joining the sweeps of a two-port or one-path analyser."""

import os
import re
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from multiq_cli.analysis.result import Result
from multiq_cli.errors import InputError, SettingError, naming
from multiq_cli.files.networks import network_of, read_network
from multiq_cli.files.paths import paths_matching
from multiq_cli.files.single_entries import network_of_entries
from multiq_cli.files.source import MAX_BYTES, TOUCHSTONE, Source
from multiq_cli.files.sweep import Loaded
from multiq_cli.files.touchstone.header import check_size, ports_in_name
from multiq_cli.files.touchstone.writer import check_ending, touchstone
from multiq_cli.folders.join.joining import Joined, Pair, Sweep, joined
from multiq_cli.folders.join.options import JoinOptions
from multiq_cli.report.report import Report
from multiq_cli.report.saving import guard
from multiq_cli.shells import for_shell

_STATED = re.compile(r"(\d{1,9}),(\d{1,9})=(.*)", re.DOTALL)  # 6,3=FILE
_IN_NAME = re.compile(
    r"""(?: p(?:orts?)?[-_ ]?(\d{1,3}) [-_, ]* (?:to[-_ ]*)? p(?:ort)?[-_ ]?(\d{1,3})  # P6-P3
          | (?:(?<![a-z\d])|(?<![a-z])p|ports?) (\d{1,3}) (?:[-_, ]+|[-_ ]*to[-_ ]*) (\d{1,3})  # a_10_11
          | (?<!\d)(\d)(\d) )$  # a_p12""",
    re.IGNORECASE | re.VERBOSE,
)
_BYTES_PER_ENTRY = 45  # of S, as Touchstone text


class _Placed(NamedTuple):
    """A sweep's file, with the antenna's ports that were on the instrument's ports 1 and 2."""

    pair: Pair
    source: Source


def join(sources: list[Source], options: JoinOptions) -> Report[Result]:
    """One network from two-port sweeps.

    Each is named like `a_p12.s2p`, or found by a glob like `a_p*.s2p`, or they are a dict like `{(6, 3): sweep}`.
    """
    if not sources:
        raise SettingError("there are no files to join. Name the two-port sweeps.")
    sources = [match for source in sources for match in _expanded(source)]
    if whole_of_entries := network_of_entries(sources, allow_missing=options.missing == "zero"):
        return _of_entries(whole_of_entries, sources, options)
    is_lone_two_port = len(sources) == 1 and ports_in_name(options.output or "") in (None, 2)
    placed = [_placed(source, is_lone_two_port) for source in sources]
    guard(options, [each.source.name for each in placed if each.source.held is None])

    ports = _port_count(placed, options.output)
    sweeps = _read(placed, ports)
    whole = joined(sweeps, ports, options.symmetric, allow_missing=options.missing == "zero")
    _, first = sweeps[0]
    network = network_of("joined", first.network.f, whole.s, whole.z0, _remarks(placed, whole))
    files = {options.output: touchstone(options.output, network)} if options.output else {}
    return Report("join", files=files, answer=network, notes=whole.notes, warnings=whole.warnings)


def _of_entries(loaded: Loaded, sources: list[Source], options: JoinOptions) -> Report[Result]:
    """The report on a network whose entries were exported one to a file."""
    names = [source.name for source in sources]
    guard(options, names)
    warnings = [f"Warning: {notice.message}" for notice in loaded.notices]
    remarks = ["Joined by multiq from:", *names, *loaded.notes, *warnings]
    network = network_of("joined", loaded.network.f, loaded.network.s, loaded.network.z0[0, 0].real, remarks)
    files = {options.output: touchstone(options.output, network)} if options.output else {}
    return Report("join", files=files, answer=network, notes=list(loaded.notes), warnings=list(loaded.notices))


def _expanded(source: Source) -> list[Source]:
    """The files that a glob matches, since the shells of Windows pass it on as typed. Any other source stays."""
    if source.held is not None:
        return [source]
    prefix, pattern = "", source.name
    if stated := _stated(source):
        prefix, pattern = source.name[: stated.start(3)], stated[3]
    matches = paths_matching(pattern)
    if matches == [pattern]:
        return [source]
    if not matches:
        raise InputError("no file matches this. Check the pattern and the folder that you are in.", file=pattern)
    return [Source(prefix + match) for match in matches]


def _stated(source: Source) -> re.Match[str] | None:
    """The two ports and the file of a name like `6,3=FILE`, unless a file is really called so."""
    if os.path.lexists(source.name):
        return None
    return _STATED.fullmatch(source.name)


def _placed(source: Source, is_lone_two_port: bool) -> _Placed:
    """A source with its ports. The only sweep of a two-port needs none in its name, which may hold other numbers."""
    if stated := _stated(source):
        ports = [int(stated[1]), int(stated[2])]
        source = replace(source, name=stated[3])
    else:
        ports = _ports_ending_name(source)
        if is_lone_two_port and sorted(ports) != [1, 2]:
            ports = [1, 2]
    if len(set(ports)) != 2 or 0 in ports:
        raise SettingError(
            f"{source.name} does not name two different ports, counted from 1. End its name like _p12 or _10_11, "
            f"or give it as {for_shell(f'1,2={source.name}')}."
        )
    return _Placed((ports[0], ports[1]), source)


def _ports_ending_name(source: Source) -> list[int]:
    """The two numbers at the end of a source's name, or none."""
    stem = PurePath(source.name).stem if source.held is None else TOUCHSTONE.sub("", source.name)
    if found := _IN_NAME.search(stem):
        return [int(number) for number in found.groups() if number]
    return []


def _port_count(placed: list[_Placed], output: str | None) -> int:
    """The highest port that a sweep holds, or the number in the `output`'s ending where that is higher."""
    highest = max(placed, key=lambda each: max(each.pair))
    ports = max(highest.pair)
    check_size(ports)
    if not output:
        return ports
    in_ending = ports_in_name(output)
    check_size(in_ending)
    ports = max(ports, in_ending or 0)
    p, q = highest.pair
    with naming(f'{highest.source.name} is taken for ports {p} and {q} (else give it like "1,2=FILE"), and so'):
        check_ending(output, ports)
    return ports


def _read(placed: list[_Placed], ports: int) -> list[Sweep]:
    """All sweeps, once the first has shown that the joined file will not be too large."""
    first, *others = placed
    loaded = read_network(first.source)
    points = len(loaded.network.f)
    if points * ports**2 * _BYTES_PER_ENTRY > MAX_BYTES:
        raise InputError(f"{ports} ports at {points} frequencies pass the limit of 1 GiB. Sweep fewer points.")
    return [(first.pair, loaded), *((each.pair, read_network(each.source)) for each in others)]


def _remarks(placed: list[_Placed], whole: Joined) -> list[str]:
    """The comments at the top of the joined file, which say where it came from."""
    origins = [f"Antenna ports {p},{q}: {source.name}" for (p, q), source in placed]
    warnings = [f"Warning: {notice.message}" for notice in whole.warnings]
    return ["Joined by multiq from:", *origins, *whole.notes, *warnings]
