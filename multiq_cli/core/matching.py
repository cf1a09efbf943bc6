"""The line impedances and shunt susceptances that give the lowest TARC at f₀, in closed form."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from multiq_cli.core import Drive
from multiq_cli.core.arrays import ComplexArray, RealArray, diagonal, solve, times
from multiq_cli.core.coupled import coupled
from multiq_cli.core.network import Matching, Reactances

Kind = Literal["per-port", "shared", "tune", "none", "coupled"]

# Stands in for "unbounded", so that a port without any conductance still gets a finite line.
ANY_LINE = (1e-9, 1e12)

_NEWTON_STEPS = 60
_CONVERGED = 1e-11
_MOST_SHRINKING = 0.9  # of an entry, in one step


@dataclass(frozen=True)
class Rule:
    """What the matching may choose. `reference` (P,) is the line of a port where it may not, in ohms.

    A complex source adds its own `susceptance` to such a line, in siemens.
    """

    kind: Kind
    reference: RealArray
    r0_range: tuple[float, float] = ANY_LINE
    susceptance: float = 0.0

    def untuned(self) -> Matching:
        return Matching.shunt(self.reference, np.zeros_like(self.reference))

    def with_source(
        self, y: ComplexArray, feed: ComplexArray, choose: Callable[[ComplexArray, "Rule"], Matching]
    ) -> Matching:
        """What `choose` finds for `y` beside the source's susceptance, which then is a stage of its own."""
        keeps_its_line = (feed == 0) | (self.kind in ("tune", "none"))
        of_source = np.where(keeps_its_line, self.susceptance, 0.0)
        chosen = choose(y + 1j * diagonal(of_source), replace(self, susceptance=0.0))
        return Matching(chosen.r0, (*chosen.stages, Reactances("shunt", of_source)))


def active_admittance(y: ComplexArray, v: ComplexArray) -> ComplexArray:
    """The admittance that each port shows while all are driven, (y v)ₚ / vₚ, in siemens."""
    return times(y, v) / v


def match_voltages(y: ComplexArray, v: ComplexArray, rule: Rule) -> Matching:
    """The global optimum for fixed port voltages, none of them zero.

    ‖a‖² − ‖b‖² does not depend on the matching, so the lowest TARC has the lowest ‖a‖², which
    separates by port.
    """
    if rule.kind == "none":
        return rule.untuned()
    active = active_admittance(y, v)
    b = -active.imag
    if rule.kind == "tune":
        return Matching.shunt(np.broadcast_to(rule.reference, b.shape), b)

    conductance = np.abs(active.real)
    if rule.kind == "shared":
        b = _mean_by_power(b, v)
        conductance = np.sqrt(_mean_by_power(np.abs(active + 1j * b) ** 2, v))
    r0 = 1 / np.maximum(conductance, np.finfo(float).tiny)
    return Matching.shunt(np.clip(r0, *rule.r0_range), b)


def reflectionless_voltages(y: ComplexArray, a: ComplexArray) -> ComplexArray:
    """The voltages at which waves `a`, none of them zero, can be matched perfectly on every port.

    v = x∘e^{i·arg a}, where x > 0 solves Mx − |a|²/x = 0 and M = Re(e^{−i·arg a}·y·e^{i·arg a}).
    Newton's method finds it for any strictly passive antenna; otherwise this is only a start.
    """
    phase = a / np.abs(a)
    power = np.abs(a) ** 2
    m = (phase.conj()[..., :, None] * y * phase[..., None, :]).real
    own_conductance = np.abs(np.diagonal(m, axis1=-2, axis2=-1))
    x = np.abs(a) / np.sqrt(np.maximum(own_conductance, 1e-15))
    for _ in range(_NEWTON_STEPS):
        step = solve(m + diagonal(power / x**2), power / x - times(m, x)).real
        overshoot = np.max(-step / x, axis=-1, keepdims=True) / _MOST_SHRINKING
        halvings = np.ceil(np.log2(np.maximum(overshoot, 1)))
        x = x + step / 2**halvings
        if np.max(np.abs(step / x)) < _CONVERGED:
            break
    return np.asarray(x * phase)


def estimate(y: ComplexArray, feed: ComplexArray, drive: Drive, rule: Rule) -> Matching:
    """A matching in closed form, for a feed without zeros.

    It is the best one under voltage drive, and under wave drive where it reaches TARC = 0.
    """
    if rule.kind == "coupled":
        return coupled(y)
    if rule.susceptance:
        return rule.with_source(y, feed, lambda loaded, plain: estimate(loaded, feed, drive, plain))
    if drive == "wave" and rule.kind != "none":
        feed = reflectionless_voltages(y, feed)
    return match_voltages(y, feed, rule)


def _mean_by_power(values: RealArray, v: ComplexArray) -> RealArray:
    """The mean over the ports with the weights |v|², repeated for each port."""
    power = np.abs(v) ** 2
    weight = power / power.sum(axis=-1, keepdims=True)
    return np.broadcast_to(np.sum(weight * values, axis=-1, keepdims=True), values.shape)
