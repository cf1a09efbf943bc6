"""Tracks and parts that scikit-rf puts in front of an antenna, and that `--fixture` takes away as steps."""

from pathlib import Path

import numpy as np
import pytest
import skrf

from multiq_cli import InputError, SettingError, analyze
from tests.antenna.deembedding.test_planes import assert_same_antenna, behind, two_port
from tests.support.antennas import F0, SWEEP, random_array, save
from tests.support.cli import multiq

pytestmark = pytest.mark.usefixtures("here")

FEED = [1, 0.8j]
STEPS = "line 130ps 65ohm, shunt 1pF, series 2.7nH"
ANTENNA = random_array(2, 1)


def pads():
    gamma = 2j * np.pi * SWEEP  # so that a metre is a second
    medium = skrf.media.DefinedGammaZ0(skrf.Frequency.from_f(SWEEP, unit="Hz"), z0_port=50, z0=65, gamma=gamma)
    return medium.line(130e-12, "m") ** medium.shunt_capacitor(1e-12) ** medium.inductor(2.7e-9)


@pytest.mark.parametrize(
    "fixture",
    [
        ["2=cable.s2p", f"2={STEPS}"],
        f"2=block cable.s2p, {STEPS}",
        {2: ["cable.s2p", "line 130ps 65ohm", "shunt 1pF, shunt -, series 0R, series 2.7nH"]},
    ],
)
def test_files_and_steps_are_removed_in_the_order_given(fixture):
    save(two_port(SWEEP), "cable.s2p")
    measured = behind(ANTENNA, 2, two_port(SWEEP) ** pads())
    assert_same_antenna(analyze(measured, F0, FEED, fixture=fixture), analyze(ANTENNA, F0, FEED))


def test_a_file_whose_name_looks_like_a_step_is_read():
    Path(save(pads(), "pads.s2p")).rename("line 30ps")
    found = analyze(behind(ANTENNA, 1, pads()), F0, FEED, fixture="1=line 30ps")
    assert_same_antenna(found, analyze(ANTENNA, F0, FEED))
    assert found.settings["fixture"]["1"].startswith("sha256:")
    with pytest.raises(InputError, match="no such file"):
        analyze(ANTENNA, F0, FEED, fixture="1=line 2.s2p")


def test_a_baseline_is_compared_only_with_the_same_steps_however_they_are_spelt():
    Path("rig").mkdir()
    save(two_port(SWEEP), "rig/cable.s2p")
    save(behind(ANTENNA, 1, two_port(SWEEP) ** pads()), "rig/a.s2p")
    stated = ["rig/a.s2p", "--f0", F0, "--fixture", "1=rig/cable.s2p", "--fixture"]
    multiq("batch", *stated, f"1={STEPS}", "-o", "good.json")

    steps = "block cable.s2p, line 0.13ns 65R, shunt C 1000fF, series 2.7 nH"
    Path("rig/gate.toml").write_text(f'[[antenna]]\nfiles = "a.s2p"\nf0 = {F0}\nfixture = {{ 1 = "{steps}" }}\n')
    multiq("check", "--config", "rig/gate.toml", "--baseline", "good.json")
    other = multiq(
        "check", *stated, "1=line 130ps 65ohm, series 2.7nH, shunt 1pF", "--baseline", "good.json", code=None
    )
    assert other.exit_code != 0
    assert "(--fixture)" in other.output


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ("shunt ?", "free pad"),
        ("pi", "free pad"),
        ("shunt switch", "cannot hold a switch"),
        ("series 1:8pF", "tunable"),
        ("bridge 1nH", "cannot hold a bridge"),
        ("shunt 0R", "hides the antenna"),
        ("series coil", "'coil' cannot be read as a part"),
        ("line 30ps, shnut 1pF", "the step 'shnut 1pF' cannot be read"),
    ],
)
def test_a_step_that_cannot_be_removed_is_refused(steps, cause):
    with pytest.raises(SettingError, match=f"`fixture`: .*{cause}"):
        analyze(ANTENNA, F0, fixture={1: steps})
