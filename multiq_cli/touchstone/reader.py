"""The one way in for S-parameters, from a file or from a `skrf.Network`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

import numpy as np
import skrf

from multiq_cli.errors import InputError, Notice, blaming, counted
from multiq_cli.files import STANDARD_INPUT, Source
from multiq_cli.theory.admittance import WaveDefinition
from multiq_cli.theory.arrays import ComplexArray, Mask, RealArray
from multiq_cli.touchstone import convert, solver, text
from multiq_cli.touchstone.header import Header, check_size, split_header
from multiq_cli.touchstone.parser import parse
from multiq_cli.touchstone.records import find_records
from multiq_cli.touchstone.sweep import DC_SET_ASIDE, ordered


@dataclass(frozen=True)
class Loaded:
    """A network with finite values on at least three rising, positive frequencies."""

    name: str
    network: skrf.Network
    notices: tuple[Notice, ...]


def read_touchstone(source: Source, wave_def: WaveDefinition | None = None) -> Loaded:
    """Read a Touchstone file of any version. `wave_def` overrules what it says of its waves."""
    notices: list[Notice] = []
    with blaming(source.name):
        content = text.decoded(source.read())
        comments, definition = (solver.impedance_comments(content), wave_def or solver.stated_definition(content))
        content = text.without_comments(content)
        header, content = split_header(content, source.name, notices)
        content = text.plain_numbers(content, header.options.format == "db", notices)
        records = find_records(content, header, [] if source.name == STANDARD_INPUT else notices)  # a pipe has no name
        frequency, matrices = parse(records, header)
        z0 = solver.port_impedances(comments, records.line(0), len(records), records.ports)

        keep = _above_dc(frequency, notices, records.line)
        if not keep.all():
            frequency, matrices, z0 = frequency[keep], matrices[keep], None if z0 is None else z0[keep]
        _check_finite(matrices, z0, lambda n: records.line(int(np.flatnonzero(keep)[n])))
        s, z0, definition = _scattering(matrices, header, z0, definition, notices)
        return _loaded(source.name, frequency, s, z0, definition, notices)


def from_network(network: skrf.Network, wave_def: WaveDefinition | None = None) -> Loaded:
    """A checked copy of a network that the caller already holds."""
    name = str(network.name or "network")
    notices: list[Notice] = []
    with blaming(name):
        frequency = np.array(network.f, float)
        if not len(frequency):
            raise InputError("the network holds no data. Give it frequencies and S-parameters.")
        check_size(network.nports, len(frequency))
        if any(mode != "S" for mode in getattr(network, "port_modes", ())):
            raise InputError("the network is in mixed mode. Convert it with `gmm2se`, or pass the file's path.")
        keep = _above_dc(frequency, notices, lambda _: None)
        s, z0 = np.array(network.s, complex)[keep], np.array(network.z0, complex)[keep]
        _check_finite(s, z0, lambda _: None)
        return _loaded(name, frequency[keep], s, z0, wave_def or cast(WaveDefinition, network.s_def), notices)


def _above_dc(frequency: RealArray, notices: list[Notice], line: Callable[[int], int | None]) -> Mask:
    if not (usable := (frequency >= 0) & (frequency < 1e30)).all():
        raise InputError(
            "a frequency is negative or not finite. Correct or delete that record.", line(int(np.argmin(usable)))
        )
    if np.any(frequency == 0):
        notices.append(DC_SET_ASIDE)
    return frequency > 0


def _check_finite(matrices: ComplexArray, z0: ComplexArray | None, line: Callable[[int], int | None]) -> None:
    if not (usable := np.all(np.abs(matrices) < 1e30, axis=(1, 2))).all():
        raise InputError(
            "a value is not finite, or too large to be real. Correct or delete that record.",
            line(int(np.argmin(usable))),
        )
    if z0 is not None and not (usable := np.all((z0.real > 1e-9) & (np.abs(z0) < 1e12), axis=1)).all():
        raise InputError(
            "a port impedance has no positive real part, as below a waveguide's cut-off. "
            "Export the propagating band alone, or renormalize to 50 ohms.",
            line(int(np.argmin(usable))),
        )


def _scattering(
    matrices: ComplexArray,
    header: Header,
    solver_z0: ComplexArray | None,
    definition: WaveDefinition | None,
    notices: list[Notice],
) -> tuple[ComplexArray, ComplexArray, WaveDefinition]:
    """Single-ended S, its reference impedances (F, P) and its wave definition."""
    count, ports, _ = matrices.shape
    if len(header.reference) not in (0, 1, ports):
        raise InputError(
            f"the number of R values is {len(header.reference)}, for {counted(ports, 'port')}. "
            "Give one resistance, or one for each port.",
            header.reference_line,
        )
    if header.lacks_resistance and not header.reference and solver_z0 is None:
        notices.append(text.repaired("The option line has R without a value, so 50 ohms was assumed. Add the value."))
    reference = np.broadcast_to(np.array(header.reference or 50.0), ports)
    basis = convert.mode_basis(header.modes, reference) if header.modes else None
    z0: ComplexArray = np.broadcast_to(basis[1] if basis else reference, (count, ports)).astype(complex)

    if header.options.parameter != "s":
        if solver_z0 is not None and header.version == 1 and not header.reference and np.any(solver_z0 != z0):
            raise InputError(f"it is unclear which impedance these data are normalized to. {text.EXPORT_AGAIN}")
        matrices = convert.to_scattering(matrices, header, z0)
    elif solver_z0 is not None:
        z0 = solver_z0
    if not definition and np.any(z0.imag):
        notices.append(
            Notice(
                "wave-definition",
                "The port impedances are complex and the file does not define its waves, so traveling waves "
                "were assumed, as HFSS writes them. State the definition with --wave-def.",
            )
        )
    definition = definition or "traveling"
    if basis:
        matrices = convert.single_ended(matrices, z0, definition, basis, notices)
        z0 = np.broadcast_to(reference, z0.shape).astype(complex)
    return matrices, z0, definition


def _loaded(
    name: str,
    frequency: RealArray,
    s: ComplexArray,
    z0: ComplexArray,
    definition: WaveDefinition,
    notices: list[Notice],
) -> Loaded:
    frequency, s, z0 = ordered(frequency, s, z0, notices)
    network = skrf.Network(frequency=skrf.Frequency.from_f(frequency, unit="Hz"), s=s, z0=z0, s_def=definition)
    return Loaded(name, network, tuple(notices))
