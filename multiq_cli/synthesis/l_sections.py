"""Trying L-sections on an antenna, to find the widest band and the best preferred values."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import least_squares

from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.circuit.components import Modelled
from multiq_cli.circuit.matching import Ladder, component, immittance_of
from multiq_cli.circuit.solve import Circuit
from multiq_cli.errors import InputError
from multiq_cli.matching.sections import LADDER, Section, l_sections, ladder, neighbours
from multiq_cli.theory.arrays import NUDGE, ComplexArray, RealArray, norm, nudged, times
from multiq_cli.theory.jet import Jet

_MATCHED = 1e-3  # in TARC: sections this close to the best match compete by their band


class Workbench:
    """The ideally matched antenna, on which sections (live ports, 3) are tried."""

    def __init__(self, ideal: MatchedAntenna) -> None:
        self.ideal, self.z0 = ideal, ideal.settings.z0 or 50.0
        self._y = ideal.excitation.of_live(Jet((ideal.point.y.value,)))
        self._feed = ideal.excitation.feed[ideal.excitation.live]
        self._by_waves = ideal.settings.drive == "wave"
        self._driven = np.flatnonzero(self._feed).tolist()

    def built(self, sections: RealArray) -> MatchedAntenna:
        """The circuit as listed, driven by constant generator waves."""
        return self.ideal.behind(ladder(sections, self.z0))

    def ladders(self, sections: RealArray) -> list[Ladder]:
        """The sections as lossless parts."""
        f0 = self.ideal.point.f0
        stages = [
            [(at, *component(at, size, f0)) for at, size in zip(LADDER, own, strict=True) if size]
            for own in sections.tolist()
        ]
        return [tuple((at, Modelled(element, float(f"{size:.12g}"))) for at, element, size in own) for own in stages]

    def widest(self) -> RealArray:
        """Start with one form on all ports, then change one port's at a time until no change widens the band."""
        options = self._options(self.ideal)
        if not self.ideal.tarc_f0 < 1:
            raise InputError("with this feed the network gives out power, so nothing can match it. Check the data.")
        starts = np.zeros((4, len(self._feed), 3))
        for form, (port, forms) in product(range(4), options.items()):
            starts[form, port] = forms.get(form) or forms[form ^ 2]
        ranked = [self._ranked(self._settled(start)) for start in starts]
        least = min(each.reflection for each in ranked)
        best = max((each for each in ranked if each.reflection < least + _MATCHED), key=lambda each: each.merit)
        changed = True
        while changed:
            changed = False
            for port in self._driven:
                forms = (self._options(self.built(best.sections)) if self._by_waves else options)[port]
                for section in forms.values():
                    sections = best.sections.copy()
                    sections[port] = section
                    rival = self._ranked(self._settled(sections))
                    closer = rival.reflection < least - _MATCHED
                    if closer or (rival.reflection < least + _MATCHED and rival.merit > best.merit):
                        best, least, changed = rival, min(least, rival.reflection), True
        return best.sections

    def rounded(self, ideal: RealArray, series: str) -> RealArray:
        """Each part replaced by the preferred value above or below it, whichever gives the best match."""
        f0, sections = self.ideal.point.f0, ideal.copy()

        def choices(port: int) -> list[tuple[float, ...]]:
            parts = [
                [immittance_of(position, part[0], size, f0) for size in neighbours(part[1], series)]
                if value and (part := component(position, value, f0))
                else [0.0]
                for position, value in zip(LADDER, ideal[port].tolist(), strict=True)
            ]
            return list(product(*parts))

        before = None
        while before is None or not np.array_equal(before, sections):
            before = sections.copy()
            for port in self._driven:
                trials = np.repeat(sections[None], len(options := choices(port)), axis=0)
                trials[:, port] = options
                sections = trials[np.argmin(norm(self._reflected(trials)))]
        return sections

    def _options(self, matched: MatchedAntenna) -> dict[int, dict[int, Section]]:
        """The sections that match each driven port's active admittance in `tuned`."""
        v = matched.excitation.circuit.voltages(self._y).value
        active = times(self._y.value, v) / v
        if not all(abs(active[port].real) > 1e-12 * abs(active[port]) for port in self._driven):
            raise InputError("with this feed a port takes no power, so nothing can match it. Try another feed.")
        return {port: l_sections(complex(active[port]), self.z0) for port in self._driven}

    def _reflected(self, sections: RealArray) -> ComplexArray:
        """b/‖a‖ at f₀, for one set of sections or a stack of them."""
        a, b = Circuit(self._feed, self.ideal.settings.drive, ladder(sections, self.z0)).waves(self._y)
        return b.value / norm(a.value)[..., None]

    def _settled(self, sections: RealArray) -> RealArray:
        """Under wave drive a section turns its port's phase, which detunes the others: retune all together."""
        if not self._by_waves or not (used := sections != 0).any():
            return sections
        scale = np.broadcast_to(abs(self.z0) ** np.array([-1, 1, -1]), sections.shape)[used]

        def residuals(points: RealArray) -> RealArray:
            stack = np.zeros((len(points), *sections.shape))
            stack[:, used] = points * scale
            return self._reflected(stack).view(float)

        def residual(point: RealArray) -> RealArray:
            return np.asarray(residuals(point[None])[0])

        def jacobian(point: RealArray) -> RealArray:
            values = residuals(nudged(point))
            return np.asarray((values[:-1] - values[-1]).T / NUDGE)

        found = least_squares(residual, sections[used] / scale, jacobian, x_scale="jac", max_nfev=60)
        settled = sections.copy()
        settled[used] = found.x * scale
        if (trifles := np.abs(residuals(found.x * (1 - np.eye(len(scale)))) - found.fun).max(axis=1) < 1e-4).any():
            settled[used] *= ~trifles
        return settled

    def _ranked(self, sections: RealArray) -> "_Ranked":
        matched = self.built(sections)
        width, q = matched.width(matched.settings.tarc_max), matched.parabola.q if matched.parabola else np.inf
        merit = float(f"{width:.7g}"), -float(f"{q:.5g}")  # without a band, the lower Q wins
        return _Ranked(sections, float(norm(self._reflected(sections))), merit)


@dataclass(frozen=True)
class _Ranked:
    sections: RealArray
    reflection: float
    merit: tuple[float, float]
