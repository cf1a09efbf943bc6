"""A feed on its ports with their matching, which is the same for S-parameters and for operators."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from multiq_cli.antenna.port_matching import PortMatching
from multiq_cli.antenna.tapers import taper
from multiq_cli.board.reactances import part_with
from multiq_cli.core import Drive
from multiq_cli.core.arrays import ComplexArray, Mask, RealArray, norm, times
from multiq_cli.core.coupled import conductances, modes
from multiq_cli.core.jet import Jet
from multiq_cli.core.matching import ANY_LINE, Rule
from multiq_cli.core.matching_search import best_matching
from multiq_cli.core.network import AT_F0, NEGLIGIBLE, Matching
from multiq_cli.core.solve import Circuit, Solution
from multiq_cli.errors import InputError, counted, quoted
from multiq_cli.report.record import pairs
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.feeds import Feed


def weights(feed: Feed, ports: int) -> ComplexArray:
    """The feed's numbers for so many ports."""
    if feed.taper:
        return taper(feed.taper, ports, feed.sidelobe_db).astype(complex)
    if len(feed.values) != ports:
        raise InputError(
            f"the feed {quoted(feed.name)} has {counted(len(feed.values), 'entry')}, but the antenna has "
            f"{counted(ports, 'port')}. Give one number for each port, or choose ports with --ports."
        )
    return np.array(feed.values)


def rule_for(settings: Settings, reference: RealArray) -> Rule:
    """What the matching may choose, on ports whose file has this `reference` in ohms."""
    impedance = np.full(len(reference), settings.z0) if settings.z0 else reference
    source = Matching.source(impedance)
    return Rule(settings.match, source.r0, settings.r0_range or ANY_LINE, float(source.b[0]))


def live_ports(feed: ComplexArray, drive: Drive) -> Mask:
    """The ports that stay in the circuit. A zero in a voltage feed shorts its port, which then drops out."""
    return np.asarray((feed != 0) | (drive == "wave"))


@dataclass(frozen=True)
class Excitation:
    """A `feed` for all ports, and the `circuit` that applies it, which covers the `live` ports alone.

    `rule` chose the matching. It is None where the matching is given, as in built hardware.
    """

    feed: ComplexArray
    live: Mask
    circuit: Circuit
    rule: Rule | None

    @classmethod
    def matched(cls, y: ComplexArray, feed: ComplexArray, drive: Drive, rule: Rule) -> "Excitation":
        """The feed behind the best matching that the rule allows, on the admittance `y` (P, P)."""
        live = live_ports(feed, drive) | (rule.kind == "coupled")
        rule = replace(rule, reference=rule.reference[live])
        unit_feed = feed[live] / norm(feed)
        matching = best_matching(y[np.ix_(live, live)], unit_feed, drive, rule)
        return cls(feed, live, Circuit(unit_feed, drive, matching), rule)

    def rematched(self, y: Jet) -> "Excitation":
        """The feed with its matching chosen anew for a nearby admittance, or a stack of them, unless it is given."""
        if not self.rule:
            return self
        circuit = self.circuit
        matching = best_matching(self.of_live(y).value, circuit.feed, circuit.drive, self.rule, circuit.matching)
        return replace(self, circuit=replace(circuit, matching=matching))

    def of_live(self, matrices: Jet) -> Jet:
        """The rows and columns of the live ports."""
        if self.live.all():
            return matrices
        return matrices.map(lambda term: term[..., self.live, :][..., self.live])

    def solve(self, y: Jet, x: RealArray = AT_F0, idle: Jet | None = None) -> Solution:
        """The solution on the live ports, from matrices of all ports."""
        live_idle = None if idle is None else self.of_live(idle)
        return self.circuit.solve(self.of_live(y), x, live_idle)

    def voltages(self, y: ComplexArray) -> ComplexArray:
        """The voltages on all ports at f₀."""
        v = np.zeros(len(self.live), complex)
        v[self.live] = self.circuit.voltages(self.of_live(Jet((y,)))).value
        return v

    def absorbing(self, y: ComplexArray) -> Mask:
        """The driven ports that take in more power from their neighbours than they deliver."""
        if self.circuit.matching.couples_ports:
            return np.zeros(len(self.feed), bool)
        v = self.voltages(y)
        power = (v.conj() * times(y, v)).real
        return np.asarray((power < 0) & (self.feed != 0))

    def impedances(self, y: ComplexArray) -> tuple[tuple[float, float] | None, ...]:
        """Each port's active impedance in ohms; None where it is shorted, or draws no current."""
        v = self.voltages(y)
        z = v / times(y, v)
        is_known = self.live & np.isfinite(z)
        return tuple(pair if known else None for pair, known in zip(pairs(z), is_known, strict=True))

    def coupled_modes(self, y: Jet) -> tuple[RealArray, ComplexArray] | None:
        """Behind coupled generators, the modes' Q-factors, rising, and their feeds, if the data show every mode."""
        if not self.circuit.matching.couples_ports or conductances(y.value)[0] <= 0:
            return None
        return modes(y, self.circuit.matching, self.circuit.drive)

    def port_matchings(self, numbers: Sequence[int], f0: float) -> tuple[PortMatching, ...]:
        """Each port's line and shunt part. Without a matching, that part is a complex source's own."""
        matching = self.circuit.matching
        records = [PortMatching(number, None, None, None, None) for number in numbers]
        if matching.couples_ports:
            return tuple(records)

        shunts = matching.b
        if not shunts.any() and matching.susceptances:
            shunts = matching.susceptances[-1]
        for port, r0, b in zip(np.flatnonzero(self.live).tolist(), matching.r0.tolist(), shunts.tolist(), strict=True):
            is_a_part = abs(b * r0) / 2 > NEGLIGIBLE
            element, value = part_with("shunt", b, f0) if is_a_part else (None, None)
            records[port] = PortMatching(numbers[port], r0, b, element, value)
        return tuple(records)
