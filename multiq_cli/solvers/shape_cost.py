"""What the search for a shape makes small."""

from dataclasses import dataclass

import numpy as np

from multiq_cli.circuit.solve import Circuit, Drive
from multiq_cli.matching.lines import Rule, estimate
from multiq_cli.metrics.qfactor import q_rad
from multiq_cli.solvers.cutting import Forms
from multiq_cli.theory.arrays import ComplexArray, RealArray, inner, norm, times

_MISMATCH = 5  # reflection lowers Q, so it must cost more than it saves


@dataclass(frozen=True)
class Cost:
    drive: Drive
    rule: Rule

    def __call__(self, forms: Forms, feed: ComplexArray) -> RealArray:
        """ln max(Q_TARC, Q_rad) and a charge for reflection, for many shapes or many feeds (..., P) at once.

        Q_TARC alone could be made small by a double resonance that gives no band, or by loss.
        """
        y = forms.y
        circuit = Circuit(feed, self.drive, estimate(y.value, feed, self.drive, self.rule))
        solution = circuit.solve(y)
        v, reflected = solution.voltages, solution.reflected
        sent = norm(solution.incident.value)
        power = inner(v.value, solution.currents.value)
        radiated = power.real - (0 if forms.lost is None else inner(v.value, times(forms.lost, v.value)).real)
        q_tarc = norm(reflected.terms[1]) / sent * np.sqrt(radiated / power.real)
        q = np.maximum(q_tarc, q_rad(inner(v.value, times(forms.stored, v.value)).real, power.imag, radiated))
        cost = np.log(q) - _MISMATCH * np.log(power.real / sent**2)
        return np.where(np.isfinite(cost), cost, 1e3)
