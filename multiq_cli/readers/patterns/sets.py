"""One set of embedded patterns: a far field for each port, at the same frequencies and angles."""

import hashlib
import io
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from multiq_cli.errors import InputError, blaming
from multiq_cli.progress import advance
from multiq_cli.readers.patterns import ffd, ffe, ffs, nec, npz
from multiq_cli.readers.patterns.element import Block, Element
from multiq_cli.readers.patterns.finding import Entry, find_patterns
from multiq_cli.readers.source import Source
from multiq_cli.readers.text import plain_text
from multiq_cli.readers.touchstone.header import MAX_PORTS
from multiq_cli.settings.units import SPEED_OF_LIGHT
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.sphere import angles, overlaps, unit_vectors

MAX_FILE_BYTES, MAX_FIELD_BYTES = 2**33, 2**31

_LESS = "Export fewer frequencies, or wider steps of the angles."


@dataclass(frozen=True, eq=False, repr=False)
class Patterns:
    """`field` (F, P, T, Φ, 2) is as in `theory.sphere`, at rising frequencies; NaN stands for one that is not stated.

    `source` (F, P) is the incident watts, or with `by_voltage` the volts with the other ports shorted, and `accepted`
    the watts that the solver saw go in. Both are NaN where the files do not say. `z0` is None for the network's own.
    """

    files: tuple[str, ...]
    frequency: RealArray
    field: ComplexArray
    source: ComplexArray
    accepted: RealArray
    by_voltage: bool = False
    grounded: bool = False
    z0: tuple[float, ...] | None = None
    port_names: tuple[str, ...] = ()

    @classmethod
    def computed(cls, name: str, frequency: RealArray, fields: ComplexArray) -> "Patterns":
        """Those of a solver of ours, for 1 W on 50 ohms."""
        ones = np.ones(fields.shape[:2])
        return cls(
            (name,) * len(ones.T), frequency, fields.astype(np.complex64), ones, ones * np.nan, z0=(50.0,) * len(ones.T)
        )

    @cached_property
    def overlaps(self) -> ComplexArray:
        """R (F, P, P) in watts. An image below a ground plane carries none."""
        return np.array([overlaps(each) for each in self.field]) / (1 + self.grounded)

    @cached_property
    def digest(self) -> str:
        total = hashlib.sha256(np.nan_to_num(np.column_stack([self.frequency, self.source])).tobytes())
        total.update(np.ascontiguousarray(self.field).data)
        return f"sha256:{total.hexdigest()[:16]}"

    def npz(self) -> bytes:
        """The content of a pattern file, for those that are `computed`."""
        theta, phi = angles(*self.field.shape[2:4])
        fields = np.concatenate([self.field, self.field[..., :1, :]], axis=-2)
        arrays = self.frequency, np.degrees(theta[:, 0]), np.append(np.degrees(phi), 360), np.array(50.0), fields
        np.savez(content := io.BytesIO(), **dict(zip(npz.NAMES, arrays, strict=True)))  # type: ignore[arg-type]
        return content.getvalue()


def read_patterns(names: Sequence[str]) -> Patterns:
    """From folders, globs or files. The first file's size tells whether the whole will fit."""
    entries, size = find_patterns(names), 0
    for entry in entries:
        with suppress(OSError):
            size += os.stat(entry.path).st_size  # noqa: PTH116
    if len(entries) > MAX_PORTS or size > MAX_FILE_BYTES:
        raise InputError(f"the patterns pass the limit of {MAX_PORTS} files or 8 GiB. {_LESS}", file=names[0])
    files: list[str] = []
    kept: list[Element] = []
    for entry in entries:
        with blaming(entry.path), np.errstate(all="ignore"):
            elements, z0 = _elements(entry)
            if not kept:
                first = elements[0].blocks
                shape = len(first), len(entries) * len(elements), *first[0].field.shape
                if 8 * np.prod(shape, dtype=float) > MAX_FIELD_BYTES:
                    raise InputError(f"the set would pass the limit of 134 million samples. {_LESS}")
                fields, per_file = np.empty(shape, np.complex64), len(elements)
            for element in elements:
                _check_alike(
                    element, kept[0] if kept else element, shape[2:], len(elements) == per_file, entries[0].path
                )
                fields[:, len(kept)] = [block.field for block in element.blocks]
                kept.append(replace(element, blocks=[replace(block, field=fields[0, 0]) for block in element.blocks]))
                files.append(entry.path)
        advance("Reading patterns", len(kept), shape[1])
    frequency = np.array([block.frequency for block in kept[0].blocks], float)
    with blaming(entries[0].path):
        _refer_to_one_origin(fields, frequency, np.array([element.location for element in kept]))

    def stated(name: str) -> list[list[complex]]:
        return [[getattr(block, name) or np.nan for block in element.blocks] for element in kept]

    return Patterns(
        tuple(files),
        frequency,
        fields,
        np.array(stated("source")).T,
        np.array(stated("accepted")).T,
        kept[0].drive == "voltage",
        all(block.grounded for element in kept for block in element.blocks),
        tuple(z0 * len(entries)) or None,
        tuple(entry.port for entry in entries if entry.port),
    )


