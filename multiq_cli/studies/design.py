"""From a feed to parts that can be soldered: an L-section on each port, and the waves that drive them."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import skrf

from multiq_cli.antenna.model import admittance_throughout
from multiq_cli.antenna.opening import opened
from multiq_cli.circuit.curves import traced
from multiq_cli.circuit.summary import each_case, summary
from multiq_cli.circuit.tuned import Tuned
from multiq_cli.circuit.workbench import Workbench
from multiq_cli.errors import Notice, listed
from multiq_cli.matching.sections import LADDER
from multiq_cli.output.touchstone import touchstone
from multiq_cli.readers.networks import network_of
from multiq_cli.readers.source import Source
from multiq_cli.readers.touchstone.header import ports_in_name
from multiq_cli.results.records import Designed, Part, PortMatching, attached, extended, pairs
from multiq_cli.results.report import Report
from multiq_cli.settings.design import DesignOptions
from multiq_cli.settings.feeds import as_text
from multiq_cli.studies.study import study
from multiq_cli.theory.arrays import RealArray, inner, norm
from multiq_cli.theory.circuit import Matching, component, scattering

_SHORT = -1 + 1e-9  # an exact one has no admittance, and could not be analysed
_SAME_FEED = 0.99


@study(Designed)
def design(source: Source, options: DesignOptions) -> Report[Designed]:
    """An L-section for each port, and the waves to drive them. The result's `network` is the matched antenna."""
    with opened(source, options) as antenna:
        results, built = zip(*(_design(ideal, options.series) for ideal in each_case(antenna, options)), strict=True)
        files = {}
        if name := options.export:
            files[name] = touchstone(name, _matched(results[0], built[0], ports_in_name(name)))
        return Report("design", results, curves=traced(built, results) if options.draws else (), files=files)


def _design(ideal: Tuned, series: str | None) -> tuple[Designed, Tuned]:
    """The parts for the feed of `ideal`, with the result of the circuit that they make, and that circuit."""
    ideal.local.antenna.need_phase("no parts can be chosen without one")
    bench = Workbench(ideal)
    exact = bench.widest()
    sections = bench.rounded(exact, series) if series else exact
    built, local, live = bench.built(sections), ideal.local, ideal.fed.live
    waves, every = np.zeros(len(live), complex), np.zeros((len(live), 3))
    waves[live], every[live] = built.fed.circuit.feed, sections
    result = summary(built)
    kept = (notice for notice in result.warnings if notice.code != "absorbing-port")
    lines = zip(local.antenna.ports, live, strict=True)
    designed = extended(
        result,
        Designed,
        feed=pairs(waves),
        matching=tuple(
            PortMatching(port, bench.z0.real if driven else None, None, None, None) for port, driven in lines
        ),
        warnings=(*_notices(ideal, bench.built(exact), built), *kept),
        networks=tuple(_parts(section, local.f0) for section in every),
        antenna_voltages=pairs(built.fed.voltages(local.y.value)),
        series=series,
    )
    return attached(designed, _network=partial(_matched, designed, built)), built


def _notices(ideal: Tuned, unrounded: Tuned, built: Tuned) -> Iterator[Notice]:
    y = ideal.local.y.value
    if (absorbing := built.fed.absorbing(y)).any():
        yield Notice(
            "absorbing-port",
            f"This feed sends power back into {listed('port', np.array(ideal.local.antenna.ports)[absorbing])}, which "
            "passive parts cannot match. The generator's impedance takes it, and it counts in TARC. Try another feed.",
        )
    voltages, meant = built.fed.voltages(y), ideal.fed.voltages(y)
    if np.abs(inner(meant, voltages)) < _SAME_FEED * norm(meant) * norm(voltages):
        yield Notice(
            "feed-changed",
            "The sections turn the ports' phases unevenly, so the antenna sees another feed than the "
            "generators send, and its pattern changes. To fix what the antenna sees, use --drive voltage.",
        )
    if built.tarc_f0 > unrounded.tarc_f0 + ideal.settings.tarc_max / 2:
        yield Notice(
            "coarse-parts",
            f"Rounding the parts raises TARC at f0 from {unrounded.tarc_f0:.3f} to {built.tarc_f0:.3f}. Leave out "
            "--series for the ideal values, and use trimmers.",
        )


def _parts(section: RealArray, f0: float) -> tuple[Part, ...]:
    """From the generator to the antenna."""
    stages = [
        (position, *component(position, value, f0))
        for position, value in zip(LADDER, section.tolist(), strict=True)
        if value
    ]
    return tuple(Part(position, element, float(f"{size:.12g}")) for position, element, size in reversed(stages))


def _matched(result: Designed, built: Tuned, ports: int | None = None) -> skrf.Network:
    """S at the generators, on the antenna file's own samples.

    A shorted port reflects all and couples to none. It is left out if only the others' `ports` are asked for.
    """
    antenna, live, matching = built.local.antenna, built.fed.live, built.fed.circuit.matching
    if isinstance(built.settings.z0, complex):  # a file has a real reference, and no place for the source
        matching = Matching(np.full(len(matching.r0), 50.0), matching.stages[:-1])
    y = built.fed.of_live(admittance_throughout(antenna.s)).value
    s = scattering(y, matching, antenna.frequency / result.f0_hz)
    if ports != len(matching.r0):
        s, of_live = np.tile(_SHORT * np.eye(len(live), dtype=complex), (len(y), 1, 1)), s
        s[:, np.outer(live, live)] = of_live.reshape(len(y), -1)
    remarks = [f"{result.file}, matched by multiq design. Parts from the generator to the antenna, in F and H:"]
    remarks += [
        f"Antenna port {port.port}: "
        + (", ".join(f"{part.position} {part.element} {part.value:.6g}" for part in parts) or "none")
        for port, parts in zip(result.matching, result.networks, strict=True)
    ]
    remarks.append(f"Generator waves: {as_text(complex(*wave) for wave in result.feed)}")
    return network_of("matched", antenna.frequency, s, float(matching.r0[0]), remarks)
