"""A library of vendors' inductors and capacitors, each a two-port in series or in shunt."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

from multiq_cli.circuit.components import Element, Measured
from multiq_cli.errors import InputError, blaming, counted
from multiq_cli.progress import advance
from multiq_cli.readers.networks import read_network
from multiq_cli.readers.source import TOUCHSTONE, Source
from multiq_cli.theory.admittance import renormalized
from multiq_cli.theory.arrays import RealArray

MAX_PARTS = 5000

_MISFIT = 0.05
_LEADS = 3e-9  # henries: more than any chip capacitor has
_UNITS = {"C": {"p": 1e-12, "n": 1e-9, "u": 1e-6, "r": 1e-12}, "L": {"n": 1e-9, "u": 1e-6, "r": 1e-6}}
_NO_PART = "Move the file out of the library."


def library_files(folders: Sequence[str]) -> list[Path]:
    """The Touchstone files in the `folders` and below them, each once. Other files are ignored."""
    paths = list({os.path.realpath(path): path for folder in folders for path in _files_in(folder)}.values())
    if len(paths) > MAX_PARTS:
        raise InputError(
            f"the library has {len(paths)} files, more than the limit of {MAX_PARTS}. Keep one size of part."
        )
    return paths


def read_library(paths: Sequence[Path]) -> list[Measured]:
    parts = []
    for path in paths:
        with blaming(str(path)), np.errstate(all="ignore"):
            parts.append(_part(path))
        advance("Reading parts", len(parts), len(paths))
    return parts


def _files_in(folder: str) -> list[Path]:
    if not os.path.exists(folder):  # noqa: PTH110 - unlike Path.exists, it never raises
        raise InputError("no such folder. Give --library the folder that holds the parts' .s2p files.", file=folder)
    below = (
        path for path in Path(folder).rglob("*") if not any(name[0] == "." for name in path.relative_to(folder).parts)
    )
    paths = sorted(path for path in below if TOUCHSTONE.search(path.name)) if Path(folder).is_dir() else [Path(folder)]
    if not paths:
        raise InputError(
            "the library is empty: it holds no .s2p files. Unpack the vendor's archive into it.", file=folder
        )
    return paths


def _part(path: Path) -> Measured:
    """In series S₂₁ + S₁₁ = 1 and Z = 2z₀(1/S₂₁ − 1). In shunt S₂₁ − S₁₁ = 1 and Z = z₀S₂₁/(2(1 − S₂₁))."""
    network = read_network(Source(str(path))).network
    if network.nports != 2:
        raise InputError(f"this is no part: it has {counted(network.nports, 'port')}, and a part has two. {_NO_PART}")
    s = renormalized(network.s, network.z0, 50.0, network.s_def)
    back, through = s[:, 0, 0], s[:, 1, 0]
    in_series, in_shunt = (float(np.median(np.abs(through + sign * back - 1))) for sign in (1, -1))
    if min(in_series, in_shunt) > _MISFIT or np.median(np.abs(through - s[:, 0, 1])) > _MISFIT:
        raise InputError(f"this is no part: its S is that of one element neither in series nor in shunt. {_NO_PART}")
    z = 100 * (1 / through - 1) if in_series < in_shunt else 25 * through / (1 - through)
    reactive = np.flatnonzero(np.isfinite(z) & (np.abs(z.imag) > np.maximum(2 * np.abs(z.real), 1e-3)))
    if len(reactive) < max(2, len(z) / 5):
        raise InputError(f"this is no part: it is neither an inductor nor a capacitor. {_NO_PART}")
    lowest = reactive[: max(9, np.count_nonzero(network.f[reactive] < 1.4 * network.f[reactive[0]]))]
    element, measured = _kind(2 * np.pi * network.f[lowest], z.imag[lowest])
    passive = np.maximum(z.real, 0) + 1j * z.imag  # the search would seek out a gain that is only noise
    spline = CubicSpline(network.f, np.where(np.isfinite(z), (passive - 50) / (passive + 50), 1))
    span = float(network.f[0]), float(network.f[-1])
    return Measured(element, _nominal(path.stem, element, measured), path.stem, span, spline)


def _kind(omega: RealArray, reactance: RealArray) -> tuple[Element, float]:
    """From the lowest frequencies. A large capacitor is past its self-resonance there, but keeps its 1/ωC."""
    x = omega / omega[0]
    (coil, plates), *_ = np.linalg.lstsq(np.column_stack([x, -1 / x]), reactance)
    misfit = np.abs(coil * x - plates / x - reactance).max()
    if np.median(reactance) > 0 and (plates < max(0.002 * coil, 50 * misfit) or coil > _LEADS * omega[0]):
        return "L", float(np.median(reactance / omega))
    return "C", float(1 / (omega[0] * plates) if plates > 0 else np.median(-1 / (omega * reactance)))


def _nominal(name: str, element: Element, measured: float) -> float:
    """The value in the name that the data bear out, or else the measured one. Small inductors measure under it."""
    slack = 0.3 * measured + (0.45e-9 if element == "L" else 0.1e-12)
    stated = [value for value in _values_in(name.lower(), element) if value and abs(value - measured) <= slack]
    return float(f"{min(stated, key=lambda value: abs(value - measured), default=measured):.3g}")


def _values_in(name: str, element: Element) -> Iterator[float]:
    """Every reading of `2n2`, `10n`, `r50`, `4.7pf` and, for 10 pF, `100`. Vendors run them into other codes."""
    units = _UNITS[element]
    for mark in re.finditer(f"[{''.join(units)}]", name):
        before, after = re.findall(r"[\d.]*$", name[: mark.start()])[0], re.findall(r"^\d*", name[mark.end() :])[0]
        for whole in {before[n:] for n in range(len(before) + 1)}:
            codes = [whole] if "." in whole else [f"0{whole}.{after[:n]}" for n in (1, 2)]
            yield from (float(code) * units[mark[0]] for code in codes if re.fullmatch(r"\d+\.\d*", code))
    for digits, zeros in re.findall(r"(?=([1-9]\d)([0-7]))", name):
        yield from (int(digits) * 10 ** int(zeros) * units[mark] for mark in "rn"[: 1 + (element == "L")])
