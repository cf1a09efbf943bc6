"""The reflection of an antenna as built: its dip, its bands, its markers and its trace."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
import scipy

from multiq_cli.antenna.dips import bottom_of, dips_along, search_grid, untuned
from multiq_cli.antenna.doubts.grid import gaps_in, solve_next_near
from multiq_cli.antenna.doubts.notes import notes_on_data
from multiq_cli.antenna.excitation import weights
from multiq_cli.antenna.matched import in_blocks
from multiq_cli.antenna.model import Antenna
from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.core.band import band_edge, highest
from multiq_cli.decibels import amplitude_db, amplitude_ratio, power_db
from multiq_cli.errors import InputError, Notice
from multiq_cli.folders.view.options import ViewOptions
from multiq_cli.folders.view.result import Marker, Trace, Viewed, ViewedBand
from multiq_cli.report.record import defined, pairs
from multiq_cli.settings.readable import si, span

_SMALLEST_POWER = 1e-20  # which keeps a perfect match finite in dB
_NOISE_TO_SMOOTH = 1e-4  # of S; less moves a level of -10 dB by under 0.003 dB
_DEEPEST_BETWEEN_SAMPLES = 0.01  # of the lowest sample's power, where there is no phase to tell
_NEAR_A_BAND = 0.05  # of its centre; a wider band reaches as far to each side as it is wide
_FEWEST_POINTS = 201  # of a trace
_MOST_POINTS = 2000
_COARSE_STEP = 0.5  # of S between two samples
_DOUBT_THAT_MATTERS = 0.05  # of TARC
_MOST_GAIN_DB = 0.1  # beyond the noise
_NOISE_PEAKS = 3  # times its RMS

_NO_PHASE = Notice(
    "no-phase",
    "The data have no phase, or have lost its sign, so there is no Smith chart and no impedance. The levels need "
    "none. For the rest, export complex data.",
)


_Waves = Callable[[RealArray], ComplexArray]
"""The reflected waves (N, P) at frequencies (N,) in hertz."""


@dataclass(frozen=True)
class _AsBuilt:
    """An antenna straight on its lines, with the waves of one `feed` sent in and those that are `reflected`."""

    antenna: Antenna
    feed: ComplexArray
    options: ViewOptions
    reflected: _Waves

    @classmethod
    def of(cls, antenna: Antenna, feed: ComplexArray, options: ViewOptions) -> "_AsBuilt":
        return cls(antenna, feed, options, _reflected_waves(antenna, feed, options))

    def tarc_squared(self, frequency: RealArray) -> RealArray:
        """TARC² at frequencies (N,) in hertz."""
        return self.tarc_of(self.reflected(frequency)) ** 2

    @cached_property
    def grid(self) -> RealArray:
        """Frequencies that show every feature of the sweep."""
        samples = search_grid(self.antenna)
        if len(samples) >= _FEWEST_POINTS:
            return samples
        return np.union1d(samples, np.linspace(self.antenna.low, self.antenna.high, _FEWEST_POINTS))

    @cached_property
    def reflected_on_grid(self) -> ComplexArray:
        return self.reflected(self.grid)

    @cached_property
    def tarc_on_grid(self) -> RealArray:
        return self.tarc_of(self.reflected_on_grid)

    def tarc_of(self, reflected: ComplexArray) -> RealArray:
        return np.asarray(np.linalg.norm(reflected, axis=-1) / np.linalg.norm(self.feed))

    @cached_property
    def dip(self) -> float | None:
        """The frequency of the deepest dip, in or near the first band if there is one."""
        places = dips_along(self.tarc_on_grid, self.antenna, self.options)
        place = self._dip_of_band(list(places), *self.options.band[0]) if self.options.band else next(places, None)
        if place is None:
            return None
        return bottom_of(self.tarc_squared, self.grid, place)

    def _dip_of_band(self, places: Sequence[int], low: float, high: float) -> int | None:
        """Among dips that come deepest first: one that is matched in the band, else one near it, else the nearest."""
        distance = {place: max(low - self.grid[place], self.grid[place] - high, 0) for place in places}
        for place in places:
            if distance[place] == 0 and self.tarc_on_grid[place] < self.options.tarc_max:
                return place
        near = max(high - low, _NEAR_A_BAND * (low + high) / 2)
        for place in places:
            if distance[place] <= near:
                return place
        return min(places, key=distance.__getitem__, default=None)


def viewed(antenna: Antenna, options: ViewOptions, may_lack_bands: bool = False) -> Viewed:
    """The result of `view` for one antenna, before it is compared with others.

    A band or a marker outside the sweep is refused, unless the antenna `may_lack_bands`. Its figures are then None.
    """
    feed = weights(options.feed[0], len(antenna.ports))
    _need_tarc(antenna, feed, options)
    whole = _AsBuilt.of(antenna, feed, options)
    shown = _in_range(whole)
    if antenna.remade_at and shown.dip:  # a cable's loss without a frequency holds at the dip
        whole = _AsBuilt.of(antenna.remade_at(shown.dip), feed, options)
        shown = _in_range(whole)

    dip = shown.dip
    dip_tarc_squared = np.nan if dip is None else float(shown.tarc_squared(np.array([dip]))[0])
    low, high = _band_around(shown, dip) if dip and dip_tarc_squared < options.tarc_max**2 else (None, None)
    bands = tuple(_band(whole, *band, may_lack_bands) for band in options.band)
    markers = tuple(_marker(whole, frequency, may_lack_bands) for frequency in options.marker)

    landmarks = [dip, low, high, *options.marker, *np.ravel(options.band)]
    return Viewed(
        file=antenna.name,
        ports=len(antenna.ports),
        dip_hz=dip,
        dip_db=_decibels(dip_tarc_squared),
        f_low_hz=low,
        f_high_hz=high,
        bands=bands,
        markers=markers,
        feed=pairs(feed),
        feed_name=options.feed[0].name,
        tarc_max=options.tarc_max,
        warnings=tuple(_warnings(shown, low, high)),
        notes=tuple(notes_on_data(antenna, options)),
        settings=options.record(),
        trace=_trace(shown, [frequency for frequency in landmarks if frequency]),
    )


def _reflected_waves(antenna: Antenna, feed: ComplexArray, options: ViewOptions) -> _Waves:
    """The reflected waves as a spline, so that the circuit is solved along the sweep only once."""
    is_smooth = antenna.smoother.roughness.max() < _NOISE_TO_SMOOTH
    takes_samples = is_smooth and not antenna.smoother.rational_steps.any()  # which spares fitting the whole sweep
    knots = search_grid(antenna) if antenna.has_phase and not takes_samples else antenna.frequency
    is_on_z0 = np.all((options.z0 or antenna.port_impedance) == Z0)

    def block(frequency: RealArray) -> ComplexArray:
        s = antenna.s[np.searchsorted(knots, frequency)] if takes_samples else antenna.smoother(frequency)
        if is_on_z0:
            return s @ feed
        return untuned(antenna, feed, options, frequency, s).reflected.value

    waves = in_blocks(block, knots, len(feed))
    if not np.isfinite(waves).all():
        raise InputError("TARC is undefined in a part of the sweep. Check the data there.")
    if antenna.has_phase:
        return cast(_Waves, scipy.interpolate.CubicSpline(knots, waves))

    # A magnitude has a kink at a deep dip, and its square has none.
    power = np.abs(waves) ** 2
    spline = scipy.interpolate.CubicSpline(knots, power)
    floor = _DEEPEST_BETWEEN_SAMPLES * power.min(axis=0)
    return lambda frequency: np.sqrt(np.maximum(spline(frequency), floor)).astype(complex)


def _need_tarc(antenna: Antenna, feed: ComplexArray, options: ViewOptions) -> None:
    """Refuse data without a phase, unless their magnitudes give TARC: for one wave, on the file's own reference."""
    if not antenna.has_magnitude:
        antenna.need_phase("they do not give the size of the reflection either")
    if np.count_nonzero(feed) > 1:
        antenna.need_phase("the TARC of several ports needs one", "Show one port with --ports.")
    if options.z0 and not np.allclose(antenna.port_impedance, options.z0):
        antenna.need_phase("another reference needs one", "Leave out --z0.")


