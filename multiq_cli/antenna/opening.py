"""From a file and the settings to an `Antenna`, one correction after another."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from multiq_cli.antenna import total_efficiency
from multiq_cli.antenna.deembedding.fixtures import fixture_of, fixture_of_step
from multiq_cli.antenna.deembedding.planes import Cables, Planes, TwoPort
from multiq_cli.antenna.deembedding.standards import calibration, standard_of
from multiq_cli.antenna.doubts.phase import (
    Lack,
    anticlockwise,
    backwards,
    check_reflections,
    lack_of_phase,
    no_phase,
    turns_too_fast,
)
from multiq_cli.antenna.doubts.samples import SPIKE, bad_samples, indices_of, left_out
from multiq_cli.antenna.efficiency import LOSSLESS, ConstantEfficiency, Efficiency, TabulatedEfficiency
from multiq_cli.antenna.far_field.radiator import Radiator
from multiq_cli.antenna.idle_loads import idle_heat
from multiq_cli.antenna.model import Antenna
from multiq_cli.antenna.ports import Connections, check_named, chosen_ports, measured_ports, padding_notices
from multiq_cli.antenna.room.ripple import Ripple, find_ripple
from multiq_cli.antenna.studying import studying
from multiq_cli.core import Z0
from multiq_cli.core.admittance import renormalized
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.interpolant import Interpolant
from multiq_cli.core.smoothing import Smoother
from multiq_cli.errors import InputError, Notice, listed
from multiq_cli.files.networks import read_network
from multiq_cli.files.source import Source
from multiq_cli.files.sweep import Loaded
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.readable import span
from multiq_cli.settings.reading import Reading
from multiq_cli.settings.stated import EfficiencyTable, SweepFile


@contextmanager
def opened(source: Source, settings: Settings) -> Iterator[Antenna]:
    """The antenna in a file or a network, for the length of a study."""
    with studying(source.name):
        yield _antenna(read_network(source, settings), settings)


def _antenna(loaded: Loaded, settings: Settings) -> Antenna:
    """The antenna in a sweep, after every correction that the settings ask for."""
    remarks = _Remarks(list(loaded.notices), list(loaded.notes))
    sweep = _checked(loaded, settings, remarks)
    planes = _planes(sweep, settings, remarks)
    s = planes.at_antenna(sweep.frequency, sweep.s, sweep.z0.real)

    sweep, s = _usable(sweep, s, remarks)
    ripple = _ripple(sweep, s, settings)
    if ripple and settings.deripple:
        s = s - ripple.s
    antenna = _smoothed(sweep, s, ripple, settings, remarks)

    if settings.patterns:
        antenna = _with_patterns(antenna, sweep, s, planes, settings)
    elif not settings.total_eff:  # patterns and a total efficiency both hold the heat of idle loads already
        antenna = _with_idle_loads(antenna, sweep, s, interpolate=settings.smooth == "none")
    antenna = _with_efficiency(antenna, _efficiency(antenna, sweep, planes, settings, remarks))

    if settings.loss_follows_f0 or settings.total_eff_awaits_f0:
        antenna = antenna.but(remade_at=partial(_antenna_at, loaded, settings))
    return antenna.but(notices=tuple(remarks.notices), notes=tuple(remarks.notes))


def _antenna_at(loaded: Loaded, settings: Settings, f0: float) -> Antenna:
    """The antenna with a cable's loss, or a total efficiency, that came without a frequency holding at `f0`."""
    return _antenna(loaded, settings.with_loss_at(f0).but(f0=(f0,)))


@dataclass
class _Remarks:
    """The warnings and the notes that the steps leave for the user."""

    notices: list[Notice]
    notes: list[str]


@dataclass(frozen=True)
class _Sweep:
    """All ports of a file at its own planes: `s` (F, P, P) on the real part of `z0` (F, P), with time as e^(+iωt)."""

    loaded: Loaded
    frequency: RealArray
    s: ComplexArray
    z0: ComplexArray
    connections: Connections
    lack: Lack | None
    spikes: "_Sweep | None" = None  # the samples that were left out as such, at the antenna's planes


