"""Antennas for tests, and textbook formulas that share no code with the package."""

import csv
import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import skrf

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "sample_data"
DATA = ROOT / "tests" / "data"
SHARED = ROOT.parent / "shared"
PAIR = SAMPLES / "dipoles2_d0.750.s2p"
F0 = 1e9
SWEEP = np.linspace(0.8e9, 1.2e9, 161)


def shared(folder):
    """A folder of files that may not be redistributed, or are too large to keep. The test is skipped without it."""
    if not (SHARED / folder).is_dir():
        pytest.skip(f"the {folder} files are not here")
    return SHARED / folder


def network(f, s, z0=50.0):
    return skrf.Network(frequency=skrf.Frequency.from_f(f, unit="Hz"), s=s, z0=z0, name="test")


def load(path):
    """A clean file through scikit-rf alone."""
    loaded = skrf.Network()
    loaded.read_touchstone(str(path))
    return loaded


@cache
def sample_network(name):
    return load(SAMPLES / name)


def from_admittance(f, y, z0=50.0):
    one = np.eye(y.shape[-1])
    return network(f, np.linalg.solve(one + z0 * y, one - z0 * y), z0)


def detuning(f, f0=F0):
    return f / f0 - f0 / f


def series_rlc(q, r=50.0, f=SWEEP):
    return from_admittance(f, (1 / (r * (1 + 1j * q * detuning(f))))[:, None, None])


def parallel_rlc(q, r=50.0, f=SWEEP):
    return from_admittance(f, ((1 + 1j * q * detuning(f)) / r)[:, None, None])


def array_admittance(ports, seed):
    """y(f) of a random, strictly passive and reciprocal array: Z = R + iωL + 1/(iωC), each positive definite."""
    rng = np.random.default_rng(seed)

    def definite(scale, coupling):
        root = np.eye(ports) + coupling * rng.normal(size=(ports, ports)) / np.sqrt(ports)
        return scale * (root @ root.T + 0.05 * np.eye(ports))

    r, xl, xc = definite(60, 0.25), definite(500, 0.03), definite(500, 0.03)

    def y(f):
        x = np.asarray(f)[..., None, None] / F0
        return np.linalg.inv(r + 1j * (xl * x - xc / x))

    return y


def random_array(ports, seed, z0=50.0, f=SWEEP):
    return from_admittance(f, array_admittance(ports, seed)(f), z0)


def tarc_by_hand(y, f, f0, feed, drive, r0, b):
    """TARC of one admittance matrix behind lines `r0` and shunt parts that have susceptance `b` at `f0`."""
    r0, b, feed = np.asarray(r0), np.asarray(b), np.asarray(feed, complex)
    loaded = y + 1j * np.diag(np.where(b > 0, b * f / f0, b * f0 / f))
    root = np.diag(np.sqrt(r0))
    k_i, k_r = (np.linalg.inv(root) + root @ loaded) / 2, (np.linalg.inv(root) - root @ loaded) / 2
    v = feed if drive == "voltage" else np.linalg.solve(k_i, feed)
    return np.linalg.norm(k_r @ v) / np.linalg.norm(k_i @ v)


def lines_and_shunts(result):
    return [port.r0_ohm for port in result.matching], [port.b_siemens for port in result.matching]


def near(expected, **tolerance):
    """`pytest.approx`, for a value that may be undefined."""
    return None if expected is None else pytest.approx(expected, **tolerance)


def codes(result):
    """The warning codes of a result, as a dataclass or as JSON."""
    if isinstance(result, dict):
        return {warning["code"] for warning in result["warnings"]}
    return {warning.code for warning in result.warnings}


def save(antenna, path):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(antenna.write_touchstone("test", return_string=True, form="ri"))
    return Path(path)


def reference_cases():
    return [json.loads(line) for line in (ROOT / "tests/expected.jsonl").read_text().splitlines()]


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines(), delimiter="\t"))


def band_on_samples(f, tarc, f0, limit):
    """The edges of the band around `f0`, by straight lines between samples."""
    edges = []
    for step in (-1, 1):
        n = int(np.argmin(abs(f - f0)))
        while tarc[n + step] < limit:
            n += step
        edges.append(np.interp(limit, tarc[[n, n + step]], f[[n, n + step]]))
    return edges
