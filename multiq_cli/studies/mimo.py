"""Every feed at once: the view of those who build MIMO antennas."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from multiq_cli.analysis.mimo import Ports, check_mimo
from multiq_cli.antenna.model import OperatingPoint
from multiq_cli.antenna.opening import opened
from multiq_cli.errors import InputError, Notice
from multiq_cli.metrics.mimo import isolation, over_phase
from multiq_cli.readers.source import Source
from multiq_cli.results.mimo import Mimo
from multiq_cli.results.records import Result, attached
from multiq_cli.results.report import Report
from multiq_cli.settings.curves import MimoOptions
from multiq_cli.settings.units import percent, si, span
from multiq_cli.studies.study import study
from multiq_cli.theory.arrays import RealArray

_LOSSLESS = "The ECC comes from S, so it holds for a lossless antenna alone: give --patterns for the true one."
_PHASES = np.arange(0.0, 360, 30)


@study(Mimo)
def mimo(source: Source, options: MimoOptions) -> Report[Result]:
    """The worst and best TARC of any feed, the isolation, the ECC and each port's efficiency, as built."""
    with opened(source, options) as antenna:
        check_mimo(antenna)
        point = antenna.at(options.f0[0] if options.f0 else (antenna.low + antenna.high) / 2)
        low = antenna.inside(options.start, "--from") if options.start else antenna.low
        high = antenna.inside(options.stop, "--to") if options.stop else antenna.high
        known = point.radiation.frequency if point.radiation else antenna.frequency
        if not len(frequency := known[(low * (1 - 1e-9) <= known) & (known <= high * (1 + 1e-9))]):
            raise InputError(f"the data have no frequency from {span(low, high)}. Widen --from and --to.")
        whole = Ports(point, options, frequency)
        asked = [(f0, f0, "--f0") for f0 in options.f0] + [(*band, "--mimo-band") for band in options.mimo_band]
        best = float(frequency[whole.tarc["tarc_worst"].argmin()])
        parts = [Ports.over(point, options, *each) for each in asked or [(best, best, "--f0")]]
        (ecc, efficiency), apart = whole.radiated, ~np.eye(len(antenna.ports), dtype=bool)
        record = Mimo(
            file=antenna.name,
            ports=antenna.ports,
            from_patterns=bool(point.radiation),
            summed_up_hz=[(float(each.frequency[0]), float(each.frequency[-1])) for each in parts],
            summary=[each.summary() for each in parts],
            warnings=tuple(dict.fromkeys(_notices(point, parts))),
            frequency_hz=frequency.tolist(),
            isolation_db=_listed(isolation(whole.s).min(axis=(1, 2))),
            ecc_highest=_listed(ecc[:, apart].max(axis=1)),
            efficiency=_listed(efficiency),
            ecc=_listed(ecc),
            **{name: _listed(values) for name, values in whole.tarc.items()},
        )
        family = over_phase(whole.s, _PHASES).tolist() if len(antenna.ports) == 2 else []
    notes = [] if asked else ["That is where the worst TARC is lowest. Choose another place with --f0 or --mimo-band."]
    notes.append(
        "TARC counts reflection alone. "
        + ("The ECC and the efficiency come from the patterns." if point.radiation else _LOSSLESS)
    )
    record = attached(record, _family=dict(zip(_PHASES.tolist(), family, strict=False)))
    return Report("mimo", mimo=record, warnings=record.warnings, notes=notes)


def _listed(values: RealArray) -> Any:
    return np.ma.masked_invalid(values).tolist()


def _notices(point: OperatingPoint, parts: list[Ports]) -> Iterator[Notice]:
    yield from (*point.antenna.notices, *(point.radiation.notices if point.radiation else ()))
    for part in parts:
        yield from part.notices
        if (gain := part.tarc["tarc_worst"]).max() > 1.005 + 3 * point.antenna.smoother.noise:
            yield Notice(
                "non-passive",
                f"At {si(part.frequency[gain.argmax()], 'Hz', 4)} the network returns up to "
                f"{percent(gain.max() ** 2 - 1, 2)} "
                "more power than it is sent, which no antenna does. Check the calibration or the solver's convergence.",
            )