def _checked(loaded: Loaded, settings: Settings, remarks: _Remarks) -> _Sweep:
    """The file's data in one convention, with its ports chosen and with what its numbers lack."""
    network = loaded.network
    measured = measured_ports(network.s)
    remarks.notices += padding_notices(measured)
    kept = chosen_ports(measured, settings.ports, settings.balanced)
    connections = Connections(measured, kept, settings.balanced, settings.terminate)

    s, z0 = network.s, network.z0
    if settings.conjugate:
        s = s.conj()
        z0 = z0.conj()
    used = connections.used_indices
    check_reflections(s[:, used, used])
    lack = lack_of_phase(network.f, s, used)
    if not measured.all():
        s = s * np.outer(measured, measured)
    return _Sweep(loaded, network.f, renormalized(s, z0, z0.real, network.s_def), z0, connections, lack)


def _planes(sweep: _Sweep, settings: Settings, remarks: _Remarks) -> Planes:
    """What is to be removed between the file's planes and the antenna's."""
    error_boxes = _error_boxes(sweep, settings, remarks) if settings.standard else ()

    delays = settings.delay
    if sweep.lack:  # there is no phase for a delay to turn
        delays = (0.0,) * len(delays)

    return Planes(error_boxes, Cables(delays, settings.cable_loss), tuple(_fixtures(sweep, settings, remarks)))


def _fixtures(sweep: _Sweep, settings: Settings, remarks: _Remarks) -> Iterator[TwoPort]:
    """The two-ports of `--fixture`, in the order in which they are removed."""
    every_port = np.ones_like(sweep.connections.measured)  # a fixture in front of padding does no harm
    for port, pieces in settings.fixture:
        check_named("--fixture", [port], every_port)
        for piece in pieces:
            if not isinstance(piece, SweepFile):
                yield fixture_of_step(piece, port, sweep.frequency)
                continue
            loaded = read_network(Source(piece.file, piece.content, piece.network), Reading(wave_def=settings.wave_def))
            fixture, notices = fixture_of(loaded, port, sweep.frequency)
            remarks.notices += notices
            yield fixture


def _error_boxes(sweep: _Sweep, settings: Settings, remarks: _Remarks) -> tuple[TwoPort, ...]:
    """The two-port in front of each port that has standards."""
    if sweep.lack:
        raise InputError(
            "the data have no phase, or have lost its sign, and --standard needs one. Export complex data."
        )
    ports = list(dict.fromkeys(port for port, _, _ in settings.standard))
    check_named("--standard", ports, sweep.connections.measured)
    used = [index + 1 for index in sweep.connections.used_indices]
    error_boxes = tuple(_error_box(sweep, port, port in used and len(used) > 1, settings, remarks) for port in ports)

    if without := [port for port in used if port not in ports]:
        remarks.notes.append(
            f"No standard was given for {listed('port', without)}. Write one like --standard {without[0]}:open=FILE."
        )
    if any(settings.delay) or settings.cable_loss or settings.fixture:
        remarks.notes.append("--delay, --cable-loss and --fixture count from the plane of the standards.")
    return error_boxes


def _error_box(sweep: _Sweep, port: int, is_coupled: bool, settings: Settings, remarks: _Remarks) -> TwoPort:
    """The two-port that one port's standards give. They were saved as the antenna was, and are read alike."""
    reading = Reading(wave_def=settings.wave_def, columns=settings.columns)
    reference = sweep.z0[:, port - 1].real
    standards = {}
    for at_port, kind, file in settings.standard:
        if at_port == port:
            loaded = read_network(Source(file.file, file.content, file.network), reading)
            remarks.notices += [Notice(each.code, f"Standard {file.file}: {each.message}") for each in loaded.notices]
            standards[kind] = standard_of(loaded, sweep.loaded, port, reference, settings.conjugate)

    found = calibration(port, sweep.frequency, reference, standards, is_coupled)
    remarks.notices += found.notices
    remarks.notes.append(found.note)
    return found.error_box