def _in_range(built: _AsBuilt) -> _AsBuilt:
    """The antenna from `--from` to `--to`, as far as its sweep reaches."""
    antenna, options = built.antenna, built.options
    narrower = antenna.within(options.start or 0, options.stop or np.inf)
    if narrower.low >= narrower.high:
        raise InputError(f"--from and --to leave nothing of the sweep ({span(antenna.low, antenna.high)}). Widen them.")
    return replace(built, antenna=narrower)


def _decibels(tarc_squared: float) -> float | None:
    return defined(power_db(tarc_squared, floor=_SMALLEST_POWER))


def _band_around(built: _AsBuilt, dip: float) -> tuple[float | None, float | None]:
    """The edges of the unbroken band around a dip that is below the limit. One beyond the sweep is None."""
    antenna, limit = built.antenna, built.options.tarc_max
    outside = built.grid[~(built.tarc_on_grid < limit)]

    def edge(end: float, beyond: RealArray) -> float | None:
        reach = np.abs(beyond - dip).min(initial=abs(end - dip))
        return band_edge(built.tarc_squared, dip, end, limit**2, float(reach), antenna.frequency)

    return edge(antenna.low, outside[outside < dip]), edge(antenna.high, outside[outside > dip])


def _band(built: _AsBuilt, low: float, high: float, may_be_outside: bool) -> ViewedBand:
    antenna = built.antenna
    if may_be_outside and not antenna.low <= low <= high <= antenna.high:
        return ViewedBand(low, high, None, None)
    edges = antenna.inside(low, "--band"), antenna.inside(high, "--band")
    worst, frequency = highest(built.tarc_squared, *edges, antenna.frequency)
    return ViewedBand(low, high, _decibels(worst), frequency)


