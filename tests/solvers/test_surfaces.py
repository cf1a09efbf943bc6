"""The surface solver's parts, against brute force."""

import numpy as np
import pytest
from scipy.integrate import dblquad

from multiq_cli.core.jet import Jet
from multiq_cli.solvers.operators import reduction
from multiq_cli.solvers.operators.reduction import reduce_to_ports
from multiq_cli.solvers.shape.cutting import Cutter
from multiq_cli.solvers.shape.pixels import Region
from multiq_cli.solvers.surface.interpolation import swept
from multiq_cli.solvers.surface.model import Surface
from multiq_cli.solvers.surface.triangles import potentials
from tests.support.shapes import CENTRE, STRIP, plate, port, region, surface

pytestmark = pytest.mark.usefixtures("here")

MONOPOLE = (
    "cell = 15",
    plate((-30, -30, 0), (30, 30, 0)),
    plate((-2, 0, 0), (2, 0, 60)),
    port((-2, 0, 0), (2, 0, 0), (0, 0, 1)),
)


@pytest.mark.parametrize("point", [(0.3, 0.2, 0.05), (2, 1, 0), (-1, 0, 0), (0.5, -0.4, -0.7)])
def test_the_closed_form_of_a_triangles_potential_is_its_integral(point):
    corners = np.array([[0, 0, 0], [1, 0, 0], [0.2, 0.9, 0]])

    def mean(weight):
        def integrand(v, u):
            source = u * corners[1] + v * corners[2]
            return weight(source) / np.linalg.norm(source - point)

        return 2 * dblquad(integrand, 0, 1, 0, lambda u: 1 - u, epsabs=1e-7)[0]

    scalar, vector = potentials(corners[None], np.array([[point]], float))
    assert scalar.item() == pytest.approx(mean(lambda _: 1), rel=1e-5)
    assert vector[0, 0, 0] == pytest.approx(mean(lambda source: source[0]), rel=1e-5)


def test_z_is_symmetric_and_passive_and_its_slope_is_its_difference_quotient():
    solver = surface(*MONOPOLE)
    low, middle, high = (solver.operators(f) for f in (1e9 - 1e4, 1e9, 1e9 + 1e4))
    assert middle.z == pytest.approx(middle.z.T, abs=1e-9)
    radiation = np.linalg.eigvalsh(middle.z.real)
    assert radiation[0] > -1e-5 * radiation[-1]
    assert np.abs((high.z - low.z) / (4e4 * np.pi) - middle.dz_domega).max() < 1e-7 * np.abs(middle.dz_domega).max()


def test_an_edge_of_n_triangles_carries_one_function_less():
    solver = surface(*MONOPOLE)
    counts = np.bincount(solver.mesh.sides.ravel())
    assert (counts.max(), len(solver.basis)) == (3, np.sum(counts - 1))


def test_single_precision_with_refinement_gives_what_double_does(monkeypatch):
    operators = surface("conductivity = 1e5", *MONOPOLE).operators(1e9)
    monkeypatch.setattr(reduction, "_LARGE", 0)
    expected = np.linalg.solve(operators.z + operators.r_loss.toarray(), operators.indexing)
    assert np.abs(reduce_to_ports(operators).currents - expected).max() < 1e-9 * np.abs(expected).max()


def test_a_sweep_from_a_few_frequencies_is_that_of_solving_each():
    solver, frequency, asked = surface("conductivity = 1e6", STRIP, CENTRE), np.linspace(0.5e9, 2e9, 31), []

    def solve(f):
        asked.append(f)
        return solver.admittance(f, reduce_to_ports(solver.operators(f)))

    s, count = swept(solve, frequency, {}, 50)[:, 0, 0], len(asked)
    y = np.array([solve(f).value.item() for f in frequency])
    assert count <= 10
    assert s == pytest.approx((1 - 50 * y) / (1 + 50 * y), abs=1e-4)


def test_a_sweep_finds_a_sharp_resonance_between_its_first_frequencies():
    def solve(f):
        x = f / 1e9
        z = [
            (60 + 300j * (x - 1 / x), 300j * (x + 1 / x)),
            (200 + 2e5j * (x / 1.13 - 1.13 / x), 2e5j * (x / 1.13 + 1.13 / x)),
        ]
        return Jet((np.array([[sum(1 / own for own, _ in z)]]), np.array([[sum(-slope / own**2 for own, slope in z)]])))

    frequency = np.linspace(0.8e9, 1.2e9, 801)
    y = np.array([solve(f).value.item() for f in frequency])
    assert swept(solve, frequency, {}, 50)[:, 0, 0] == pytest.approx((1 - 50 * y) / (1 + 50 * y), abs=1e-6)


def test_flipping_pixels_gives_what_solving_the_exported_shape_does():
    whole = Region(surface("conductivity = 1e6", *region(6, 4, (3, 3), (2, 0))))
    cutter = Cutter(whole.surface.operators(1e9), whole.owners)
    for pixel in (3, 9, 4, 12, 9, 17):
        cutter.flip(pixel)
    ahead = cutter.flipped(np.array([4, 7]))
    for n, pixel in enumerate((4, 7)):
        cut = cutter.shape ^ (np.arange(len(cutter.shape)) == pixel)
        direct = reduce_to_ports(Surface.of(whole.geometry(cut), 1e9, 1e9).operators(1e9))
        found = (*ahead.y.terms, ahead.stored, ahead.lost)
        for ours, expected in zip(found, (*direct.y.terms, direct.stored, direct.lost), strict=True):
            assert np.abs(ours[n] - expected).max() < 1e-4 * np.abs(expected).max()
