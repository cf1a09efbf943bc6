"""Joining the sweeps of a two-port or one-path analyser."""

import os
import re
from dataclasses import replace
from pathlib import PurePath

import skrf

from multiq_cli.antenna.joining import joined
from multiq_cli.errors import InputError, SettingError, naming
from multiq_cli.output.formats.touchstone import check_ending, touchstone
from multiq_cli.output.saving import guard
from multiq_cli.readers.networks import network_of, read_network
from multiq_cli.readers.source import MAX_BYTES, TOUCHSTONE, Source
from multiq_cli.readers.touchstone.header import check_size, ports_in_name
from multiq_cli.results.records import Result
from multiq_cli.results.report import Report
from multiq_cli.settings.solvers import JoinOptions
from multiq_cli.studies.study import study

_STATED = re.compile(r"(\d{1,9}),(\d{1,9})=(.*)", re.DOTALL)
_IN_NAME = re.compile(
    r"""(?: p(?:orts?)?[-_ ]?(\d{1,3}) [-_, ]* (?:to[-_ ]*)? p(?:ort)?[-_ ]?(\d{1,3})  # P6-P3
          | (?:(?<![a-z\d])|(?<![a-z])p|ports?) (\d{1,3}) (?:[-_, ]+|[-_ ]*to[-_ ]*) (\d{1,3})  # a_10_11
          | (?<!\d)(\d)(\d) )$  # a_p12""",
    re.IGNORECASE | re.VERBOSE,
)
_BYTES_AN_ENTRY = 45


@study(skrf.Network)
def join(sources: list[Source], options: JoinOptions) -> Report[Result]:
    """One network from two-port sweeps. Each is named like `a_p12.s2p`, or they are a dict like `{(6, 3): sweep}`."""
    if not sources:
        raise SettingError("there are no files to join. Name the two-port sweeps.")
    asked = ports_in_name(options.output or "")
    placed = [_placed(source, len(sources) == 1 and asked in (None, 2)) for source in sources]
    guard(options, [source.name for _, source in placed if source.held is None])
    check_size(ports := max(max(pair) for pair, _ in placed))
    if options.output:
        check_size(asked)
        (p, q), highest = max(placed, key=lambda each: max(each[0]))
        with naming(f"{highest.name} is taken for ports {p} and {q} (else give it like 1,2=FILE), and so"):
            check_ending(options.output, ports := max(ports, asked or 0))
    sweeps = [(placed[0][0], read_network(placed[0][1]))]
    frequency = sweeps[0][1].network.f
    if len(frequency) * ports**2 * _BYTES_AN_ENTRY > MAX_BYTES:
        raise InputError(f"{ports} ports at {len(frequency)} frequencies pass the limit of 1 GiB. Sweep fewer points.")
    sweeps += [(pair, read_network(source)) for pair, source in placed[1:]]
    whole = joined(sweeps, ports, options.symmetric, options.missing == "zero")
    remarks = ["Joined by multiq from:", *(f"Antenna ports {p},{q}: {source.name}" for (p, q), source in placed)]
    remarks += [*whole.notes, *(f"Warning: {notice.message}" for notice in whole.warnings)]
    network = network_of("joined", frequency, whole.s, whole.z0, remarks)
    files = {options.output: touchstone(options.output, network)} if options.output else {}
    return Report("join", files=files, made=network, notes=whole.notes, warnings=whole.warnings)


def _placed(source: Source, alone: bool) -> tuple[tuple[int, int], Source]:
    """The antenna's ports on the instrument's ports 1 and 2. A sweep that is `alone` needs none in its name."""
    if (stated := _STATED.fullmatch(source.name)) and not os.path.lexists(source.name):
        numbers, source = [stated[1], stated[2]], replace(source, name=stated[3])
    else:
        stem = PurePath(source.name).stem if source.held is None else TOUCHSTONE.sub("", source.name)
        numbers = list(filter(None, found.groups())) if (found := _IN_NAME.search(stem)) else []
        numbers = ["1", "2"] if alone and {*map(int, numbers)} != {1, 2} else numbers
    if len({*map(int, numbers)} - {0}) != 2:
        raise SettingError(
            f"{source.name} does not name two different ports, counted from 1. End its name like _p12 or _10_11, "
            f"or give it as 1,2={source.name}."
        )
    return (int(numbers[0]), int(numbers[1])), source
