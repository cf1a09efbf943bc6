"""The one solve on random boards: against `skrf.Circuit`, its balance of power, and its derivatives."""

from dataclasses import asdict

import numpy as np
import pytest

from multiq_cli import design
from multiq_cli.core.jet import Jet
from multiq_cli.core.solve import Circuit, scattering
from tests.support.antennas import F0, array_admittance, from_admittance, network, save
from tests.support.boards import rebuilt

SWEEP = np.linspace(0.9 * F0, 1.1 * F0, 21)
STRAYS = {"pad": "0.2pF", "via": "0.4nH", "inductor_cp": "0.07pF", "capacitor_esl": "0.3nH", "switch_ron": 2}


def any_part(rng):
    return rng.choice([f"{rng.uniform(2, 20):.2f}nH", f"{rng.uniform(1, 9):.2f}pF", f"{rng.uniform(5, 90):.0f}R"])


def any_step(rng, block):
    steps = [
        f"series {any_part(rng)}",
        f"shunt {any_part(rng)}",
        f"line {rng.uniform(5, 200):.0f}ps {rng.uniform(30, 90):.0f}ohm 0.2dB",
        f"shunt switch {any_part(rng)}/{rng.choice(['-', '0R', any_part(rng)])}",
        f"{rng.choice(['series', 'shunt'])} tuned 1.5pF/4pF",
        f"block {block}",
        "shunt -",
    ]
    return rng.choice(steps)


def any_board(seed, folder):
    """Three ports with bridges from the second to both others, the last of which may have no generator."""
    rng = np.random.default_rng(seed)
    not_reciprocal = np.array([[0.2, 0.5j], [0.7, -0.1j]]) * np.exp(-2j * SWEEP / F0)[:, None, None]
    block = save(network(SWEEP, not_reciprocal), folder / "block.s2p")

    def some_steps():
        return ", ".join(any_step(rng, block) for _ in range(rng.integers(1, 3)))

    first, second = any_part(rng), any_part(rng)
    ladder = {
        1: f"{some_steps()}, bridge {first} to 2, shunt switch 3nH/2pF",
        2: f"{some_steps()}, bridge {second} to 3, {some_steps()}, bridge {first} to 1, {some_steps()}",
        3: f"{some_steps()}, bridge {second} to 2, {some_steps()}",
    }
    y = array_admittance(3, seed)
    antenna = from_admittance(SWEEP, y(SWEEP))
    options = {"ladder": ladder, "band": ["0.99:1.0GHz", "1.0:1.01GHz"], "load": [3] if seed % 2 else None}
    return antenna, y, design(antenna, each=True, plot=False, **options, **STRAYS)


@pytest.mark.parametrize("seed", range(4))
def test_a_random_board(seed, tmp_path):
    antenna, y, found = any_board(seed, tmp_path)
    board, x = found.circuit, SWEEP / F0
    waves = np.where(np.isin(range(3), board.driven), [1, 0.5j, -0.3], 0)
    sent = waves[board.driven]
    for mode in (0, 1):
        s, delivered = rebuilt(antenna, asdict(found), mode)
        matching = board.matching(50.0, F0, mode)
        assert scattering(y(SWEEP), matching, x)[:, board.driven][:, :, board.driven] == pytest.approx(s, abs=1e-5)

        solution = Circuit(waves, "wave", matching).solve(Jet((y(SWEEP),)), x)
        in_the_antenna = solution.accepted_power - solution.heat_in_idle_loads
        assert in_the_antenna.value == pytest.approx((delivered @ sent @ sent.conj()).real, abs=1e-5)
        assert solution.reflected_power.value == pytest.approx(np.sum(np.abs(s @ sent) ** 2, axis=1), abs=1e-5)
        assert np.all(solution.heat_in_parts.value > 0)

    step = 1e-4
    around = np.array([1 - step, 1, 1 + step])
    circuit = Circuit(waves, "wave", matching)
    with_derivatives = circuit.solve(differenced(y(F0 * around), step)).mismatch
    swept = circuit.solve(Jet((y(F0 * around),)), around).mismatch.value
    assert with_derivatives.terms == pytest.approx(differenced(swept, step).terms, rel=1e-3, abs=1e-4)


def differenced(values, step):
    below, middle, above = values
    return Jet((middle, (above - below) / (2 * step), (above - 2 * middle + below) / step**2))


def test_a_lossless_board_burns_nothing():
    antenna = from_admittance(SWEEP, array_admittance(2, 0)(SWEEP))
    ladder = "line 70ps 80ohm, shunt 2pF, bridge 9nH, series 4nH"
    found = design(antenna, F0, "1,1j", ladder=ladder, pad="0.1pF", via="1nH", drive="wave", plot=False)
    assert found.bands[0].reflection_worst_db == pytest.approx(
        10 * np.log10(1 - 10 ** (found.efficiency_worst_db / 10))
    )