def _elements(entry: Entry) -> tuple[list[Element], list[float]]:
    """The format shows in the content, whatever the ending."""
    content, z0 = Source(entry.path).read(), list[float]()
    if content.startswith(b"PK") or entry.path.lower().endswith(".npz"):
        elements, z0 = npz.read(content, MAX_FIELD_BYTES)
    elif re.match(rb"\s*Theta \[deg", (content := plain_text(content))[:99]):
        raise InputError("CST's plain ASCII export has no frequency or power. Export a Farfield Source (.ffs).")
    else:
        start = content[:999].lstrip()
        by_mark = {b"//": ffs, b"##": ffe, b"**": ffe}.get(start[:2])
        is_nec = entry.path.lower().endswith(".out") or b"NUMERICAL ELECTROMAGNETICS" in content[:9999]
        elements = (by_mark or (nec if is_nec else ffs if b"Farfield" in start else ffd)).read(content)
    for element in elements:
        if not element.blocks or not all(block.frequency is None or block.frequency > 0 for block in element.blocks):
            raise InputError("there is no frequency above zero in it. Export it again.")
        element.blocks = sorted(
            (_described(block, entry) for block in element.blocks), key=lambda block: block.frequency or 0
        )
        element.location = entry.location or element.location
        if len({block.frequency for block in element.blocks}) < len(element.blocks):
            raise InputError("a frequency comes twice. Export one variation of the design.")
    return elements, z0


def _described(block: Block, entry: Entry) -> Block:
    if not entry.incident:
        return block
    nearest = min(entry.incident, key=lambda hertz: abs(hertz - (block.frequency or 0)))
    return replace(
        block,
        source=entry.incident[nearest],
        frequency=block.frequency or (nearest if len(entry.incident) == 1 else None),
    )


def _check_alike(element: Element, first: Element, grid: tuple[int, ...], as_many: bool, name: str) -> None:
    own, usual = ([block.frequency or 0 for block in each.blocks] for each in (element, first))
    differences = {
        "frequencies": len(own) != len(usual) or not np.allclose(own, usual, rtol=1e-6),
        "steps of the angles": any(block.field.shape != grid for block in element.blocks),
        "axes": element.drive != first.drive or not np.allclose(element.axes, first.axes, atol=1e-4),
        "ports in one file": not as_many,
    }
    for what in (what for what, differs in differences.items() if differs):
        raise InputError(f"its {what} are not those of {name}. Export every port alike, from one design.")


def _refer_to_one_origin(fields: ComplexArray, frequency: RealArray, locations: RealArray) -> None:
    """Each phase refers to its own location: multiply by e^{+ik·r̂·location}. Their centre keeps the pattern smooth."""
    if not np.ptp(locations, axis=0).any():
        return
    if not np.isfinite(frequency.sum() + locations.sum()):
        raise InputError("the ports' phases refer to different places, but no frequency is stated. Export with one.")
    outwards = unit_vectors(*angles(*fields.shape[2:4]))[0]
    for port, location in enumerate(locations - locations.mean(axis=0)):
        fields[:, port] *= np.exp(2j * np.pi / SPEED_OF_LIGHT * np.multiply.outer(frequency, outwards @ location))[
            ..., None
        ]
