import numpy as np
import pytest

from multiq_cli import InputError, analyze
from tests.support.antennas import F0, codes, series_rlc


def table(tmp_path, frequency, efficiency):
    rows = [f"{f / 1e6},{100 * value}" for f, value in zip(frequency, efficiency, strict=True)]
    (path := tmp_path / "efficiency.csv").write_text("\n".join(["Frequency (MHz),Efficiency (%)", *rows]))
    return path


def test_a_constant_efficiency_scales_the_curvature():
    result = analyze(series_rlc(10), F0, rad_eff="81%", tarc_max=0.5)
    assert (result.q_tarc, result.tarc_f0) == pytest.approx((9, np.sqrt(0.19)), rel=1e-5)
    assert result.fbw_swept == pytest.approx(2 * np.sqrt(0.81 / 0.75 - 1) / 10, rel=1e-5)


def test_losses_that_leave_no_band_are_named_as_the_cause():
    (warning,) = analyze(series_rlc(10), F0, rad_eff=0.9).warnings
    assert warning.code == "no-bandwidth"
    assert "efficiency of 90.0 % alone puts it at 0.316" in warning.message


def test_the_curvature_of_a_table_enters_q(tmp_path):
    f = np.linspace(0.9e9, 1.1e9, 9)
    result = analyze(series_rlc(5), F0, rad_eff=table(tmp_path, f, 0.98 - 20 * (f / F0 - 1) ** 2))
    assert (result.q_tarc, result.rad_eff) == pytest.approx((np.sqrt(0.98 * 25 + 20), 0.98), rel=1e-5)


def test_a_table_is_never_extrapolated(tmp_path):
    path = table(tmp_path, [0.99e9, 1.01e9], [0.99, 0.99])
    assert codes(analyze(series_rlc(5), F0, rad_eff=path)) == {"band-edge"}
    with pytest.raises(InputError, match="outside the `rad_eff` table"):
        analyze(series_rlc(5), 1.05e9, rad_eff=path)


@pytest.mark.parametrize(("digits", "scatter"), [(3, 0), (4, 0), (9, 0.003)])
@pytest.mark.parametrize("f0", [0.99e9, 1e9, 1.005e9])
def test_the_rounding_and_scatter_of_a_dense_table_do_not_enter_q(tmp_path, digits, scatter, f0):
    f = np.linspace(0.7e9, 1.3e9, 121)
    values = 0.985 - 0.05 * (f / F0 - 1.1) ** 2 + np.random.default_rng(1).normal(0, scatter, len(f))
    result, lossless = (
        analyze(series_rlc(5), f0, rad_eff=each) for each in (table(tmp_path, f, values.round(digits)), 1)
    )
    assert result.q_tarc == pytest.approx(np.sqrt(0.9845 * lossless.q_tarc**2 + 0.05), rel=1e-3)


def test_the_columns_are_found_by_their_titles(tmp_path):
    (path := tmp_path / "a.csv").write_text("total eff,rad eff (dB),f_GHz\n0.1,-1,0.8\n0.2,-1,1.2")
    assert analyze(series_rlc(5), F0, rad_eff=path).rad_eff == pytest.approx(10**-0.1)


def test_a_plateau_is_not_bent_into_a_loss(tmp_path):
    path = table(tmp_path, np.array([0.7, 0.8, 0.9, 1.1, 1.2, 1.3]) * F0, [0.5, 0.99, 1, 1, 0.99, 0.5])
    assert analyze(series_rlc(5), F0, rad_eff=path).rad_eff == pytest.approx(1)
