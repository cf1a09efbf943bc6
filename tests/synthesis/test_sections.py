import eseries
import pytest
from hypothesis import given
from hypothesis import strategies as st

from multiq_cli.synthesis.search.preferred_values import neighbours
from multiq_cli.synthesis.sections.forms import l_sections


@given(st.floats(1e-4, 1), st.floats(-0.3, 0.3), st.sampled_from([50, 75]))
def test_every_section_presents_the_generators_impedance(g, b, z0):
    sections = l_sections(complex(g, b), z0)
    assert len(sections) == 2 * (g * z0 <= 1) + 2 * ((1 / complex(g, b)).real <= z0)
    for near, series, far in sections.values():
        y = 1 / (1 / complex(g, b + near) + 1j * series) + 1j * far
        assert abs((1 - y * z0) / (1 + y * z0)) < 2e-4
        assert near == 0 or far == 0


@pytest.mark.parametrize("series", ["E12", "E24", "E96"])
def test_the_neighbours_are_those_of_the_standard(series):
    key = getattr(eseries, series)
    for n in range(400):
        value = 0.9001e-12 * 1.007**n
        expected = [eseries.find_less_than(key, value), eseries.find_greater_than(key, value)]
        assert neighbours(value, series) == pytest.approx(expected, rel=1e-9, abs=0)