def _usable(sweep: _Sweep, s: ComplexArray, remarks: _Remarks) -> tuple[_Sweep, ComplexArray]:
    """The sweep and its `s` at the antenna's planes, without bad samples or a phase that cannot be followed."""
    used = sweep.connections.used_indices
    if not sweep.lack and turns_too_fast(sweep.frequency, s[:, used, used]):
        sweep = replace(sweep, lack="aliased")
    if sweep.lack in ("aliased", "folded"):
        s = np.abs(s).astype(complex)

    of_used_ports = s if len(used) == s.shape[1] else s[:, used][:, :, used]
    if sweep.lack:  # a level has a kink at a deep dip, which is no spike, and its square has none
        of_used_ports = np.abs(of_used_ports) ** 2
    found = bad_samples(sweep.frequency, of_used_ports, sweep.s[:, used, used])
    if not found:
        return sweep, s
    remarks.notices.append(left_out(sweep.frequency, found))
    kept = np.delete(np.arange(len(s)), indices_of(found))
    spikes = indices_of([each for each in found if each.kind == SPIKE])
    sweep = replace(sweep, spikes=replace(sweep, frequency=sweep.frequency[spikes], s=s[spikes], z0=sweep.z0[spikes]))
    loaded = replace(sweep.loaded, network=sweep.loaded.network[kept.tolist()])
    return replace(sweep, loaded=loaded, frequency=sweep.frequency[kept], s=sweep.s[kept], z0=sweep.z0[kept]), s[kept]


def _ripple(sweep: _Sweep, s: ComplexArray, settings: Settings) -> Ripple | None:
    """The ripple in `s`. The search is slow, so without a Q it is made only to remove it, or to spare a warning."""
    if sweep.lack:
        return None
    used = sweep.connections.used_indices
    if settings.GIVES_Q or settings.deripple or anticlockwise(s[:, used, used], noise=0).any():
        return find_ripple(sweep.frequency, s, used)
    return None


def _smoothed(sweep: _Sweep, s: ComplexArray, ripple: Ripple | None, settings: Settings, remarks: _Remarks) -> Antenna:
    """The lossless antenna in `s`, which holds all ports of the file at the antenna's planes."""
    connections = sweep.connections
    interpolate = settings.smooth == "none"
    own, reference = _own_ports(sweep, s)
    smoother = Interpolant(
        sweep.frequency, own, interpolate, may_be_rational=settings.smooth == "auto" and not sweep.lack
    )

    clean, without_ripple = own, None
    if ripple and not settings.deripple:
        clean, _ = _own_ports(sweep, s - ripple.s)
        without_ripple = smoother.like(sweep.frequency, clean)
    remarks.notices += _phase_notices(sweep, clean, (without_ripple or smoother).noise, settings)

    # Without a phase, the magnitudes are still right unless they were combined with other complex numbers.
    is_combined = connections.used_indices != connections.kept_indices or bool(settings.fixture)
    has_magnitude = not sweep.lack or (sweep.lack != "imaginary part" and not is_combined)
    return Antenna.made_of(
        name=sweep.loaded.name,
        settings=settings,
        ports=connections.kept,
        frequency=sweep.frequency,
        s=own,
        port_impedance=reference if connections.pairs else sweep.z0[:, connections.kept_indices],
        smoother=smoother,
        low=float(sweep.frequency[0]),
        high=float(sweep.frequency[-1]),
        has_phase=not sweep.lack,
        has_magnitude=has_magnitude,
        leaves_out_clutter=settings.smooth == "auto",
        spikes=_own_spikes(sweep.spikes),
        ripple=ripple,
        without_ripple=without_ripple,
    )


def _own_spikes(spikes: _Sweep | None) -> tuple[tuple[float, ComplexArray], ...]:
    if not (spikes and spikes.frequency.size):
        return ()
    own, _ = _own_ports(spikes, spikes.s)
    return tuple(zip(spikes.frequency.tolist(), own, strict=True))


def _own_ports(sweep: _Sweep, s: ComplexArray) -> tuple[ComplexArray, RealArray]:
    """S of the antenna's own ports on `Z0`, and their real reference in the file, from `s` of all ports."""
    own, reference = sweep.connections.applied(s, sweep.z0.real)
    return renormalized(own, reference, Z0), reference


def _phase_notices(sweep: _Sweep, own: ComplexArray, noise: float, settings: Settings) -> list[Notice]:
    """The warning that the phase is missing, or that it runs backwards in S of the antenna's `own` ports."""
    if sweep.lack:
        return [no_phase(sweep.lack)]
    is_backwards = anticlockwise(np.diagonal(own, axis1=1, axis2=2), noise)
    if not is_backwards.any():
        return []

    if any(settings.delay):
        cure = "shorten --delay"
    elif settings.fixture:
        cure = "check --fixture"
    elif settings.standard:
        cure = "check --standard"
    else:
        cure = "shorten the port extension, or give a negative --delay"
    ports = np.array(sweep.connections.kept)[is_backwards].tolist() if sweep.s.shape[1] > 1 else []
    return [backwards(ports, settings.conjugate, cure)]


