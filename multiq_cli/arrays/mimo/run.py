"""The `mimo` command: the figures that hold for every feed at once."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from multiq_cli.analysis.result import Result
from multiq_cli.antenna.as_built import Ports, check_mimo
from multiq_cli.antenna.every_feed import isolation, over_phase
from multiq_cli.antenna.model import OperatingPoint
from multiq_cli.antenna.opening import opened
from multiq_cli.arrays.mimo.options import MimoOptions
from multiq_cli.arrays.mimo.result import Mimo, PhaseCurve
from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import InputError, Notice
from multiq_cli.files.source import Source
from multiq_cli.report.report import Report
from multiq_cli.settings.readable import percent, si, span

_CHOSEN_FREQUENCY = "That is where the worst TARC is lowest. Choose another place with --f0 or --band."
_FROM_PATTERNS = "The ECC and the efficiency come from the patterns."
_FROM_S = "The ECC comes from S, so it holds for a lossless antenna alone: give --patterns for the true one."

_PHASES_DEG = np.arange(0.0, 360, 30)
_HIGHEST_PASSIVE_TARC = 1.005  # before the noise of the data is allowed for
_NOISE_SIGMAS = 3


def mimo(source: Source, options: MimoOptions) -> Report[Result]:
    """The worst and best TARC of any feed, the isolation, the ECC and each port's efficiency, as built."""
    with opened(source, options) as antenna:
        check_mimo(antenna)
        point = antenna.at(options.f0[0] if options.f0 else (antenna.low + antenna.high) / 2)
        sweep = Ports(point, options, _frequencies(point, options))
        bands = [Ports.over(point, options, f0, f0, "--f0") for f0 in options.f0]
        bands += [Ports.over(point, options, low, high, options.band_flag) for low, high in options.bands]
        notes = []
        if not bands:
            best = float(sweep.frequency[sweep.tarc["tarc_worst"].argmin()])
            bands.append(Ports.over(point, options, best, best, "--f0"))
            notes.append(_CHOSEN_FREQUENCY)
        notes.append(f"TARC counts reflection alone. {_FROM_PATTERNS if point.radiation else _FROM_S}")
        record = _record(sweep, bands)
        by_phase = _tarc_by_phase(sweep)
    return Report("mimo", answer=record, drawings=by_phase, warnings=record.warnings, notes=notes)


def _frequencies(point: OperatingPoint, options: MimoOptions) -> RealArray:
    """The data's own frequencies from --from to --to: those of the patterns, if there are any."""
    antenna = point.antenna
    low = antenna.inside(options.start, "--from") if options.start else antenna.low
    high = antenna.inside(options.stop, "--to") if options.stop else antenna.high
    known = point.radiation.frequency if point.radiation else antenna.frequency
    inside = known[(low * (1 - 1e-9) <= known) & (known <= high * (1 + 1e-9))]
    if not inside.size:
        raise InputError(f"the data have no frequency from {span(low, high)}. Widen --from and --to.")
    return inside


def _record(sweep: Ports, bands: list[Ports]) -> Mimo:
    """The curves over the `sweep`, and the worst points in each of the `bands`."""
    point = sweep.point
    ecc, efficiency = sweep.radiated
    is_pair = ~np.eye(len(point.antenna.ports), dtype=bool)
    return Mimo(
        file=point.antenna.name,
        ports=point.antenna.ports,
        from_patterns=bool(point.radiation),
        summed_up_hz=[(float(band.frequency[0]), float(band.frequency[-1])) for band in bands],
        summary=[band.summary() for band in bands],
        warnings=tuple(dict.fromkeys(_notices(point, bands))),
        frequency_hz=sweep.frequency.tolist(),
        tarc_worst=_listed(sweep.tarc["tarc_worst"]),
        tarc_worst_phase=_listed(sweep.tarc["tarc_worst_phase"]),
        tarc_best=_listed(sweep.tarc["tarc_best"]),
        isolation_db=_listed(isolation(sweep.s).min(axis=(1, 2))),
        ecc_highest=_listed(ecc[:, is_pair].max(axis=1)),
        efficiency=_listed(efficiency),
        ecc=_listed(ecc),
    )


def _tarc_by_phase(sweep: Ports) -> list[PhaseCurve]:
    """For the figure of two ports: a curve of TARC for each phase between them."""
    if len(sweep.point.antenna.ports) != 2:
        return []
    curves = over_phase(sweep.s, _PHASES_DEG)
    return list(map(PhaseCurve, _PHASES_DEG.tolist(), curves.tolist()))


def _listed(values: RealArray) -> Any:
    """The array as nested lists, with None where it is undefined."""
    return np.ma.masked_invalid(values).tolist()


def _notices(point: OperatingPoint, bands: list[Ports]) -> Iterator[Notice]:
    yield from point.antenna.notices
    if point.radiation:
        yield from point.radiation.notices
    for band in bands:
        yield from band.notices
        tarc = band.tarc["tarc_worst"]
        if tarc.max() > _HIGHEST_PASSIVE_TARC + _NOISE_SIGMAS * point.antenna.smoother.noise:
            where = si(band.frequency[tarc.argmax()], "Hz", 4)
            excess = percent(tarc.max() ** 2 - 1, 2)
            yield Notice(
                "non-passive",
                f"At {where} the network returns up to {excess} more power than it is sent, which no antenna does. "
                "Check the calibration or the solver's convergence.",
            )
