"""Files from real instruments and solvers behave as their table of sources says."""

import numpy as np
import pytest

from multiq_cli.files.networks import read_network
from multiq_cli.files.source import Source
from tests.support.antennas import SHARED, band_on_samples, codes, rows_of, shared, tarc_by_hand
from tests.support.cli import feed_of, multiq, result

FIELD = SHARED / "field"
ARGUMENTS = {row["file"]: row["args"].split() for row in rows_of(FIELD / "SOURCES.tsv")} if FIELD.is_dir() else {}
ONE_FREQUENCY = "icrh_west_front_face_comsol.s4p"


def analysed(start):
    folder = shared("field")
    (name,) = (name for name in ARGUMENTS if name.startswith(start))
    return result("analyze", folder / name, *ARGUMENTS[name])


@pytest.mark.parametrize("name", [name for name in ARGUMENTS if name != ONE_FREQUENCY])
def test_the_band_is_that_of_the_raw_samples(name):
    found = analysed(name)
    assert (abs(found["fbw_corrected"] / found["fbw_swept"] - 1) > 0.1) == ("prediction-off" in codes(found))
    raw = read_network(Source(str(FIELD / name))).network
    raw = raw.subnetwork(list(range(found["ports"])))
    matching = [[port[key] for port in found["matching"]] for key in ("r0_ohm", "b_siemens")]
    tarc = np.array(
        [
            tarc_by_hand(y, f, found["f0_hz"], feed_of(found), "voltage", *matching)
            for f, y in zip(raw.f, raw.y, strict=True)
        ]
    )
    if np.count_nonzero((found["f_low_hz"] < raw.f) & (raw.f < found["f_high_hz"])) >= 4:
        low, high = band_on_samples(raw.f, tarc, found["f0_hz"], 0.2)
        assert found["fbw_swept"] == pytest.approx((high - low) / found["f0_hz"], rel=0.05)


@pytest.mark.parametrize("start", ["lwa1", "mwa_tile", "icrh_strap_array"])
def test_q_predicts_the_band_of_a_real_array(start):
    found = analysed(start)
    assert found["fbw_corrected"] == pytest.approx(found["fbw_swept"], rel=0.1)


@pytest.mark.parametrize(
    ("start", "due", "undue"),
    [
        ("icrh_titan", "wave-definition", "non-passive"),
        ("icrh_tomas", "file-repaired", "non-passive"),
        ("strap_6port", "unmeasured-ports", "non-reciprocal"),
        ("horn", "unmeasured-ports", "non-passive"),
        ("ring_slot", "noisy", "coarse-grid"),
        ("gnss", "prediction-off", "noisy"),
        ("magnetic_loop_20m_nanovna_uncalibrated", "non-passive", "noisy"),
    ],
)
def test_the_warnings(start, due, undue):
    assert codes(analysed(start)) & {due, undue} == {due}


def test_a_narrow_feature_is_resolved_and_rounded_frequencies_are_smoothed():
    gnss = analysed("gnss")
    assert (gnss["q_tarc"], gnss["q_fbw"]) == pytest.approx((34, 67), rel=0.04)
    assert analysed("magnetic_loop_20m_nanovna_qt")["q_tarc"] == pytest.approx(139, rel=0.02)


def test_one_frequency_is_refused():
    assert "needs a sweep" in multiq("analyze", shared("field") / ONE_FREQUENCY, code=3).stderr
