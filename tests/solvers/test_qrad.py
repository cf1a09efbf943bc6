"""Operators of circuits whose Q is known."""

import zipfile

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from multiq_cli import InputError, analyze, dipoles
from multiq_cli.files.source import Source
from multiq_cli.solvers.operators import archives
from multiq_cli.solvers.operators.file import read_operators
from tests.support.antennas import F0, codes
from tests.support.cli import multiq, result

OMEGA = 2 * np.pi * F0

# A series circuit of 40 ohms with 600 ohms of inductive and 600 of capacitive reactance, and an idle unknown.
RLC = {
    "frequency_hz": F0,
    "Z": np.diag([40 + 0j, 1]),
    "dZ_domega": np.diag([1200j / OMEGA, 0]),
    "P": np.array([[1], [0]]),
}


def saved(path, **changes):
    arrays = {name: value for name, value in (RLC | changes).items() if value is not None}
    scipy.io.savemat(path, arrays) if path.suffix == ".mat" else np.savez(path, **arrays)
    return path


@pytest.mark.parametrize("name", ["a.npz", "a.mat"])
def test_a_series_circuit_has_its_textbook_q(tmp_path, name):
    found = result("qrad", saved(tmp_path / name))
    assert [found[field] for field in ("q_rad", "q_tarc", "q_zm", "fbw_predicted")] == pytest.approx(
        [15, 15, 15, 0.4 / 15]
    )
    assert (found["matching"][0]["r0_ohm"], found["fbw_swept"], found["warnings"]) == (pytest.approx(40), None, [])


def test_off_resonance_q_rad_counts_the_larger_energy(tmp_path):
    found = result("qrad", saved(tmp_path / "a.npz", Z=np.diag([40 + 200j, 1])))  # 700 against 500 ohms
    assert found["q_rad"] == pytest.approx(700 / 40)


def test_the_scaling_transforms_the_port_and_sparse_arrays_are_read(tmp_path):
    found = result("qrad", saved(tmp_path / "a.mat", D=[0.5, 3], P=scipy.sparse.csc_array([[1.0], [0]])))
    assert (found["q_rad"], found["matching"][0]["r0_ohm"]) == pytest.approx((15, 160))


def test_a_loss_matrix_gives_the_efficiency(tmp_path):
    found = result("qrad", saved(tmp_path / "a.npz", R_loss=np.diag([10, 0])), "--tarc-max", 0.6)
    assert (found["rad_eff"], found["q_rad"], found["q_tarc"]) == pytest.approx((0.8, 15, 12 * np.sqrt(0.8)))
    assert found["fbw_predicted"] == pytest.approx(2 * np.sqrt(0.36 - 0.2) / found["q_tarc"])
    assert codes(found) == {"constant-efficiency"}


def test_a_negative_energy_and_an_imperfect_match_are_warned_of(tmp_path):
    found = result("qrad", saved(tmp_path / "a.npz", dZ_domega=-RLC["dZ_domega"]), "--match", "none")
    assert (found["q_rad"], codes(found)) == (None, {"negative-energy", "imperfect-match"})


@pytest.mark.parametrize("termination", ["load", "open", "short"])
def test_idle_ports_end_as_they_do_in_a_sweep(tmp_path, termination):
    row = dipoles(count=3, spacing=0.3, start=0.9e9, stop=1.1e9, points=41, operators=(path := tmp_path / "a.npz"))
    expected = analyze(row.network, F0, ports="2,1", terminate=termination)
    found = result("qrad", path, "--ports", "2,1", "--terminate", termination)
    assert (found["q_tarc"], found["q_zm"]) == pytest.approx((expected.q_tarc, expected.q_zm), rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"dZ_domega": None}, "dZ_domega is missing"),
        ({"Z": np.ones((2, 3))}, "must be square"),
        ({"dZ_domega": np.eye(3)}, "dZ_domega has the shape"),
        ({"P": np.ones((3, 1))}, "P has the shape"),
        ({"P": np.zeros((2, 1))}, "a one in every column"),
        ({"D": np.ones(3)}, "D has the shape"),
        ({"Z": np.ones((2, 2))}, "singular"),
        ({"Z": np.diag([np.nan, 1])}, "not finite"),
        ({"frequency_hz": [1e9, 2e9]}, "one number"),
        ({"R_ohmic": np.eye(2)}, "only under the name R_loss"),
        ({"Z": np.array([{"a": 1}], object)}, "never loaded"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(tmp_path, changes, cause):
    assert cause in multiq("qrad", saved(tmp_path / "a.npz", **changes), code=3).stderr


@pytest.mark.parametrize("name", ["a.npz", "a.mat"])
def test_a_cut_file_is_refused(tmp_path, name):
    path = saved(tmp_path / name)
    path.write_bytes(path.read_bytes()[:230])
    assert "cut off" in multiq("qrad", path, code=3).stderr


def test_a_header_that_claims_more_than_the_file_holds_is_refused(tmp_path):
    path = saved(tmp_path / "a.npz", Z=None)
    with zipfile.ZipFile(path, "a") as archive, archive.open("Z.npy", "w") as member:
        np.lib.format.write_array_header_1_0(member, {"descr": "<c16", "fortran_order": False, "shape": (10**6, 10**6)})
    assert "too short for (1000000, 1000000)" in multiq("qrad", path, code=3).stderr


@pytest.mark.parametrize(
    ("name", "z"),
    [("a.npz", np.zeros((300, 300))), ("a.mat", np.zeros((300, 300))), ("a.mat", scipy.sparse.csc_array((10**6, 300)))],
    ids=["npz", "mat", "sparse"],
)
def test_operators_that_do_not_fit_in_memory_are_refused(tmp_path, monkeypatch, name, z):
    monkeypatch.setattr(archives, "free_memory", lambda: 2**20)
    assert "GiB is free" in multiq("qrad", saved(tmp_path / name, Z=z), code=3).stderr


@pytest.mark.parametrize("name", ["a.npz", "a.mat"])
def test_a_garbled_file_gives_operators_or_an_input_error(tmp_path, monkeypatch, name):
    monkeypatch.setattr(archives, "free_memory", lambda: 2**24)
    ports = scipy.sparse.csc_array([[1.0], [0]]) if name == "a.mat" else RLC["P"]
    content = saved(tmp_path / name, P=ports).read_bytes()
    chance = np.random.default_rng(0)
    refused = 0
    for place, value in zip(chance.integers(len(content), size=400), chance.bytes(400), strict=True):
        try:
            operators = read_operators(Source(name, content[:place] + bytes([value]) + content[place + 1 :]))
            assert operators.z.shape == (2, 2)
        except InputError:
            refused += 1
    assert refused > 50
