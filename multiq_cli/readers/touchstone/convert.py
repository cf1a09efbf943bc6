"""From the matrices that a file holds to single-ended S-parameters."""

import re
from contextlib import suppress

import numpy as np
import skrf

from multiq_cli.errors import InputError, Notice, quoted, repaired
from multiq_cli.readers.touchstone.header import Header
from multiq_cli.readers.touchstone.text import EXPORT_AGAIN
from multiq_cli.theory.admittance import WaveDefinition, renormalized
from multiq_cli.theory.arrays import ComplexArray, RealArray


def to_scattering(matrices: ComplexArray, header: Header, reference: ComplexArray) -> ComplexArray:
    """S on the real `reference` (F, P), from Y, Z, H or G data.

    Version 1 stores them normalized to the reference, which is the same as a reference of one ohm.
    """
    parameter = header.options.parameter
    if parameter in "hg" and matrices.shape[1] != 2:
        raise InputError(f"{parameter.upper()} parameters need two ports, not {matrices.shape[1]}. {EXPORT_AGAIN}")
    convert = getattr(skrf.network, f"{parameter}2s")
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        s = np.asarray(convert(matrices, reference if header.version == 2 else np.ones_like(reference)))
        if np.all(np.isfinite(s)):
            return s
    raise InputError(f"the {parameter.upper()} matrix is singular and has no S-parameters. {EXPORT_AGAIN}")


def mode_basis(modes: tuple[str, ...], reference: RealArray) -> tuple[RealArray, RealArray]:
    """The orthogonal M with a_mixed = M·a for a [Mixed-Mode Order], and each mode's reference in ohms."""
    ports = len(reference)
    basis, ohms = np.zeros((len(modes), ports)), np.zeros(len(modes))
    for row, mode in enumerate(modes):
        found = re.fullmatch(r"s(\d{1,3})|[dc](\d{1,3}),(\d{1,3})", mode, re.ASCII)
        members = [int(port) - 1 for port in found.groups() if port] if found else []
        if not members or not all(0 <= port < ports for port in members):
            raise InputError(f"{quoted(mode.upper())} in [Mixed-Mode Order] names no ports of this file. Correct it.")
        if reference[members[0]] != reference[members[-1]]:
            raise InputError(f"the ports of {mode.upper()} differ in their reference. Export single-ended data.")
        weights, factor = {"s": ([1], 1), "d": ([1, -1], 2), "c": ([1, 1], 0.5)}[mode[0]]
        basis[row, members] = weights / np.sqrt(len(members))
        ohms[row] = factor * reference[members[0]]
    if len(modes) != ports or not np.allclose(basis @ basis.T, np.eye(ports)):
        raise InputError("[Mixed-Mode Order] must give each port as S, or each pair as both D and C. Correct it.")
    return basis, ohms


def single_ended(
    s: ComplexArray,
    z0: ComplexArray,
    definition: WaveDefinition,
    basis: tuple[RealArray, RealArray],
    notices: list[Notice],
) -> ComplexArray:
    """Mixed-mode S on the modes' reference `z0`, turned back to the physical ports."""
    matrix, ohms = basis
    notices.append(
        repaired("Mixed-mode data were turned back to single-ended ports. Feed a pair with 1,-1 for its D mode.")
    )
    return matrix.T @ renormalized(s, z0, ohms, definition) @ matrix
