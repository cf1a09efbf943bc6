"""Tolerances as parts are sold, a level for each band, and ports that have no band."""

import numpy as np
import pytest
import skrf

from multiq_cli import SettingError, design
from multiq_cli.settings.tolerance import Tolerance, tolerance
from tests.support.antennas import SAMPLES

DIPOLE = SAMPLES / "dipole.s1p"


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("2,5%", Tolerance(0.025)),
        ("0.02", Tolerance(0.02)),
        ("2%,0.1pF,0.3nH", Tolerance(0.02, 0.1e-12, 0.3e-9)),
        ("2,5%, 0,3nH", Tolerance(0.025, 0, 0.3e-9)),
        ("0,0.1pF", Tolerance(0, 0.1e-12)),
        ("1%;0,25pF", Tolerance(0.01, 0.25e-12)),
    ],
)
def test_a_tolerance_is_read_as_it_is_meant(text, meant):
    assert tolerance(text) == meant


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"part_tolerance": "0.1pF"}, "no share"),
        ({"part_tolerance": "2%,3%"}, "twice"),
        ({"part_tolerance": "2%,1ohm"}, "no share, capacitance or inductance"),
        ({"band": "900:1000MHz@3dB"}, "not an efficiency"),
    ],
)
def test_a_bad_tolerance_or_level_is_refused(options, cause):
    with pytest.raises(SettingError, match=cause):
        design(DIPOLE, **options)


def test_by_default_a_small_capacitor_is_off_by_the_floor_that_it_is_sold_to():
    antenna = skrf.Network(DIPOLE)
    index = np.argmin(abs(antenna.f - 1e9))
    found = design(DIPOLE, f0=antenna.f[index], ladder="series 0.5pF", plot=False)
    unlucky = 0.5e-12 - 0.9 * 0.05e-12  # 5 % of a uniform spread lie below
    z = antenna.z[index, 0, 0] + 1 / (2j * np.pi * antenna.f[index] * unlucky)
    assert found.efficiency_p05_db == pytest.approx(10 * np.log10(200 * z.real / abs(z + 50) ** 2), abs=0.03)


def test_a_hard_band_with_a_low_level_leaves_more_to_an_easy_one():
    options = {"ladder": "shunt ?, series ?", "plot": False}
    alike = design(DIPOLE, band=["700:760MHz", "980:1020MHz"], **options)
    hard, easy = (band.efficiency_worst_db for band in alike.bands)
    found = design(DIPOLE, band=["700:760MHz@-9dB", "980:1020MHz@-1dB"], **options)

    margins = [band.efficiency_worst_db - band.level_db for band in found.bands]
    assert found.margin_db == pytest.approx(min(margins))
    assert found.margin_p05_db < found.margin_db
    assert min(margins) > min(hard + 9, easy + 1) + 0.5
    assert ("goal-missed" in [notice.code for notice in found.warnings]) == (min(margins) < 0)


def test_a_port_without_a_band_gets_no_parts_on_its_pads():
    found = design(SAMPLES / "dipoles2_d0.125.s2p", each=True, band="1=990:1010MHz", ladder="pi", plot=False)
    assert found.steps[1] == "shunt -, series 0R, shunt -"
