"""The checks of isolation and ECC, which are those of the antenna as built, whatever the matching."""

from collections.abc import Iterator
from dataclasses import replace

from multiq_cli.analysis.result import Result
from multiq_cli.antenna.as_built import Ports
from multiq_cli.antenna.dips import search_grid
from multiq_cli.antenna.doubts.grid import gap_in, solve_next_near
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.model import OperatingPoint
from multiq_cli.errors import InputError, listed
from multiq_cli.folders.check.evidence import in_a_gap, not_shown
from multiq_cli.folders.check.measures import Measure, codes_of, four_digits, undecided
from multiq_cli.folders.check.options import Rules
from multiq_cli.folders.check.result import Check
from multiq_cli.settings import readable


def mimo_checks(matched: MatchedAntenna, result: Result, limits: Rules) -> Iterator[Check]:
    for band in limits.mimo_band or [(result.f0_hz, result.f0_hz)]:
        for name, limit in (("min-isolation", limits.min_isolation), ("max-ecc", limits.max_ecc)):
            if limit is None:
                continue
            try:
                check = _mimo_check(name, limit, matched, result, limits, band)
            except InputError as error:
                check = undecided(name, limit, error.cause)
            yield replace(check, band_hz=band if limits.mimo_band else None)


def _mimo_check(
    name: str, limit: float, matched: MatchedAntenna, result: Result, limits: Rules, band: tuple[float, float]
) -> Check:
    """The check on the samples of a band, and between them too where they are far apart."""
    antenna = matched.point.antenna
    rivals = matched.point.rivals(*band)
    between = search_grid(antenna) if rivals else None

    def check_of(point: OperatingPoint) -> Check:
        ports = Ports.over(point, limits, *band, "--mimo-band", between)
        return _mimo_measure(name, ports, result).against(name, limit)

    check = check_of(matched.point)
    if gap := gap_in(antenna.frequency, *band):
        return in_a_gap(check, gap)
    if check.passed and not all(check_of(rival).passed for rival in rivals):
        return not_shown(
            check, "it could be on the other side of the limit", solve_next_near(antenna.frequency, sum(band) / 2)
        )
    return check


def _mimo_measure(name: str, ports: Ports, result: Result) -> Measure:
    is_ecc = name == "max-ecc"
    if is_ecc:
        worst = ports.highest_ecc()
        figure = "ECC" if result.settings["patterns"] else "ECC, for a lossless antenna,"
    else:
        worst = ports.lowest_isolation()
        figure = "isolation"
    what = f"as built, the {figure} of {listed('port', worst.ports)} at {readable.si(worst.frequency_hz, 'Hz')}"
    shown = four_digits if is_ecc else "{:.2f} dB".format
    codes = codes_of(result) or "not passive"
    return Measure(what, worst.value, shown, lower_is_better=is_ecc, codes=codes, is_in_db=not is_ecc)
