"""A feed on its ports with their matching, which is the same for S-parameters and for operators."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from multiq_cli.circuit.matching import NEGLIGIBLE, Matching, component
from multiq_cli.circuit.solve import Circuit, Drive
from multiq_cli.errors import InputError, Notice, counted, listed, quoted
from multiq_cli.matching.coupled import admittances, conductances, modes
from multiq_cli.matching.lines import ANY_LINE, Rule
from multiq_cli.matching.search import best_matching
from multiq_cli.results.records import CoupledMatching, PortMatching, pairs
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.feeds import Feed, as_text
from multiq_cli.settings.units import significant
from multiq_cli.theory.arrays import ComplexArray, Mask, RealArray, norm, times
from multiq_cli.theory.jet import Jet
from multiq_cli.theory.tapers import taper

_SUPERDIRECTIVE = 50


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
    source = Matching.source(np.full(len(reference), settings.z0) if settings.z0 else reference)
    return Rule(settings.match, source.r0, settings.r0_range or ANY_LINE, float(source.b[0]) if source.stages else 0.0)


def live_ports(feed: ComplexArray, drive: Drive) -> Mask:
    """A zero in a voltage feed shorts its port, which then drops out."""
    return np.asarray((feed != 0) | (drive == "wave"))


@dataclass(frozen=True)
class Excitation:
    """`circuit` covers the `live` ports alone.

    `rule` chose the matching. It is None where the matching is given, as in built hardware.
    """

    feed: ComplexArray
    live: Mask
    circuit: Circuit
    rule: Rule | None

    @classmethod
    def matched(cls, y: ComplexArray, feed: ComplexArray, drive: Drive, rule: Rule) -> "Excitation":
        live = live_ports(feed, drive) | (rule.kind == "coupled")
        rule, unit_feed = replace(rule, reference=rule.reference[live]), feed[live] / norm(feed)
        matching = best_matching(y[np.ix_(live, live)], unit_feed, drive, rule)
        return cls(feed, live, Circuit(unit_feed, drive, matching), rule)

    def of_live(self, y: Jet) -> Jet:
        """The rows and columns of the live ports."""
        return y if self.live.all() else y.map(lambda term: term[..., self.live, :][..., self.live])

    def voltages(self, y: ComplexArray) -> ComplexArray:
        """The voltages on all ports at f₀."""
        v = np.zeros(len(self.live), complex)
        v[self.live] = self.circuit.voltages(self.of_live(Jet((y,)))).value
        return v

    def absorbing(self, y: ComplexArray) -> Mask:
        """The driven ports that take in more power from their neighbours than they deliver."""
        v = self.voltages(y)
        power = (v.conj() * times(y, v)).real
        return np.asarray((power < 0) & (self.feed != 0) & (self.circuit.matching.transformer is None))

    def impedances(self, y: ComplexArray) -> tuple[tuple[float, float] | None, ...]:
        """Each port's active impedance in ohms; None where it is shorted, or draws no current."""
        v = self.voltages(y)
        z = v / times(y, v)
        return tuple(pair if known else None for pair, known in zip(pairs(z), self.live & np.isfinite(z), strict=True))

    def superdirectivity(self, y: ComplexArray) -> float:
        """How many times more power the ports' currents, or their voltages, would carry into each port alone."""
        v, one = self.voltages(y), np.eye(len(y))
        current, own = times(y, v), np.diag(np.linalg.inv(one + 50 * y))  # (1 + S)/2, with the others on 50 ohms
        z = 50 * own / (1 - own)
        return float(max(z.real @ np.abs(current) ** 2, (1 / z).real @ np.abs(v) ** 2) / np.vdot(v, current).real)

    def records(self, numbers: Sequence[int], f0: float) -> tuple[PortMatching, ...]:
        """Each port's line and shunt part. Without a matching, that part is a complex source's own."""
        matching, records = self.circuit.matching, []
        if matching.transformer:
            return tuple(PortMatching(port, None, None, None, None) for port in numbers)
        shunts = matching.stages[-1].value if matching.stages and not matching.b.any() else matching.b
        values = zip(matching.r0.tolist(), shunts.tolist(), strict=True)
        for port, live in zip(numbers, self.live, strict=True):
            r0, b = next(values) if live else (None, None)
            is_part = r0 and b and abs(b * r0) / 2 > NEGLIGIBLE
            records.append(PortMatching(port, r0, b, *(component("shunt", b, f0) if b and is_part else (None, None))))
        return tuple(records)

    def coupling(self, y: Jet, rad_eff: float) -> dict[str, Any]:
        """The fields that coupled generators add to a result. Losses lower each mode's Q as they do the feed's."""
        if not (matching := self.circuit.matching).transformer:
            return {}
        fields: dict[str, Any] = {
            "coupled_matching": CoupledMatching(*(tuple(map(tuple, each.tolist())) for each in admittances(matching)))
        }
        if conductances(y.value)[0] > 0:
            q, feeds = modes(y, matching, self.circuit.drive)
            fields |= {
                "q_modes": tuple((q * np.sqrt(rad_eff)).tolist()),
                "mode_feeds": tuple(map(pairs, feeds[[0, -1]])),
            }
        return fields

    def notices(self, y: ComplexArray, numbers: Sequence[int]) -> list[Notice]:
        """What the user should know of single ports."""
        notices, labels = [], np.array(numbers)
        if not self.live.all():
            notices.append(
                Notice(
                    "shorted-port",
                    f"A zero in a voltage feed is a short circuit, here on {listed('port', labels[~self.live])}. "
                    f"For a matched load instead, use --drive wave, or --ports {','.join(map(str, labels[self.live]))} "
                    f"with --feed {as_text(self.feed[self.live].tolist())}.",
                )
            )
        if (absorbing := self.absorbing(y)).any() and np.count_nonzero(self.feed) > 1:
            notices.append(
                Notice(
                    "absorbing-port",
                    f"With this feed, power flows from the array back into {listed('port', labels[absorbing])}, "
                    f"which passive parts cannot match. Try another feed{self._remedy()}.",
                )
            )
        if self.circuit.matching.transformer and conductances(y)[0] <= 0:
            notices.append(
                Notice(
                    "weak-mode",
                    "Some mode radiates less than the data can show, so it cannot be matched and there are no modes' "
                    "Q-factors. Use more accurate data, fewer --ports, or --match per-port.",
                )
            )
        if len(y) > 1 and (excess := self.superdirectivity(y)) > _SUPERDIRECTIVE:
            notices.append(
                Notice(
                    "superdirective",
                    f"The ports nearly cancel, and deliver only 1/{significant(excess, 2)} of what they would alone. "
                    "The least loss or error changes Q and the band of so superdirective a feed. Choose one whose "
                    "voltages on the antenna vary less from port to port.",
                )
            )
        return notices

    def _remedy(self) -> str:
        """Waves can be matched on every port, if each port has a matching of its own."""
        lacking = ["--drive wave"] * (self.circuit.drive != "wave")
        lacking += ["--match per-port"] * bool(self.rule and self.rule.kind != "per-port")
        return f", or {' with '.join(lacking)}" if lacking and self.rule else ""