def _marker(built: _AsBuilt, frequency: float, may_be_outside: bool) -> Marker:
    antenna = built.antenna
    if may_be_outside and not antenna.low <= frequency <= antenna.high:
        return Marker(frequency, None, (None,) * len(antenna.ports))
    at = np.array([antenna.inside(frequency, "--marker")])
    solution = untuned(antenna, built.feed, built.options, at, antenna.smoother(at))
    impedances = solution.voltages.value[0] / solution.currents.value[0]
    is_known = antenna.has_phase & (built.feed != 0) & np.isfinite(impedances)
    return Marker(
        frequency_hz=frequency,
        db=_decibels(built.tarc_squared(at)[0]),
        impedance_ohm=tuple(pair if known else None for pair, known in zip(pairs(impedances), is_known, strict=True)),
    )


def _trace(built: _AsBuilt, landmarks: Sequence[float]) -> Trace:
    """The curves to draw. They pass through the `landmarks`, and are broken at the gaps of the sweep."""
    antenna = built.antenna
    gaps = gaps_in(antenna.frequency)
    added = np.array([antenna.low, *landmarks, *(sum(gap) / 2 for gap in gaps)])
    added = added[(antenna.low <= added) & (added <= antenna.high)]
    kept = _peaks_and_dips(built.tarc_on_grid)
    frequency, order = np.unique(np.concatenate([built.grid[kept], added]), return_index=True)
    reflected = np.concatenate([built.reflected_on_grid[kept], built.reflected(added)])[order]
    for low, high in gaps:
        reflected[(low < frequency) & (frequency < high)] = np.nan

    driven = np.flatnonzero(built.feed)
    reflection = None
    if antenna.has_phase and built.options.draws:
        reflection = reflected[:, driven] / built.feed[driven]
    ports = tuple(antenna.ports[index] for index in driven)
    return Trace(frequency, built.tarc_of(reflected), reflection, ports, _reference(built))


