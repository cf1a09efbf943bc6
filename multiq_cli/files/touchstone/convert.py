"""From the matrices that a file holds to single-ended S-parameters."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import skrf

from multiq_cli.core import WaveDefinition
from multiq_cli.core.admittance import renormalized
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.errors import InputError, quoted
from multiq_cli.files.touchstone.header import Header
from multiq_cli.files.touchstone.text import EXPORT_AGAIN

_MODE = re.compile(r"s(\d{1,3})|[dc](\d{1,3}),(\d{1,3})", re.ASCII)
# Of a single-ended, a differential and a common mode: the sign of each port, and its reference over theirs.
_SIGNS = {"s": [1], "d": [1, -1], "c": [1, 1]}
_REFERENCE_RATIO = {"s": 1, "d": 2, "c": 0.5}


@dataclass(frozen=True)
class ModeBasis:
    """The orthogonal `matrix` M (P, P) with a_mixed = M·a, and each mode's reference in `ohms` (P,)."""

    matrix: RealArray
    ohms: RealArray


def to_scattering(matrices: ComplexArray, header: Header, reference: ComplexArray) -> ComplexArray:
    """S on the real `reference` (F, P), from Y, Z, H or G data.

    Version 1 stores them normalized to the reference, which is the same as a reference of one ohm.
    """
    parameter = header.options.parameter
    if parameter in "hg" and matrices.shape[1] != 2:
        raise InputError(f"{parameter.upper()} parameters need two ports, not {matrices.shape[1]}. {EXPORT_AGAIN}")
    convert = getattr(skrf.network, f"{parameter}2s")
    if header.version == 1:
        reference = np.ones_like(reference)
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        s = np.asarray(convert(matrices, reference))
        if np.all(np.isfinite(s)):
            return s
    raise InputError(f"the {parameter.upper()} matrix is singular and has no S-parameters. {EXPORT_AGAIN}")


def mode_basis(modes: tuple[str, ...], reference: RealArray) -> ModeBasis:
    """The basis of a [Mixed-Mode Order], for ports with these `reference` resistances."""
    ports = len(reference)
    matrix = np.zeros((len(modes), ports))
    ohms = np.zeros(len(modes))
    for row, mode in enumerate(modes):
        members = _ports_of(mode, ports)
        if reference[members[0]] != reference[members[-1]]:
            raise InputError(f"the ports of {mode.upper()} differ in their reference. Export single-ended data.")
        kind = mode[0]
        matrix[row, members] = _SIGNS[kind] / np.sqrt(len(members))
        ohms[row] = _REFERENCE_RATIO[kind] * reference[members[0]]
    if len(modes) != ports or not np.allclose(matrix @ matrix.T, np.eye(ports)):
        raise InputError("[Mixed-Mode Order] must give each port as S, or each pair as both D and C. Correct it.")
    return ModeBasis(matrix, ohms)


def single_ended(s: ComplexArray, z0: ComplexArray, definition: WaveDefinition, modes: ModeBasis) -> ComplexArray:
    """S of the physical ports, from mixed-mode S on the modes' reference `z0`."""
    return modes.matrix.T @ renormalized(s, z0, modes.ohms, definition) @ modes.matrix


def _ports_of(mode: str, ports: int) -> list[int]:
    """The indices of the ports in a mode such as `d1,2`."""
    if found := _MODE.fullmatch(mode):
        members = [int(port) - 1 for port in found.groups() if port]
        if all(0 <= port < ports for port in members):
            return members
    raise InputError(f"{quoted(mode.upper())} in [Mixed-Mode Order] names no ports of this file. Correct it.")