def _with_idle_loads(antenna: Antenna, sweep: _Sweep, s: ComplexArray, interpolate: bool) -> Antenna:
    """The antenna with the heat of the loads on its idle ports, if it has any. `s` holds all ports of the file."""
    connections = sweep.connections
    if not connections.idle_indices or connections.termination != "load" or sweep.lack:
        return antenna
    s, reference = connections.paired(s, sweep.z0.real)
    to_idle = s[:, connections.idle_indices][:, :, connections.kept_indices]
    heat = idle_heat(to_idle, reference[:, connections.kept_indices], antenna.s, Z0)
    return antenna.but(idle=Smoother(sweep.frequency, heat, interpolate))


def _with_patterns(antenna: Antenna, sweep: _Sweep, s: ComplexArray, planes: Planes, settings: Settings) -> Antenna:
    """The antenna with what it radiates. `s` holds all ports of the file at the antenna's planes."""
    antenna.need_phase("patterns cannot be added up without one")
    measured = sweep.connections.measured
    radiator = Radiator(sweep.loaded, (s, sweep.s), sweep.z0, antenna.ports, measured, settings, planes)
    return antenna.but(radiator=radiator)


def _efficiency(antenna: Antenna, sweep: _Sweep, planes: Planes, settings: Settings, remarks: _Remarks) -> Efficiency:
    """The radiation efficiency as it was given, or as a total efficiency gives it."""
    radiation, total = settings.rad_eff, settings.total_eff
    if total is None:
        if isinstance(radiation, EfficiencyTable):
            return TabulatedEfficiency("--rad-eff table", np.array(radiation.frequency), np.array(radiation.efficiency))
        return ConstantEfficiency(radiation)

    port = _measured_port(antenna, sweep, planes)
    efficiency: Efficiency
    if isinstance(total, EfficiencyTable):
        efficiency, notes = total_efficiency.from_table(np.array(total.frequency), np.array(total.efficiency), port)
    elif not settings.f0:  # until f₀ is found, any constant serves, since none moves a dip
        return LOSSLESS
    else:
        f0 = antenna.inside(settings.f0[0], "--f0")
        efficiency, notes = total_efficiency.from_number(total, f0, float(port.accepted(np.array([f0]))[0]))
    remarks.notes += notes
    if planes.are_moved:
        remarks.notes.append(
            "The total efficiency was taken to be measured at the file's plane, so it includes the mismatch and the "
            "loss of what was removed."
        )
    return efficiency


def _measured_port(antenna: Antenna, sweep: _Sweep, planes: Planes) -> total_efficiency.MeasuredPort:
    """The one port to which a total efficiency belongs, or a refusal."""
    connections = sweep.connections
    if len(antenna.ports) > 1:
        raise InputError(
            f"a total efficiency is ambiguous for {len(antenna.ports)} ports, since the mismatch depends on the feed. "
            "Give --rad-eff or --patterns, or choose the port that was driven with --ports."
        )
    if any(antenna.ports[0] in pair for pair in connections.pairs):
        raise InputError(
            "a total efficiency is ambiguous for a balanced pair, since the mismatch depends on the balun. "
            "Give --rad-eff or --patterns."
        )
    if not antenna.has_magnitude:
        raise InputError("the data do not give the mismatch, which --total-eff needs. Export complex data.")
    (index,) = connections.kept_indices
    return total_efficiency.MeasuredPort(antenna.smoother, Z0, index, sweep.frequency, sweep.z0, planes)


def _with_efficiency(antenna: Antenna, efficiency: Efficiency) -> Antenna:
    """The antenna with its losses, as far as both are known."""
    narrower = antenna.within(*efficiency.span)
    if narrower.low >= narrower.high:
        raise InputError(
            f"the {efficiency.table} covers {span(*efficiency.span)}, outside the sweep "
            f"({span(antenna.low, antenna.high)}). Give its frequencies a unit, like 2.4GHz."
        )
    return narrower.but(efficiency=efficiency)