def _peaks_and_dips(tarc: RealArray) -> IndexArray:
    """The points of a long curve that draw it alike: its ends, and the lowest and the highest of each stretch."""
    if len(tarc) <= _MOST_POINTS:
        return np.arange(len(tarc))
    length = -(-2 * len(tarc) // _MOST_POINTS)  # rounded up
    stretches = np.pad(tarc, (0, -len(tarc) % length), mode="edge").reshape(-1, length)
    starts = np.arange(0, len(tarc), length)
    return np.unique([0, *(starts + stretches.argmin(axis=1)), *(starts + stretches.argmax(axis=1)), len(tarc) - 1])


def _reference(built: _AsBuilt) -> float | None:
    """The impedance of the lines in ohms, if it is real, and the same for all ports and frequencies."""
    impedances = np.ravel(built.options.z0 or built.antenna.port_impedance.real)
    first = float(impedances[0].real)
    return first if np.allclose(impedances, first, rtol=1e-3) else None


def _warnings(built: _AsBuilt, low: float | None, high: float | None) -> Iterator[Notice]:
    """The faults of the file, and those of the data that make a figure of `view` doubtful."""
    for notice in built.antenna.notices:
        yield _NO_PHASE if notice.code == _NO_PHASE.code else notice
    if cause := _too_few_samples(built, low, high):
        yield Notice("coarse-grid", cause)
    if cause := _gain(built):
        yield Notice("non-passive", cause)


def _too_few_samples(built: _AsBuilt, low: float | None, high: float | None) -> str | None:
    """Where a band, a marker, the dip or an edge of its band lies in a gap of the sweep, or in too wide a step."""
    antenna = built.antenna
    points = [frequency for frequency in (built.dip, low, high, *built.options.marker) if frequency]
    asked = [*built.options.band, *zip(points, points, strict=True)]

    def is_needed(below: float, above: float) -> bool:
        return any(start < above and below < stop for start, stop in asked)

    gaps = gaps_in(antenna.frequency)
    for gap in gaps:
        if is_needed(*gap):
            return f"The sweep has no samples from {span(*gap)}, so the figures there are guesses. Sweep that part too."

    steps = np.abs(np.diff(antenna.s, axis=0)).max(axis=(1, 2))
    for index in np.flatnonzero((steps > _COARSE_STEP) & ~antenna.smoother.rational_steps):
        below, above = antenna.frequency[index : index + 2]
        could_hide_the_dip = built.dip is None and (below, above) not in gaps
        if is_needed(below, above) or could_hide_the_dip:
            return (
                f"S changes by {steps[index]:.2g} between the samples from {span(below, above)}, so the figures there "
                "depend on how they are joined. Sweep more points."
            )
    return _doubt_between_samples(built, asked or [(antenna.low, antenna.high)])


def _doubt_between_samples(built: _AsBuilt, asked: Sequence[tuple[float, float]]) -> str | None:
    """Where another curve through the samples gives clearly other figures."""
    antenna = built.antenna
    for low, high in asked:
        frequency = np.linspace(low, high, _FEWEST_POINTS if low < high else 1)
        for deviation in antenna.smoother.deviations(low, high):
            doubt = built.tarc_of(deviation(frequency, 0) @ built.feed)
            if doubt.max() > _DOUBT_THAT_MATTERS:
                near = frequency[np.argmax(doubt)]
                advice = solve_next_near(antenna.frequency, near)
                return (
                    f"Near {si(near, 'Hz', 4)} the samples leave the level open by {min(doubt.max(), 1):.2g}. {advice}"
                )
    return None


def _gain(built: _AsBuilt) -> str | None:
    """Where more comes back than was sent. Only samples count, since a spline may overshoot between them."""
    is_sample = np.isin(built.grid, built.antenna.frequency)
    tarc = np.where(is_sample, np.nan_to_num(built.tarc_on_grid), 0)
    top = int(np.argmax(tarc))
    if tarc[top] - _NOISE_PEAKS * built.antenna.smoother.noise <= amplitude_ratio(_MOST_GAIN_DB):
        return None
    suspects = "the calibration or the solver's convergence"
    if built.options.corrects_the_bench:
        suspects += ", and what was removed from the sweep"
    return (
        f"At {si(built.grid[top], 'Hz', 4)} the reflection is {amplitude_db(tarc[top]):+.2f} dB, but no antenna "
        f"returns more than it is sent. Check {suspects}."
    )
