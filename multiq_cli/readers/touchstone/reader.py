"""A Touchstone file, from its bytes to checked S-parameters."""

from dataclasses import replace

import numpy as np

from multiq_cli.errors import InputError, Notice, counted, repaired
from multiq_cli.readers.source import STANDARD_INPUT
from multiq_cli.readers.sweep import Loaded, above_dc, check_finite
from multiq_cli.readers.touchstone import convert, solver, text
from multiq_cli.readers.touchstone.header import Header, split_header
from multiq_cli.readers.touchstone.parser import parse
from multiq_cli.readers.touchstone.records import find_records
from multiq_cli.theory.admittance import WaveDefinition
from multiq_cli.theory.arrays import ComplexArray


def read_touchstone(name: str, content: bytes, wave_def: WaveDefinition | None = None) -> Loaded:
    """Read the plain text of a Touchstone file of any version. `wave_def` overrules what it says of its waves."""
    notices: list[Notice] = []
    comments, definition = (solver.impedance_comments(content), wave_def or solver.stated_definition(content))
    names, content = solver.port_names(content), text.without_comments(content)
    header, content = split_header(content, name, notices)
    content = text.plain_numbers(content, header.options.format == "db", notices)
    records = find_records(content, header, [] if name == STANDARD_INPUT else notices)  # a pipe has no name
    frequency, matrices = parse(records, header)
    z0 = solver.port_impedances(comments, records.line(0), len(records), records.ports)

    keep = above_dc(frequency, notices, records.line)
    if not keep.all():
        frequency, matrices, z0 = frequency[keep], matrices[keep], None if z0 is None else z0[keep]
    check_finite(matrices, z0, lambda n: records.line(int(np.flatnonzero(keep)[n])))
    s, z0, definition = _scattering(matrices, header, z0, definition, notices)
    return replace(Loaded.of(name, frequency, s, z0, definition, notices), port_names=names)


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
        notices.append(repaired("The option line has R without a value, so 50 ohms was assumed. Add the value."))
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
