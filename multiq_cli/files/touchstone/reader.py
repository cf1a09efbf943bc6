"""A Touchstone file, from its bytes to checked S-parameters."""

from dataclasses import replace

import numpy as np

from multiq_cli.core import Z0, WaveDefinition
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.errors import InputError, Notice, counted, repaired
from multiq_cli.files.source import STANDARD_INPUT
from multiq_cli.files.sweep import Loaded, above_dc, assumed_waves, check_finite
from multiq_cli.files.touchstone import convert, solver, text
from multiq_cli.files.touchstone.header import Header, split_header
from multiq_cli.files.touchstone.parser import parse
from multiq_cli.files.touchstone.records import find_records


def read_touchstone(name: str, content: bytes, wave_def: WaveDefinition | None = None) -> Loaded:
    """The network in the plain text of a Touchstone file. `wave_def` overrules what it says of its waves."""
    notices: list[Notice] = []
    impedance_comments = solver.impedance_comments(content)
    definition = wave_def or solver.stated_definition(content)
    port_names = solver.port_names(content)

    # Each step replaces `content`, so that a large file is not held several times over.
    content = text.without_comments(content)
    header, content = split_header(content, name, notices)
    content = text.plain_numbers(content, header.options.format == "db", notices)
    on_the_name = [] if name == STANDARD_INPUT else notices  # a pipe has no name to find fault with
    records = find_records(content, header, on_the_name)
    frequency, matrices = parse(records, header)
    solver_z0 = solver.port_impedances(impedance_comments, records.line(0), len(records), records.ports)

    kept = np.flatnonzero(above_dc(frequency, notices, records.line))
    if len(kept) < len(frequency):
        frequency, matrices = frequency[kept], matrices[kept]
        if solver_z0 is not None:
            solver_z0 = solver_z0[kept]
    check_finite(matrices, solver_z0, lambda n: records.line(int(kept[n])))
    s, z0, definition = _scattering(matrices, header, solver_z0, definition, notices)
    return replace(Loaded.of(name, frequency, s, z0, definition, notices), port_names=port_names)


def _scattering(
    matrices: ComplexArray,
    header: Header,
    solver_z0: ComplexArray | None,
    definition: WaveDefinition | None,
    notices: list[Notice],
) -> tuple[ComplexArray, ComplexArray, WaveDefinition]:
    """Single-ended S, its reference impedances (F, P) and its wave definition."""
    count, ports, _ = matrices.shape
    port_ohms = _stated_reference(header, ports)
    if header.lacks_resistance and not header.reference and solver_z0 is None:
        notices.append(repaired("The option line has R without a value, so 50 ohms was assumed. Add the value."))
    modes = convert.mode_basis(header.modes, port_ohms) if header.modes else None
    stated_ohms = modes.ohms if modes else port_ohms
    z0: ComplexArray = np.broadcast_to(stated_ohms, (count, ports)).astype(complex)

    if header.options.parameter != "s":
        if solver_z0 is not None and header.version == 1 and not header.reference and np.any(solver_z0 != z0):
            raise InputError(f"it is unclear which impedance these data are normalized to. {text.EXPORT_AGAIN}")
        matrices = convert.to_scattering(matrices, header, z0)
    elif solver_z0 is not None:
        z0 = solver_z0
    if not definition:
        definition = "traveling"
        if np.any(z0.imag):
            notices.append(assumed_waves(definition))
    if modes:
        matrices = convert.single_ended(matrices, z0, definition, modes)
        z0 = np.broadcast_to(port_ohms, z0.shape).astype(complex)
        notices.append(
            repaired('Mixed-mode data were turned back to single-ended ports. Feed a pair with "1,-1" for its D mode.')
        )
    return matrices, z0, definition


def _stated_reference(header: Header, ports: int) -> RealArray:
    """Each port's reference resistance (P,), which is 50 ohms where the file gives none."""
    if len(header.reference) not in (0, 1, ports):
        raise InputError(
            f"the number of R values is {len(header.reference)}, for {counted(ports, 'port')}. "
            "Give one resistance, or one for each port.",
            header.reference_line,
        )
    return np.broadcast_to(np.array(header.reference or Z0), ports)
