import numpy as np
import pytest
import skrf

from tests.support.antennas import SAMPLES, near, sample_network
from tests.support.cli import feed_of, multiq, results

PATCHES = [SAMPLES / "patches16.s16p", "--f0", "2.4GHz", "--grid", "4x4", "--spacing", "62.46mm"]
FIVE = [SAMPLES / "dipoles5_d0.100.s5p", "--f0", "1GHz"]
ROW = ["--grid", 5, "--spacing", "0.1lambda"]


def test_a_grid_is_numbered_along_x_first():
    (found,) = results("scan", *PATCHES[:-1], "62.46mm,0.4lambda", "--theta", 30, "--phi", 60, "--feed", "triangle")
    port, k = np.arange(16), 2 * np.pi * 2.4e9 / 299792458
    phase = 0.5 * (k * 0.06246 * (port % 4) * 0.5 + 2 * np.pi * 0.4 * (port // 4) * np.sqrt(0.75))
    assert feed_of(found) == pytest.approx(np.minimum(port + 1, 16 - port) * np.exp(-1j * phase))
    assert (found["theta_deg"], found["phi_deg"]) == (30, 60)


@pytest.mark.parametrize(
    ("arguments", "sample", "returns"), [(PATCHES, 50, False), (FIVE + ROW, 60, True)], ids=["patches", "dipoles"]
)
def test_without_matching_tarc_and_vswr_are_those_of_scikit_rf(arguments, sample, returns):
    s = sample_network(arguments[0].name).s[sample : sample + 1]
    scanned = results("scan", *arguments, "--theta", "-90:90:30", "--match", "none", "--drive", "wave")
    for found in scanned:
        a = np.array(feed_of(found))
        assert found["tarc_f0"] == pytest.approx(np.linalg.norm(s[0] @ a) / np.linalg.norm(a), rel=1e-4)
        reflection, vswr = (
            convert(s, a.copy())[0] for convert in (skrf.network.s2s_active, skrf.network.s2vswr_active)
        )
        expected = [
            near(value.real, rel=2e-3) if abs(gamma) < 1 else None
            for gamma, value in zip(reflection, vswr, strict=True)
        ]
        assert found["active_vswr"] == expected
    assert any(None in found["active_vswr"] for found in scanned) == returns


def test_the_matching_is_that_of_broadside_unless_it_is_chosen_anew():
    fixed, anew = (results("scan", *PATCHES, "--theta", "20:45:20", *more) for more in ([], ["--rematch"]))
    (broadside,) = results("analyze", *PATCHES[:3])
    assert [found["theta_deg"] for found in fixed] == [20, 40, 45]
    assert all(found["matching"] == broadside["matching"] and found["tarc_f0"] > 0.1 for found in fixed)
    assert all(found["tarc_f0"] < 1e-6 and found["active_vswr"] == pytest.approx([1] * 16) for found in anew)


@pytest.mark.parametrize(
    "content", ["x_lambda\n0\n0.1\n0.2\n0.3\n0.4", "\n".join(f"{29.9792458 * n}mm,0,0" for n in range(5))]
)
def test_positions_from_a_file_equal_the_grid(tmp_path, content):
    (path := tmp_path / "places.csv").write_text(content)
    (free,), (row,) = (results("scan", *FIVE, *where, "--theta", 25) for where in (["--positions", path], ROW))
    assert feed_of(free) == pytest.approx(feed_of(row))


def test_a_position_without_a_unit_is_not_guessed(tmp_path):
    (path := tmp_path / "places.csv").write_text("0,0\n30,0\n")
    assert "line 2: '30' needs a unit" in multiq("scan", *FIVE, "--positions", path, code=3).stderr
