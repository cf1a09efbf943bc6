"""What the user should know of a feed: ports that it shorts, ports that absorb, and modes that hardly radiate."""

from collections.abc import Iterator, Sequence

import numpy as np

from multiq_cli.antenna.doubts.concerns import EVERYTHING, Concern
from multiq_cli.antenna.excitation import Excitation
from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray, times
from multiq_cli.core.coupled import conductances
from multiq_cli.errors import Notice, listed
from multiq_cli.settings.feeds import as_text
from multiq_cli.settings.readable import significant
from multiq_cli.shells import for_shell

_SUPERDIRECTIVE = 50


def feed_warnings(
    excitation: Excitation, y: ComplexArray, numbers: Sequence[int], concerns: Concern = EVERYTHING
) -> Iterator[Notice]:
    """The warnings about an excitation of the admittance `y`, whose ports the user knows by these `numbers`."""
    labels = np.array(numbers)
    if not excitation.live.all():
        live_ports = ",".join(map(str, labels[excitation.live]))
        live_feed = as_text(excitation.feed[excitation.live].tolist())
        yield Notice(
            "shorted-port",
            f"A zero in a voltage feed is a short circuit, here on {listed('port', labels[~excitation.live])}. "
            f"For a matched load instead, use --drive wave, or --ports {for_shell(live_ports)} "
            f"with --feed {for_shell(live_feed)}.",
        )
    absorbing = excitation.absorbing(y)
    if Concern.IDEAL_MATCH in concerns and absorbing.any() and np.count_nonzero(excitation.feed) > 1:
        yield Notice(
            "absorbing-port",
            f"With this feed, power flows from the array back into {listed('port', labels[absorbing])}, "
            f"which passive parts cannot match. Try another feed{_remedy(excitation)}.",
        )
    if excitation.circuit.matching.couples_ports and conductances(y)[0] <= 0:
        yield Notice(
            "weak-mode",
            "Some mode radiates less than the data can show, so it cannot be matched and there are no modes' "
            "Q-factors. Use more accurate data, fewer --ports, or --match per-port.",
        )
    excess = superdirectivity(y, excitation.voltages(y)) if len(y) > 1 else 1.0
    if Concern.OWN_VOLTAGES in concerns and excess > _SUPERDIRECTIVE:
        yield Notice(
            "superdirective",
            f"The ports nearly cancel, and deliver only 1/{significant(excess, 2)} of what they would alone. "
            "The least loss or error changes Q and the band of so superdirective a feed. Choose one whose "
            "voltages on the antenna vary less from port to port.",
        )


def superdirectivity(y: ComplexArray, v: ComplexArray) -> float:
    """How many times more power the ports' currents, or their voltages `v`, would carry into each port alone."""
    current = times(y, v)
    divided = np.diag(np.linalg.inv(np.eye(len(y)) + Z0 * y))  # z/(z + load) of each port alone
    z = Z0 * divided / (1 - divided)
    by_currents = z.real @ np.abs(current) ** 2
    by_voltages = (1 / z).real @ np.abs(v) ** 2
    return float(max(by_currents, by_voltages) / np.vdot(v, current).real)


def _remedy(excitation: Excitation) -> str:
    """Waves can be matched on every port, if each port has a matching of its own."""
    if not excitation.rule:
        return ""
    lacking = []
    if excitation.circuit.drive != "wave":
        lacking.append("--drive wave")
    if excitation.rule.kind != "per-port":
        lacking.append("--match per-port")
    return f", or {' with '.join(lacking)}" if lacking else ""
