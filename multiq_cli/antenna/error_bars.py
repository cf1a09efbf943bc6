"""How far Q_TARC can be trusted: what noise, clutter and ripple could do to it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.core.jet import Jet
from multiq_cli.core.qfactor import q_tarc
from multiq_cli.report.record import defined

_DRAWS = 64
_COSTLY_DRAWS = 24  # where each needs a search, or the matrices are large
_MANY_PORTS = 32
_LEAST_SHARE_OF_A_MODEL = 1e-4  # rational models share the rounding of their samples, which their spread cannot show


@dataclass(frozen=True)
class ErrorBars:
    """Standard deviations of the Q of one matched antenna. Each is None where there is no Q."""

    matched: MatchedAntenna

    @property
    def total(self) -> float | None:
        """The error bar that is reported: `own`, and all the difference that a ripple makes."""
        parabola = self.matched.parabola
        if not parabola or self.own is None:
            return None
        of_ripple = self.q_without_ripple - parabola.q if self.q_without_ripple else 0.0
        return math.hypot(self.own, of_ripple)

    @cached_property
    def own(self) -> float | None:
        """That of the antenna's own Q, from the noise and from the clutter that could not be told from the antenna."""
        matched = self.matched
        if not matched.point.decluttered:
            return self.measured
        return self._scatter(matched.parabola.q, matched.point.own_y_draws) if matched.parabola else None

    @cached_property
    def measured(self) -> float | None:
        """That of Q from the slope as measured, from the noise alone."""
        parabola = self.matched.measured_parabola
        return self._scatter(parabola.q, self.matched.point.y_draws) if parabola else None

    @cached_property
    def q_without_ripple(self) -> float | None:
        """Q_TARC as --deripple would give it, where the data have a ripple."""
        matched = self.matched
        if not matched.point.antenna.without_ripple:
            return None
        return defined(q_tarc(matched.tarc_squared_for(matched.point.cleaned().own_y, matched.rad_eff)))

    @cached_property
    def measured_q_without_ripple(self) -> float | None:
        """The same from the slope as measured, by which a ripple is judged."""
        matched = self.matched
        if not matched.point.antenna.without_ripple:
            return None
        return defined(q_tarc(matched.tarc_squared_for(matched.point.cleaned().y, matched.rad_eff)))

    def _scatter(self, q: float, y_draws: Callable[[int], Jet]) -> float:
        """The RMS distance from `q` of the Q that each draw of the admittance gives. A draw without one counts as 0."""
        matched, draws = self.matched, self._draws
        rad_eff = matched.rad_eff
        if rad_eff and not matched.beam:
            rad_eff = matched.point.antenna.efficiency.draws(matched.point.f0, draws)
        drawn = q_tarc(matched.tarc_squared_for(y_draws(draws), rad_eff))
        scatter = float(np.sqrt(np.mean((np.nan_to_num(drawn) - q) ** 2)))
        if matched.point.interpolation == "rational":
            return math.hypot(scatter, _LEAST_SHARE_OF_A_MODEL * q)
        return scatter

    @property
    def _draws(self) -> int:
        excitation = self.matched.excitation
        match = excitation.rule.kind if excitation.rule else "none"
        needs_a_search = excitation.circuit.drive == "wave" and match in ("shared", "tune")
        return _COSTLY_DRAWS if needs_a_search or len(excitation.live) > _MANY_PORTS else _DRAWS
