"""Samples that are not the antenna's: dropouts, spikes and bursts of noise.

A resonance has tails, however narrow it is. A bad sample has none, so the curve is smooth once it is left out.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.core.coarse import CLEAN
from multiq_cli.core.rational import models, scatter_around_a_model
from multiq_cli.core.smoothing import FEWEST_TO_SMOOTH, roughness
from multiq_cli.core.spline import COEFFICIENTS
from multiq_cli.errors import Notice, counted
from multiq_cli.settings.readable import si, span

SPIKE = "a spike"

_FEWEST_TO_JUDGE = 9
_ZERO = 1e-9
_MOST_ZEROS = 0.5  # of a sweep; more are the response itself
_JUMP = 4  # times the step beside it

# Roughness is suspect above this, and so many times its median. One bad sample makes its neighbours rough too.
_LEAST_SPIKE = 1e-3
_SUSPECT = 8
_REACH = 3
_BESIDE = 4 * _REACH

_MOST_SPIKES_TOGETHER = 6
_LONGEST_CLUSTER_OF_SPIKES = 24
_MOST_CLUSTERS = 50
_SMOOTH_AGAIN = 3  # times the roughness beside it
_NO_TAILS = 1e-3  # of its own: in exact data the hole that it leaves is rougher than the rest

# How far a spike must lie from the curve: in S, and in units of the roughness that is left without it.
_SPIKE_THAT_MATTERS = 0.01
_SPIKE_IN_CLEAN_DATA = 300
_CLEAR_TOGETHER = 15
_CLEAR_AT_AN_END = 40
_POLE_ON_A_SAMPLE = 0.02  # of a step
_CLEAR_IN_A_SHORT_SWEEP = 100

_LEAST_BURST = 0.02
_SHORTEST_BURST = 12
_LONGEST_BURST = 1 / 3  # of the sweep
_EVEN_BURST = 0.2  # its median roughness over its largest

_EVEN_STEPS = 2  # the most by which they differ
_MOST_NAMED = 6


class BadSamples(NamedTuple):
    """The samples of one `kind` that stand together, by their `indices`."""

    kind: str
    indices: IndexArray


def bad_samples(frequency: RealArray, s: ComplexArray, reflections: ComplexArray) -> list[BadSamples]:
    """The bad samples of S (F, P, P), in order. `reflections` (F, P) are as the file has them, where a dropout is 0."""
    if len(frequency) < _FEWEST_TO_JUDGE:
        return []
    found = [BadSamples("a dropout to zero", run) for run in _dropouts(reflections)]
    kept = np.delete(np.arange(len(frequency)), indices_of(found))
    if len(kept) < _FEWEST_TO_JUDGE:
        return []
    rough = list(_rough_samples(frequency[kept], s[kept])) if len(kept) >= FEWEST_TO_SMOOTH else []
    if not rough and len(kept) <= COEFFICIENTS:
        rough = list(_off_the_model(frequency[kept], s[kept]))
    found += [BadSamples(kind, kept[indices]) for kind, indices in rough]
    found += _spikes_at_the_ends(frequency, s, np.delete(np.arange(len(frequency)), indices_of(found)))
    return sorted(found, key=lambda each: each.indices[0])


def indices_of(found: Sequence[BadSamples]) -> IndexArray:
    return np.unique(np.array([index for each in found for index in each.indices], int))


def left_out(frequency: RealArray, found: Sequence[BadSamples]) -> Notice:
    """The warning that names the bad samples."""
    places = []
    for kind, indices in found[:_MOST_NAMED]:
        first, last = frequency[indices[[0, -1]]]
        places.append(f"{kind} at {si(first, 'Hz')}" if first == last else f"{kind} from {span(first, last)}")
    if len(found) > _MOST_NAMED:
        places.append(f"{len(found) - _MOST_NAMED} more")
    return Notice(
        "bad-samples",
        f"Left out {counted(len(indices_of(found)), 'sample')} off the curve of the others: {', '.join(places)}. "
        "Sweep again, with more points there if a very narrow resonance is expected.",
    )


def _dropouts(reflections: ComplexArray) -> Iterator[IndexArray]:
    """Runs of exact zeros that the reflection jumps into. A perfect match is approached step by step."""
    for reflection in reflections.T:
        is_zero = np.abs(reflection) < _ZERO
        if is_zero.mean() > _MOST_ZEROS:
            continue
        for run in _runs(np.flatnonzero(is_zero), apart=1):
            sides = [reflection[: run[0]][::-1], reflection[run[-1] + 1 :]]
            jumps = [
                abs(side[0]) > max(_JUMP * abs(side[1] - side[0]), _LEAST_SPIKE) for side in sides if len(side) > 1
            ]
            if any(jumps) and not (len(run) == 1 and _are_slopes_of_a_dip(*sides)):
                yield run


def _are_slopes_of_a_dip(*sides: ComplexArray) -> bool:
    """Whether the reflection rises from its first sample on both sides, and about alike."""
    if any(len(side) < 2 or abs(side[0]) >= abs(side[1]) for side in sides):
        return False
    lower, higher = sorted(abs(side[0]) for side in sides)
    return bool(higher < _JUMP * lower)


def _off_the_model(frequency: RealArray, s: ComplexArray) -> Iterator[BadSamples]:
    """A spike among few clean samples. A rational model spends a pole on it, and the other samples agree without it."""
    if roughness(frequency, s).max() < _LEAST_SPIKE:
        return
    poles = scatter_around_a_model(frequency, s).poles_hz
    distance = np.abs(frequency[:, None] - poles).min(axis=1, initial=np.inf) / np.gradient(frequency)
    suspect = int(np.argmin(distance))
    if distance[suspect] > _POLE_ON_A_SAMPLE:
        return
    noise = scatter_around_a_model(np.delete(frequency, suspect), np.delete(s, suspect, axis=0)).rms
    if noise > CLEAN:
        return

    def predicted_without(samples: set[int]) -> ComplexArray:
        kept = np.delete(np.arange(len(frequency)), list(samples))
        return models(frequency[kept], s[kept], noise)[0](frequency[suspect])

    expected = predicted_without({suspect})
    miss = np.abs(s[suspect] - expected).max()
    neighbours = {max(suspect - 1, 0), min(suspect + 1, len(frequency) - 1)} - {suspect}
    doubt = max(np.abs(predicted_without({suspect, each}) - expected).max() for each in neighbours)
    if miss > max(_SPIKE_THAT_MATTERS, _CLEAR_IN_A_SHORT_SWEEP * max(noise, doubt)):
        yield BadSamples(SPIKE, np.array([suspect]))


def _spikes_at_the_ends(frequency: RealArray, s: ComplexArray, kept: IndexArray) -> Iterator[BadSamples]:
    """The first and the last sample hardly count in the roughness, so they are held to a cubic through the next."""
    if len(kept) <= COEFFICIENTS:
        return
    for end, *others in (kept[: _BESIDE + 1], kept[: -_BESIDE - 2 : -1]):
        x = (frequency[others] - frequency[end]) / np.ptp(frequency[others])
        if np.abs(x).min() * len(others) > _EVEN_STEPS:  # a spot frequency, far from the rest
            continue
        cubics = np.vander(x, _REACH + 1, increasing=True)
        values = s[others].reshape(len(others), -1)
        coefficients = np.linalg.lstsq(cubics, values)[0]
        misfit = np.abs(cubics @ coefficients - values).max()
        if np.abs(s[end].ravel() - coefficients[0]).max() > max(_SPIKE_THAT_MATTERS, _CLEAR_AT_AN_END * misfit):
            yield BadSamples(SPIKE, np.array([end]))


def _rough_samples(frequency: RealArray, s: ComplexArray) -> Iterator[BadSamples]:
    rough = roughness(frequency, s)
    usual = float(np.median(rough))
    clusters = _runs(np.flatnonzero(rough > max(_LEAST_SPIKE, _SUSPECT * usual)), apart=_BESIDE)
    for cluster in sorted(clusters, key=lambda each: -rough[each].max())[:_MOST_CLUSTERS]:
        first, last = cluster[[0, -1]]
        around = np.arange(max(first - _BESIDE, 0), min(last + _BESIDE + 1, len(rough)))
        outside = around[(around < first - _REACH) | (around > last + _REACH)]
        calm = max(rough[outside].max(initial=0), usual)
        peak = rough[cluster].max()
        if peak < _SUSPECT * calm:
            continue

        spikes: IndexArray = np.empty(0, int)
        if last - first < _LONGEST_CLUSTER_OF_SPIKES:
            allowed = np.clip(_SMOOTH_AGAIN * calm, _NO_TAILS * peak, peak / _SUSPECT)
            spikes = _spikes(frequency[around], s[around], allowed)
        if spikes.size and _stand_out(frequency[around], s[around], spikes, is_short=len(rough) <= COEFFICIENTS):
            yield from (BadSamples(SPIKE, run) for run in _runs(around[spikes], apart=1))
        elif _is_burst(frequency, rough, np.arange(first, last + 1), around):
            middle = around[max(0, (len(around) - COEFFICIENTS) // 2) :][:COEFFICIENTS]
            if scatter_around_a_model(frequency[middle], s[middle]).rms < _EVEN_BURST * _LEAST_BURST:
                continue  # resonances explain it
            yield BadSamples("a burst of noise", np.arange(first, last + 1))


def _spikes(frequency: RealArray, s: ComplexArray, allowed: float) -> IndexArray:
    """The fewest samples without which the roughness is as `allowed`. There are none if a resonance explains them."""

    def roughness_without(samples: list[int]) -> RealArray:
        return roughness(np.delete(frequency, samples), np.delete(s, samples, axis=0))

    spikes: list[int] = []
    rough = roughness_without(spikes)
    while rough.max() > allowed:
        if len(spikes) == _MOST_SPIKES_TOGETHER:
            return np.empty(0, int)
        rest = np.delete(np.arange(len(frequency)), spikes)
        suspects = rest[np.abs(np.arange(len(rest)) - np.argmax(rough)) <= 2 * _REACH].tolist()
        spikes.append(min(suspects, key=lambda sample: np.sum(roughness_without([*spikes, sample]) ** 2)))
        rough = roughness_without(spikes)
    for sample in list(spikes):
        others = [other for other in spikes if other != sample]
        if roughness_without(others).max() <= allowed:
            spikes = others
    if len(spikes) > 1 and _misfit_of_a_resonance(frequency, s) <= allowed:
        return np.empty(0, int)
    return np.sort(spikes)


def _stand_out(frequency: RealArray, s: ComplexArray, spikes: IndexArray, is_short: bool) -> bool:
    """Whether each spike is far from the curve of the others.

    A hole also hides a small step between an instrument's bands, or the resonance of a coarse sweep.
    """
    rest = np.delete(np.arange(len(frequency)), spikes)
    left = roughness(frequency[rest], s[rest]).max()
    if is_short and len(spikes) > 1:
        return False
    least = min(_SPIKE_THAT_MATTERS, _SPIKE_IN_CLEAN_DATA * left)
    if is_short or len(spikes) > 1:
        least = max(least, (_CLEAR_IN_A_SHORT_SWEEP if is_short else _CLEAR_TOGETHER) * left)
    for spike in spikes:
        nearest = rest[np.argsort(np.abs(rest - spike))[: _REACH + 1]]
        powers = np.vander((frequency[nearest] - frequency[spike]) / np.ptp(frequency), increasing=True)
        expected = np.linalg.solve(powers, s[nearest].reshape(len(nearest), -1))[0]
        if np.abs(s[spike].ravel() - expected).max() < least:
            return False
    return True


def _misfit_of_a_resonance(frequency: RealArray, s: ComplexArray) -> float:
    """The roughness that is left once one pole is taken out: S·(x − pole) is then smooth."""
    x = 2 * (frequency - frequency[0]) / np.ptp(frequency) - 1
    entries = s.reshape(len(s), -1)
    polynomials, _ = np.linalg.qr(np.vander(x, 2 * _REACH))

    def sharp_part(values: ComplexArray) -> ComplexArray:
        return np.asarray(values - polynomials @ (polynomials.T @ values))

    sharp = sharp_part(entries)
    pole = np.vdot(sharp, sharp_part(x[:, None] * entries)) / np.vdot(sharp, sharp)
    distance = (x - pole)[:, None]
    return float(roughness(frequency, sharp_part(distance * entries) / np.maximum(np.abs(distance), x[1] - x[0])).max())


def _is_burst(frequency: RealArray, rough: RealArray, inside: IndexArray, around: IndexArray) -> bool:
    """Whether these samples are evenly rough, between calm ones, and on steps that are no wider than those."""
    has_both_sides = around[0] < inside[0] - _REACH and inside[-1] + _REACH < around[-1]
    if not (has_both_sides and _SHORTEST_BURST <= len(inside) <= _LONGEST_BURST * len(rough)):
        return False
    steps = np.diff(frequency[around])
    level = np.median(rough[inside])
    return bool(
        level > max(_LEAST_BURST, _EVEN_BURST * rough[inside].max()) and steps.max() < _EVEN_STEPS * steps.min()
    )


def _runs(indices: IndexArray, apart: int) -> list[IndexArray]:
    """Rising indices, split wherever two are more than so far `apart`."""
    if not indices.size:
        return []
    return np.split(indices, np.flatnonzero(np.diff(indices) > apart) + 1)
