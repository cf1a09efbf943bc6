"""Lossless L-sections for one frequency: the forms with the widest band, and the best preferred values."""

from itertools import product
from typing import NamedTuple

import numpy as np
import scipy

from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.board.components import Modelled
from multiq_cli.board.reactances import immittance_of, part_with
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.board.steps.step import Ladder
from multiq_cli.core import Z0, Position
from multiq_cli.core.arrays import NUDGE, ComplexArray, RealArray, norm, nudged, times
from multiq_cli.core.jet import Jet
from multiq_cli.core.solve import Circuit
from multiq_cli.errors import InputError
from multiq_cli.synthesis.search.preferred_values import neighbours
from multiq_cli.synthesis.sections.forms import POSITIONS, Section, l_sections, matching_of

_FORMS = 4  # the shunt part first or last, each with two signs
_OTHER_ORDER = 2  # the bit of a form's number that tells which part is first
_MATCHED = 1e-3  # in TARC: sections this close to the best match compete by their band
_NO_POWER = 1e-12  # a port's conductance as a share of its admittance
_TRIFLE = 1e-4  # a part that does less to the reflection is left out
_MOST_RETUNING_STEPS = 60


class _Candidate(NamedTuple):
    """Sections with their reflection at f₀. A higher `merit` is a wider band, or without one a lower Q."""

    sections: RealArray
    reflection: float
    merit: tuple[float, float]


