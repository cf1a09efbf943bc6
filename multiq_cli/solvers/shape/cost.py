"""What the search for a shape makes small."""

from dataclasses import dataclass

import numpy as np

from multiq_cli.core import Drive
from multiq_cli.core.arrays import ComplexArray, RealArray, inner, norm, times
from multiq_cli.core.matching import Rule, estimate
from multiq_cli.core.qfactor import q_rad
from multiq_cli.core.solve import Circuit
from multiq_cli.solvers.shape.cutting import Forms

_MISMATCH = 5  # reflection lowers Q, so it must cost more than it saves
_UNDEFINED = 1e3  # the cost of a shape that has no Q


@dataclass(frozen=True)
class Cost:
    """The cost of shapes under one `drive`, each behind the matching that the `rule` gives it."""

    drive: Drive
    rule: Rule

    def __call__(self, forms: Forms, feed: ComplexArray) -> RealArray:
        """ln max(Q_TARC, Q_rad) and a charge for reflection, for many shapes or many feeds (..., P) at once.

        Q_TARC alone could be made small by a double resonance that gives no band, or by loss.
        """
        y = forms.y
        circuit = Circuit(feed, self.drive, estimate(y.value, feed, self.drive, self.rule))
        solution = circuit.solve(y)
        v = solution.voltages.value
        sent = norm(solution.incident.value)
        power = inner(v, solution.currents.value)
        accepted = power.real
        radiated = accepted
        if forms.lost is not None:
            radiated = accepted - inner(v, times(forms.lost, v)).real
        stored = inner(v, times(forms.stored, v)).real

        q_tarc = norm(solution.reflected.terms[1]) / sent * np.sqrt(radiated / accepted)
        q = np.maximum(q_tarc, q_rad(stored, power.imag, radiated))
        cost = np.log(q) - _MISMATCH * np.log(accepted / sent**2)
        return np.where(np.isfinite(cost), cost, _UNDEFINED)
