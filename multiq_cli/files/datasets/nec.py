"""The printed output of NEC, which gives the input impedance of each source at each frequency."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from multiq_cli.errors import InputError
from multiq_cli.files.datasets import arrays
from multiq_cli.files.datasets.nec_frequencies import exact_frequencies
from multiq_cli.files.matrices import Entries
from multiq_cli.files.touchstone.header import check_size
from multiq_cli.files.variations import Variation, check_count, repeated_sweeps

_BANNER = re.compile(rb"(?mi)^[ \t|*]*+NUMERICAL ELECTROMAGNETICS CODE")
_INPUT_TITLE = b"ANTENNA INPUT PARAMETERS"
_SECTION = re.compile(
    rb"""(?x)\n[ \t]*+(?:
    FREQUENCY[ \t]*+[=:][ \t]*+(?P<megahertz>\d*+\.?\d++(?:[Ee][-+]?\d++)?)[ \t]*+(?i:MHZ)
    | -[- ]*+ANTENNA\ INPUT\ PARAMETERS[- \t]*+
      (?:\n[ \t]*+(?:(?i:TAG|NO)\b.*+|(?=\n)))*+  # the titles
      (?P<rows>(?:\n[ \t]*+\d.*+)*+)
    | EFFICIENCY[ \t]*+=[ \t]*+(?P<percent>\d{1,3}+\.\d++)[ \t]*+(?i:PERCENT)
    )"""
)
_NUMBER = re.compile(rb"-?\d{0,9}+\.\d++[Ee][-+]\d++")
_NUMBERS_IN_A_ROW = 9  # V, I, Z and Y in pairs, and the power
_RESISTANCE, _REACTANCE = 4, 5
_HEAD = 2**12


@dataclass(frozen=True)
class _Sample:
    """The impedance in ohms of one source, by its tag and segment, at a frequency in hertz."""

    source: tuple[str, ...]
    frequency: float
    impedance: complex
    line: int
    efficiency: float | None = None


def recognizes(text: bytes) -> bool:
    return bool(_BANNER.search(text, 0, _HEAD)) or _INPUT_TITLE in text


def variations(text: bytes) -> list[Variation[Entries]]:
    """A one-port for each source that was driven alone, and for each time that its sweep starts again."""
    by_source: dict[tuple[str, ...], dict[tuple[float, complex], _Sample]] = defaultdict(dict)
    for sample in _samples(text):
        # Each further request for a pattern may print the same row again.
        by_source[sample.source].setdefault((sample.frequency, sample.impedance), sample)
    if not by_source:
        raise InputError(
            "this NEC output has no ANTENNA INPUT PARAMETERS. Give the deck a voltage source (EX 0), an FR card that "
            "sweeps the band and an XQ card, and run it again."
        )
    found = []
    for source, distinct in by_source.items():
        samples = list(distinct.values())
        variables = dict(zip(("tag", "segment"), source, strict=False))
        for rows in repeated_sweeps([sample.frequency for sample in samples]):
            found.append(Variation(variables, _entries(samples[rows], shares_the_antenna=len(by_source) > 1)))
            check_count(len(found))
    return found


def _samples(text: bytes) -> list[_Sample]:
    samples: list[_Sample] = []
    frequency = None
    text = b"\n" + text  # each section begins with a line break, which is much faster to find than a line's start
    hertz = exact_frequencies(text)
    line, counted_to = 0, 0
    for section in _SECTION.finditer(text):
        if section["megahertz"]:
            frequency = hertz.get(section.start("megahertz"))
            continue
        if section["percent"]:
            if samples:
                samples[-1] = replace(samples[-1], efficiency=float(section["percent"]) / 100)
            continue
        line += text.count(b"\n", counted_to, section.start("rows") + 1)
        counted_to = section.start("rows") + 1
        rows = section["rows"].split(b"\n")[1:]
        if len(rows) > 1:
            raise InputError(
                f"this NEC run drives {len(rows)} sources at once, so its impedances hold for that one feed and make "
                "no matrix. Drive one source, or export the S-parameters as Touchstone.",
                line,
            )
        numbers = list(_NUMBER.finditer(rows[0])) if rows else []
        if frequency is None or len(numbers) != _NUMBERS_IN_A_ROW:
            raise InputError(f"the input parameters or their frequency are incomplete. {arrays.CUT_OFF}", line)
        source = re.findall(r"\d+", rows[0][: numbers[0].start()].decode("latin-1"))
        impedance = complex(float(numbers[_RESISTANCE][0]), float(numbers[_REACTANCE][0]))
        samples.append(_Sample(tuple(source), frequency, impedance, line))
        check_size(None, len(samples))
    return samples


def _entries(samples: list[_Sample], shares_the_antenna: bool) -> Entries:
    frequency = np.array([sample.frequency for sample in samples])
    impedance = np.array([sample.impedance for sample in samples])
    notes = []
    if shares_the_antenna:
        notes.append("NEC leaves the segments of the other sources shorted, unless the deck loads them.")
    lines = [sample.line for sample in samples]
    efficiency = [sample.efficiency for sample in samples if sample.efficiency is not None]
    return Entries("z", frequency, {("1", "1"): impedance}, lines=lines, notes=notes, efficiency=efficiency)
