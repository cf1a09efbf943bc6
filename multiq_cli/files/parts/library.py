"""A library of vendors' inductors and capacitors: two-ports in Touchstone files, or in the blocks of MDIF files."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import scipy
import skrf

from multiq_cli.board.components import Measured
from multiq_cli.core import Z0
from multiq_cli.core.admittance import renormalized
from multiq_cli.core.arrays import ComplexArray
from multiq_cli.errors import InputError, blaming, counted, quoted
from multiq_cli.files.datasets import mdif
from multiq_cli.files.networks import read_network
from multiq_cli.files.parts.kinds import NO_PART, kind_of
from multiq_cli.files.parts.names import Label, labels_of_blocks
from multiq_cli.files.source import TOUCHSTONE, Source
from multiq_cli.files.text import plain_text
from multiq_cli.progress import advance
from multiq_cli.settings.networks import FileOrNetwork, HeldNetwork

MAX_PARTS = 5000

_MDIF_ENDINGS = (".mdf", ".mdif")
_HEAD_BYTES = 4096  # in which a vendor says what the part is


def library_files(places: Sequence[FileOrNetwork]) -> list[Path | HeldNetwork]:
    """The files and networks that are given, and the Touchstone and MDIF files in and below folders, each once."""
    networks = [place for place in places if isinstance(place, HeldNetwork)]
    if len({network.name for network in networks}) < len(networks):
        raise InputError("two networks of --library have the same name. Give each its own, to tell the parts apart.")
    paths = [path for place in places if isinstance(place, str) for path in _files_at(place)]
    by_real_path = {os.path.realpath(path): path for path in paths}
    _check_size(len(by_real_path) + len(networks), "files")
    return [*by_real_path.values(), *networks]


def read_library(paths: Sequence[Path | HeldNetwork]) -> list[Measured]:
    """The parts in these files and networks."""
    parts: list[Measured] = []
    for done, path in enumerate(paths, 1):
        with blaming(str(path)), np.errstate(all="ignore"):
            if isinstance(path, HeldNetwork):
                label = Label(path.name, comments=(path.network.comments or "")[:_HEAD_BYTES])
                parts.append(_part(read_network(Source.of(path)).network, label))
            else:
                parts += _parts_in(path, len(parts))
        advance("Reading parts", done, len(paths))
    return parts


def _check_size(count: int, things: str) -> None:
    if count > MAX_PARTS:
        raise InputError(
            f"the library has {count} {things}, more than the limit of {MAX_PARTS}. Keep one size of part."
        )


def _files_at(place: str) -> list[Path]:
    if not os.path.exists(place):  # noqa: PTH110 - unlike Path.exists, it never raises
        raise InputError(
            "no such folder or file. Give --library the folder that holds the parts' .s2p files, or an MDIF file.",
            file=place,
        )
    folder = Path(place)
    if not folder.is_dir():
        return [folder]
    paths = []
    for path in sorted(folder.rglob("*")):
        is_hidden = any(name.startswith(".") for name in path.relative_to(folder).parts)
        holds_parts = TOUCHSTONE.search(path.name) or path.suffix.lower() in _MDIF_ENDINGS
        if holds_parts and not is_hidden and not path.is_dir():
            paths.append(path)
    if not paths:
        raise InputError(
            "the library is empty: it holds no .s2p or .mdf files. Unpack the vendor's archive into it.", file=place
        )
    return paths


def _parts_in(path: Path, parts_so_far: int) -> Iterator[Measured]:
    source = Source(str(path)).loaded()
    text = plain_text(source.read())
    if not mdif.recognizes(text):
        _check_size(parts_so_far + 1, "parts or more")
        comments = b" ".join(re.findall(rb"!.*", text[:_HEAD_BYTES]))
        yield _part(read_network(source).network, Label(path.stem, comments=comments.decode(errors="replace")))
        return

    blocks = mdif.read_mdif(source)
    _check_size(parts_so_far + len(blocks), "parts or more")
    labels = labels_of_blocks(path.stem, [block.variables for block in blocks])
    for number, (block, label) in enumerate(zip(blocks, labels, strict=True), 1):
        try:
            yield _part(block.content.network, label)
        except InputError as error:
            raise InputError(f"block {number}, {quoted(label.name)}: {error.cause}") from None


def _part(network: skrf.Network, label: Label) -> Measured:
    if network.nports != 2:
        raise InputError(f"this is no part: it has {counted(network.nports, 'port')}, and a part has two. {NO_PART}")
    frequency = network.f
    s = renormalized(network.s, network.z0, Z0, network.s_def)
    kind = kind_of(frequency, s, label)
    s = _reciprocal_and_passive(s)
    entries = np.column_stack([s[:, 0, 0], s[:, 1, 0], s[:, 1, 1]])
    return Measured(
        element=kind.element,
        value=kind.value,
        name=label.name,
        span=(float(frequency[0]), float(frequency[-1])),
        measured_in=kind.position,
        has_pads=kind.has_pads,
        scattering=scipy.interpolate.make_interp_spline(frequency, entries, k=min(3, len(frequency) - 1)),
    )


def _reciprocal_and_passive(s: ComplexArray) -> ComplexArray:
    """The nearest S that a real part can have. The search would otherwise seek out a gain that is only noise."""
    left, gains, right = np.linalg.svd((s + s.mT) / 2)
    return np.asarray(left * np.minimum(gains, 1)[:, None, :] @ right)
