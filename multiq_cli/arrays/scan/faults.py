"""TARC at f₀ of an array as it will be built: with errors in its feed, and with elements that have failed."""

from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np

from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.arrays.scan.options import FeedErrors
from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray, inner
from multiq_cli.core.jet import Jet
from multiq_cli.core.network import AT_F0
from multiq_cli.core.solve import wave_matrices
from multiq_cli.errors import InputError, counted

_DRAWS = 4000
_SEED = 0
_SHARE_BELOW = 0.95
_NEPERS_PER_DB = np.log(10) / 20

_MOST_ENTRIES_TO_TRY_ALL = 4_000_000  # sets of failed elements, times the square of their size
_STARTS = 16
_GAIN = 1e-12


@dataclass(frozen=True)
class HeldMatching:
    """An antenna behind its matching at f₀, for any feed on its live ports.

    `to_waves` (P, P) turns a feed into the generators' waves a, and TARC² is aᴴ·`missed`·a/aᴴa.
    """

    to_waves: ComplexArray
    missed: ComplexArray

    @classmethod
    def of(cls, matched: MatchedAntenna) -> "HeldMatching":
        circuit = matched.excitation.circuit
        y = matched.excitation.of_live(Jet((matched.point.y.value,)))
        to_incident, to_reflected = (each.value for each in wave_matrices(y, circuit.matching, AT_F0))
        to_voltages = np.linalg.inv(to_incident)
        one = np.eye(len(to_voltages))
        if matched.settings.ignore_loss:
            s = to_reflected @ to_voltages
            missed = s.conj().T @ s
        else:
            (radiating,) = matched.radiating_conductance(np.array([matched.f0]))
            missed = one - to_voltages.conj().T @ radiating @ to_voltages
        return cls(to_incident if circuit.drive == "voltage" else one, missed)

    def tarc_with_errors(self, feed: ComplexArray, errors: FeedErrors) -> float:
        """The TARC that 95 % of feeds stay below, where each entry has Gaussian errors of its own."""
        deviations = [errors.decibels * _NEPERS_PER_DB, 1j * np.radians(errors.degrees)]
        draws = np.random.default_rng(_SEED).normal(size=(_DRAWS, len(feed), 2))
        waves = (feed * np.exp(draws @ deviations)) @ self.to_waves.T
        squared = inner(waves, waves @ self.missed.T).real / inner(waves, waves).real
        return float(np.sqrt(np.quantile(squared, _SHARE_BELOW).clip(0)))

    def worst_failure(self, feed: ComplexArray, count: int) -> tuple[float, IndexArray]:
        """The highest TARC that was found with `count` generators that send nothing, and the indices of their ports."""
        waves = self.to_waves @ feed
        sending = np.flatnonzero(waves)
        if count >= len(sending):
            raise InputError(
                f"--failed {count} leaves no element that sends, since the feed drives "
                f"{counted(len(sending), 'port')}. Give a smaller number."
            )
        waves = waves[sending]
        shares = waves.conj()[:, None] * self.missed[np.ix_(sending, sending)] * waves
        failures = _Failures(shares.real, np.abs(waves) ** 2)
        sets = failures.candidates(count)
        squared = failures.tarc_squared(sets)
        worst = int(np.argmax(squared.round(12)))  # so that rounding errors do not choose between mirror images
        return float(np.sqrt(max(squared[worst], 0))), np.sort(sending[sets[worst]])


@dataclass(frozen=True)
class _Failures:
    """TARC² is the sum of the `missed` (P, P) over the elements that still work, over that of their `sent` (P,)."""

    missed: RealArray
    sent: RealArray

    def tarc_squared(self, sets: IndexArray) -> RealArray:
        """TARC² (K,) without each of some `sets` (K, count) of elements."""
        among_failed = self.missed[sets[:, :, None], sets[:, None]].sum(axis=(1, 2))
        missed = self.missed.sum() - 2 * self.missed.sum(axis=1)[sets].sum(axis=1) + among_failed
        return np.asarray(missed / (self.sent.sum() - self.sent[sets].sum(axis=1)))

    def candidates(self, count: int) -> IndexArray:
        """All sets of so many elements, or where those are too many, some that no exchange of one makes worse."""
        elements = np.arange(len(self.sent))
        if comb(len(elements), count) * count**2 <= _MOST_ENTRIES_TO_TRY_ALL:
            return np.array(list(combinations(elements.tolist(), count)), int)
        starts = np.argsort(-self._with_one_more([]))[:_STARTS]
        return np.array([self._grown_from(int(start), count) for start in starts])

    def _grown_from(self, first: int, count: int) -> list[int]:
        failed = [first]
        while len(failed) < count:
            failed.append(int(self._with_one_more(failed).argmax()))
        unchanged = 0
        while unchanged < count:
            mended = failed.pop(0)
            squared = self._with_one_more(failed)
            is_worse = squared.max() > squared[mended] + _GAIN
            failed.append(int(squared.argmax()) if is_worse else mended)
            unchanged = 0 if is_worse else unchanged + 1
        return failed

    def _with_one_more(self, failed: list[int]) -> RealArray:
        """TARC² (P,) if each element fails beside those that have `failed`, for which it is −∞."""
        works = np.ones(len(self.sent))
        works[failed] = 0
        own = self.missed @ works
        missed = works @ own - 2 * own + np.diag(self.missed)
        return np.where(works > 0, missed / (works @ self.sent - works * self.sent), -np.inf)
