"""`check` over a scan range, against the reflection of steered waves worked out from S."""

from pathlib import Path

import numpy as np
import pytest

import multiq_cli as mq
from tests.support.antennas import SAMPLES, load
from tests.support.cli import multiq

ROW = SAMPLES / "dipoles5_d0.500.s5p"
ARRAY = {"grid": 5, "spacing": "0.5lambda", "theta": "0:60:20"}


def tarc_of_waves(theta, frequencies):
    waves = np.exp(-1j * np.pi * np.arange(5) * np.sin(np.radians(theta)))
    return max(np.linalg.norm(load(ROW)[f"{f}mhz"].s[0] @ waves) / np.sqrt(5) for f in frequencies)


@pytest.mark.parametrize(
    ("limit", "frequencies"), [({"band": "950:1050MHz"}, (950, 1000, 1050)), ({"f0": 1e9}, (1000,))]
)
def test_the_worst_beam_counts_and_is_named(limit, frequencies):
    worst, theta = max((tarc_of_waves(theta, frequencies), theta) for theta in (0, 20, 40, 60))
    for share, passes in ((0.99, False), (1.01, True)):
        ((check,),) = [
            each.checks for each in mq.check(ROW, match="none", drive="wave", tarc_max=share * worst, **ARRAY, **limit)
        ]
        assert (check.passed, check.theta_deg, check.value) == (passes, theta, pytest.approx(worst, rel=1e-4))
        assert f"theta {theta} " in check.message


def test_the_matching_is_that_of_broadside_as_in_scan():
    scanned = mq.scan(ROW, 1e9, **ARRAY, plot=False)
    (found,) = mq.check(ROW, f0=1e9, max_q=100, tarc_max=0.9, **ARRAY)
    expected = [max(each.q_tarc for each in scanned), max(each.tarc_f0 for each in scanned)]
    assert [check.value for check in found.checks] == pytest.approx(expected)
    assert found.checks[1].built_value == pytest.approx(
        max(tarc_of_waves(theta, [1000]) for theta in (0, 20, 40, 60)), rel=1e-4
    )


def test_a_config_takes_the_scan_range_and_bad_ones_are_refused(here):
    Path("c.toml").write_text('[defaults]\ngrid = 5\nspacing = "0.5lambda"\ntheta = "0:60:30"\nf0 = "1GHz"\n')
    assert "θ 60°" in multiq("check", ROW, "--config", "c.toml", code=1).stdout
    assert "past the horizon" in multiq("check", ROW, "--config", "c.toml", "--theta", "100", code=2).stderr
    assert "has 4 elements" in multiq("check", ROW, "--config", "c.toml", "--grid", "2x2", code=3).stderr
