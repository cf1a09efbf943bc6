"""Predicting a design between the given ones, or saying why they allow none."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import skrf

from multiq_cli.antenna.opening import opened
from multiq_cli.core.admittance import renormalized
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.errors import InputError, counted, listed
from multiq_cli.files.networks import network_of
from multiq_cli.files.source import Source
from multiq_cli.files.variables.values import Value, without_noise
from multiq_cli.folders.explore.alignment import Curve
from multiq_cli.folders.explore.blend import Blend, best_blend
from multiq_cli.folders.explore.options import ExploreOptions
from multiq_cli.folders.explore.search import lowest, polished
from multiq_cli.folders.explore.space import Space, neighbours
from multiq_cli.folders.explore.study import Design, Study
from multiq_cli.folders.explore.trial import tried
from multiq_cli.folders.explore.weights import distances
from multiq_cli.settings.readable import exponent

MOST_DESIGNS = 300
"""A prediction rests on no more. Of sweeps that are large, fewer are taken."""

_FEWEST_OF_LARGE_SWEEPS = 25
_MOST_VALUES = 2**21  # of S, in all designs together
_MOST_VARIABLES = 12
_LEAST_SHARED = 0.5  # of the shortest sweep
_NEAR_F0 = 0.1
_POINTS_IN_A_BAND = 21
_SAME_SWEEP = 0.1  # in S, between two sweeps of one design
_FINEST = 3  # decades below a variable's range, to which a proposal is rounded at most


class NoPredictionError(Exception):
    """The designs allow no prediction. The message says why."""


def distinct(study: Study) -> tuple[Study, list[Design]]:
    """The complete designs, each set of values once, and the later ones that repeat such a set."""
    first: dict[object, Design] = {}
    repeats = []
    for design in study.complete:
        earlier = first.setdefault(frozenset(design.variables.items()), design)
        if earlier is design:
            continue
        repeats.append(design)
        if _difference(earlier.trial.network, design.trial.network) > _SAME_SWEEP:
            raise NoPredictionError(
                f"{earlier.name} and {design.name} have the same variables but other sweeps, so something else "
                "differs too. Name it with --variables, or leave one out."
            )
    return Study(list(first.values())), repeats


def _difference(first: skrf.Network, second: skrf.Network) -> float:
    if first.nports != second.nports:
        return math.inf
    return float(np.nan_to_num(np.abs(_curve(first)(np.log(second.f)) - _curve(second).values)).max())


def need_alike(study: Study) -> None:
    """Refuse designs that cannot be blended, whatever their variables."""
    networks = [design.trial.network for design in study.designs]
    if not all(design.trial.has_phase for design in study.designs):
        raise NoPredictionError("the data have no phase. Export complex data.")
    ports = sorted({network.nports for network in networks})
    if len(ports) > 1:
        raise NoPredictionError(f"the designs have from {ports[0]} to {ports[-1]} ports. Give those of one kind.")
    ends = np.log([network.f[[0, -1]] for network in networks])
    if ends[:, 1].min() - ends[:, 0].max() < _LEAST_SHARED * np.diff(ends).min():
        raise NoPredictionError("the sweeps share too few frequencies. Sweep all designs over one range.")
    free = len(study.free)
    count = len(study.designs)
    if not free:
        raise NoPredictionError(
            "no variable that is a number differs among the designs, and words are not interpolated."
        )
    if free > _MOST_VARIABLES:
        raise NoPredictionError(f"{free} variables are free, and the limit is {_MOST_VARIABLES}. Give fewer designs.")
    if count < free + 2:
        raise NoPredictionError(
            f"it takes {free + 2} designs to test one over the {listed('variable', study.free)}, and there are "
            f"{count}. Simulate {counted(free + 2 - count, 'more design')}."
        )


def nearest(study: Study, free_values: RealArray) -> Study:
    """As many designs as a prediction may rest on, around the one with these values."""
    size = max(design.trial.network.s.size for design in study.designs)
    most = int(np.clip(_MOST_VALUES // size, _FEWEST_OF_LARGE_SWEEPS, MOST_DESIGNS))
    if len(study.designs) <= most:
        return study
    apart = distances(study.space.places_of(free_values[None]), study.space.points)[0]
    return Study([study.designs[index] for index in np.sort(np.argsort(apart, kind="stable")[:most])])


def _reference(network: skrf.Network) -> RealArray:
    """One resistance (P,) for each port."""
    return np.asarray(np.median(network.z0.real, axis=0))


def _curve(network: skrf.Network, cables: ComplexArray | float = 1) -> Curve:
    s = renormalized(network.s, network.z0, _reference(network), network.s_def) / cables
    return Curve(np.log(network.f), s.reshape(len(s), -1))


class Predictor:
    """The designs between those of a study, which are distinct, complete and alike."""

    def __init__(self, study: Study, options: ExploreOptions) -> None:
        self.study = study
        self.space: Space = study.space
        self.options = options.but(variation=None, columns=None)
        self._designs = study.designs
        networks = [design.trial.network for design in study.designs]
        curves = [_curve(network, self._cables(network)) for network in networks]
        self.validated = best_blend(self.space.points, curves, self._judged_at)

    def _cables(self, network: skrf.Network) -> ComplexArray:
        """The turn (F, P, P) that `--delay` gives S. It does not move with a resonance, so it is no part of a blend."""
        delays = np.resize(self.options.delay, network.nports)
        turn = np.exp(-2j * np.pi * network.f[:, None, None] * np.add.outer(delays, delays))
        return np.asarray(turn.conj() if self.options.conjugate else turn)

    def _judged_at(self, index: int) -> RealArray:
        """The ln f at which the error of a left-out design counts: in the bands, or else near f₀."""
        design = self._designs[index]
        around_f0 = [(result.f0_hz * (1 - _NEAR_F0), result.f0_hz * (1 + _NEAR_F0)) for result in design.results]
        frequency = design.trial.network.f
        parts = []
        for low, high in self.options.band or around_f0:
            parts += [np.linspace(low, high, _POINTS_IN_A_BAND), frequency[(low <= frequency) & (frequency <= high)]]
        return np.asarray(np.log(np.unique(np.concatenate(parts))))

    def variables_at(self, free_values: RealArray) -> dict[str, Value]:
        """All variables of the design with these free ones."""
        variables = dict(self._designs[0].variables)
        given = self.space.values
        for column, value in enumerate(self.space.values_at(free_values)):
            if column not in self.space.free:
                value = round(value, 2 * _FINEST - exponent(float(np.ptp(given[:, column]))))
            variables[self.study.numbers[column]] = without_noise(value)
        return variables

    def design_at(self, free_values: RealArray) -> Design:
        """The predicted design, analysed as the given ones were."""
        variables = self.variables_at(free_values)
        network = self._network_at(self.space.places_of(free_values), variables)
        with opened(Source(network.name, held=network), self.options) as antenna:
            results, trial = tried(antenna, network, self.options)
        return Design([replace(result, variables=variables) for result in results], trial, self._designs[0].goal)

    def _network_at(self, place: RealArray, variables: Mapping[str, Value]) -> skrf.Network:
        """At the frequencies of the nearest design, as far as the others reach."""
        blend = self.validated.blend
        shares = blend.weights_at(place[None])[0]
        like = self._designs[int(np.argmax(shares))].trial.network
        s = blend.mixed(shares)(np.log(like.f))
        is_known = np.isfinite(s[:, 0])
        if not is_known.any():
            raise InputError("its resonance would lie outside the sweeps.")
        references = np.array([_reference(design.trial.network) for design in self._designs])
        reference = np.array([without_noise(ohms) for ohms in shares @ references])
        remarks = [
            f"Predicted by multiq explore from {len(self._designs)} designs, and not simulated. "
            f"Expect an error of {self.validated.rms:.2g} in S.",
            ", ".join(f"{name}={value}" for name, value in variables.items()),
        ]
        s = s[is_known].reshape(-1, like.nports, like.nports) * self._cables(like)[is_known]
        network = network_of("predicted", like.f[is_known], s, 50, remarks)
        network.z0 = np.tile(reference, (len(s), 1))
        return network

    def estimates(self, places: RealArray) -> RealArray:
        """The value (C,) at many places, quickly and roughly."""
        if self._waves is None:
            values = [each.value if each.goal == "tarc" else each.least_width for each in self._designs]
            return np.asarray(self.validated.blend.weights_at(places) @ np.array(values, float)).clip(0)
        log_f = np.log(np.concatenate([np.linspace(*band, _POINTS_IN_A_BAND) for band in self.options.band]))
        waves = self._waves.sampled(places, log_f)
        of_each_case = waves.reshape(len(places), len(log_f), len(self._designs[0].results), -1)
        return np.asarray(np.linalg.norm(of_each_case, axis=-1).max(axis=(1, 2)))

    @cached_property
    def _waves(self) -> Blend | None:
        """The blend of the reflected waves, which finds a dip that no given design has in the band."""
        curves = []
        for trial in (design.trial for design in self._designs):
            if trial.reflected is None or not np.isfinite(trial.reflected).all():
                return None
            curves.append(Curve(np.log(trial.frequency), np.hstack(list(trial.reflected))))
        blend = self.validated.blend
        return Blend.of(blend.points, curves, blend.shifts, blend.kernel)

    def is_inside(self, place: RealArray) -> bool:
        return not self.space.beyond(place)

    def best(self) -> Design:
        """The best design within the range. It is a given one where none between them is better."""
        sign = 1 if self.options.band else -1
        place = lowest(lambda places: sign * self.estimates(places), self.space.points, self.is_inside)
        if self._waves is None:
            place = polished(self._cost_at, place, self.is_inside)
        given = self.study.ranking[0]
        if self._cost_at(place) < given.cost:
            return self._tried[tuple(self._rounded(place))]
        return self.design_at(self.space.values[self._designs.index(given), self.space.free])

    @cached_property
    def _tried(self) -> dict[tuple[float, ...], Design]:
        return {}

    def _cost_at(self, place: RealArray) -> float:
        free_values = self._rounded(place)
        key = tuple(free_values)
        try:
            if key not in self._tried:
                self._tried[key] = self.design_at(free_values)
        except InputError:
            return math.inf
        return self._tried[key].cost

    def _rounded(self, place: RealArray) -> RealArray:
        """The free values at a place, with no more digits than anybody would type."""
        given = self.space.values[:, self.space.free]
        values = self.space.free_values_at(place)
        sizes = np.where(self.space.is_logarithmic, values, np.ptp(given, axis=0))
        rounded = [round(value, _FINEST - exponent(3 * size)) for value, size in zip(values, sizes, strict=True)]
        return np.asarray(np.clip(rounded, given.min(axis=0), given.max(axis=0)))

    def most_telling(self) -> dict[str, Value]:
        """The design to simulate for a better prediction: halfway across the widest gap where the errors are large."""
        points, (_, left_out, errors) = self.space.points, self.validated
        pairs: Sequence[tuple[int, int]] = neighbours(points)
        first, second = points[np.array(pairs).T]
        middles = (first + second) / 2
        errors_there = errors[distances(middles, points[left_out]).argmin(axis=1)]
        chosen = np.argmax(errors_there * np.linalg.norm(first - second, axis=1))
        return self.variables_at(self._rounded(middles[chosen]))