class SectionSearch:
    """Tries sections on an ideally matched antenna.

    Sections are (live ports, 3): the susceptance, reactance and susceptance at `POSITIONS`, of which one is zero.
    """

    def __init__(self, ideal: MatchedAntenna) -> None:
        self._ideal = ideal
        self._z0 = ideal.settings.z0 or Z0
        self._y = ideal.excitation.of_live(Jet((ideal.point.y.value,)))
        self._feed = ideal.excitation.feed[ideal.excitation.live]
        self._by_waves = ideal.settings.drive == "wave"
        self._driven = np.flatnonzero(self._feed).tolist()

    def built(self, sections: RealArray) -> MatchedAntenna:
        """The circuit as listed, driven by constant generator waves."""
        return self._ideal.behind(matching_of(sections, self._z0))

    def ladders(self, sections: RealArray) -> list[Ladder]:
        """The sections as lossless parts."""
        ladders: list[Ladder] = []
        for section in sections.tolist():
            fitted = [(position, size) for position, size in zip(POSITIONS, section, strict=True) if size]
            ladders.append(tuple(self._part(position, size) for position, size in fitted))
        return ladders

    def widest(self) -> RealArray:
        """Start with one form on all ports, then change one port's at a time until no change widens the band."""
        ideal_forms = self._forms(self._ideal)
        if not self._ideal.tarc_f0 < 1:
            raise InputError("with this feed the network gives out power, so nothing can match it. Check the data.")
        starts = [self._candidate(self._all_of_one_form(ideal_forms, form)) for form in range(_FORMS)]
        least = min(start.reflection for start in starts)
        matched = [start for start in starts if start.reflection < least + _MATCHED]
        best = max(matched, key=lambda start: start.merit)

        changed = True
        while changed:
            changed = False
            for port in self._driven:
                forms = self._forms(self.built(best.sections)) if self._by_waves else ideal_forms
                for section in forms[port].values():
                    sections = best.sections.copy()
                    sections[port] = section
                    rival = self._candidate(sections)
                    is_closer = rival.reflection < least - _MATCHED
                    is_wider = rival.reflection < least + _MATCHED and rival.merit > best.merit
                    if is_closer or is_wider:
                        best = rival
                        least = min(least, rival.reflection)
                        changed = True
        return best.sections

    def rounded(self, exact: RealArray, series: str) -> RealArray:
        """Each part replaced by the preferred value above or below it, whichever gives the best match."""
        sections = exact.copy()
        while True:
            before = sections.copy()
            for port in self._driven:
                parts = zip(POSITIONS, exact[port].tolist(), strict=True)
                choices = list(product(*(self._preferred(position, size, series) for position, size in parts)))
                trials = np.repeat(sections[None], len(choices), axis=0)
                trials[:, port] = choices
                sections = trials[np.argmin(norm(self._reflected(trials)))]
            if np.array_equal(before, sections):
                return sections

    def _part(self, position: Position, immittance: float) -> Lumped:
        element, value = part_with(position, immittance, self._ideal.point.f0)
        return Lumped(position, Modelled(element, float(f"{value:.12g}")))

    def _preferred(self, position: Position, immittance: float, series: str) -> list[float]:
        """The immittances of the preferred values next to a part."""
        if not immittance:
            return [0.0]
        f0 = self._ideal.point.f0
        element, value = part_with(position, immittance, f0)
        return [immittance_of(position, element, preferred, f0) for preferred in neighbours(value, series)]

    def _forms(self, matched: MatchedAntenna) -> dict[int, dict[int, Section]]:
        """For each driven port, the sections that match its active admittance, by the number of their form."""
        v = matched.excitation.circuit.voltages(self._y).value
        active = times(self._y.value, v) / v
        if not all(abs(active[port].real) > _NO_POWER * abs(active[port]) for port in self._driven):
            raise InputError("with this feed a port takes no power, so nothing can match it. Try another feed.")
        return {port: l_sections(complex(active[port]), self._z0) for port in self._driven}

    def _all_of_one_form(self, forms: dict[int, dict[int, Section]], form: int) -> RealArray:
        """That form on each port, or where a port lacks it the one with its parts in the other order."""
        sections = np.zeros((len(self._feed), len(POSITIONS)))
        for port, own in forms.items():
            sections[port] = own.get(form) or own[form ^ _OTHER_ORDER]
        return sections

    def _reflected(self, sections: RealArray) -> ComplexArray:
        """b/‖a‖ at f₀, for one set of sections or a stack of them."""
        circuit = Circuit(self._feed, self._ideal.settings.drive, matching_of(sections, self._z0))
        solution = circuit.solve(self._y)
        return solution.reflected.value / norm(solution.incident.value)[..., None]

    def _retuned(self, sections: RealArray) -> RealArray:
        """Under wave drive a section turns its port's phase, which detunes the others: retune all together."""
        used = sections != 0
        if not self._by_waves or not used.any():
            return sections
        ohms = abs(self._z0)
        scale = np.broadcast_to([1 / ohms, ohms, 1 / ohms], sections.shape)[used]

        def residuals(points: RealArray) -> RealArray:
            stack = np.zeros((len(points), *sections.shape))
            stack[:, used] = points * scale
            return self._reflected(stack).view(float)

        def residual(point: RealArray) -> RealArray:
            return np.asarray(residuals(point[None])[0])

        def jacobian(point: RealArray) -> RealArray:
            values = residuals(nudged(point))
            return np.asarray((values[:-1] - values[-1]).T / NUDGE)

        found = scipy.optimize.least_squares(
            residual, sections[used] / scale, jacobian, x_scale="jac", max_nfev=_MOST_RETUNING_STEPS
        )
        without_each_part = found.x * (1 - np.eye(len(scale)))
        effects = np.abs(residuals(without_each_part) - found.fun).max(axis=1)
        retuned = sections.copy()
        retuned[used] = np.where(effects < _TRIFLE, 0, found.x * scale)
        return retuned

    def _candidate(self, sections: RealArray) -> _Candidate:
        """The sections retuned and judged. Figures are rounded so that rounding errors decide no tie."""
        sections = self._retuned(sections)
        built = self.built(sections)
        width = built.width(built.settings.tarc_max)
        q = built.measured_parabola.q if built.measured_parabola else np.inf
        merit = float(f"{width:.7g}"), -float(f"{q:.5g}")
        return _Candidate(sections, float(norm(self._reflected(sections))), merit)
