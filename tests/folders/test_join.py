"""Pairwise sweeps, with the idle ports on loads, are submatrices of S."""

from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pytest

from multiq_cli import join
from tests.support.antennas import SWEEP, load, network, random_array, save
from tests.support.cli import multiq

pytestmark = pytest.mark.usefixtures("here")
WHOLE = network(SWEEP, random_array(4, 1).s * (1 - np.triu(np.full((4, 4), 0.1), 1)))


def pair(p, q, one_path=False):
    return network(SWEEP, WHOLE.s[:, [p - 1, q - 1]][:, :, [p - 1, q - 1]] * [1, not one_path])


@pytest.mark.parametrize("name", ["row4_p{}{}", "a P{}-P{}", "a_{}_{}", "v2_port{}_port{}", "array_4_{}to{}"])
def test_the_ports_are_read_from_the_names(name):
    files = [save(pair(*ports), name.format(*ports) + ".s2p") for ports in combinations(range(1, 5), 2)]
    assert "spread" in multiq("join", *files, "-o", "out.s4p").stderr
    assert load("out.s4p") == WHOLE


def test_a_glob_is_expanded_unless_a_file_has_that_name():
    for p, q in combinations(range(1, 4), 2):
        save(pair(p, q), f"row_p{p}{q}.s2p")
    save(pair(1, 4), "[a]_p14.s2p")
    save(pair(2, 4), "late/sweep.s2p")
    save(pair(3, 4), "other_p34.s2p")
    multiq("join", "row_p*.s2p", "[a]_p14.s2p", "2,4=late/*.s2p", "other_p3?.s2p", "-o", "out.s4p")
    assert load("out.s4p") == WHOLE


def test_both_directions_of_a_one_path_instrument_make_the_whole():
    assert join({ports: pair(*ports, one_path=True) for ports in permutations(range(1, 5), 2)}) == WHOLE


def test_one_direction_is_completed_only_on_request():
    save(pair(1, 2, one_path=True), "cable_30.s2p")
    assert "--symmetric" in multiq("join", "cable_30.s2p", "-o", "out.s2p", code=3).stderr
    multiq("join", "cable_30.s2p", "--symmetric", "-o", "out.s2p")
    assert np.allclose(load("out.s2p").s, WHOLE.s[:, [[0, 1], [1, 0]], 0])


def test_a_missing_pair_is_named_or_taken_as_zero():
    files = [f"{p},{q}={save(pair(p, q), f'{name}.s2p')}" for name, (p, q) in {"a": (1, 2), "b": (3, 2)}.items()]
    assert "pair 1 and 3" in multiq("join", *files, "-o", "out.s3p", code=3).stderr
    multiq("join", *files, "--missing", "zero", "-o", "out.s3p")
    assert np.allclose(load("out.s3p").s, WHOLE.s[:, :3, :3] * (1 - np.eye(3, k=2) - np.eye(3, k=-2)))
    assert "is an input" in multiq("join", files[0], "-o", "a.s2p", code=2).stderr


def test_a_misnamed_file_shows_in_the_spread():
    named = {"a_p12": pair(1, 2), "a_p13": pair(1, 3), "a_p23": network(SWEEP, 0.5 * pair(2, 3).s)}
    said = multiq("join", *(save(each, f"{name}.s2p") for name, each in named.items()), "-o", "out.s3p").stderr
    assert ("pairs-disagree" in said, "a_p23" in said) == (True, True)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("a_p12.s2p 1,3=short.s2p -o out.s3p", 3, "same sweep"),
        ("a_p12.s2p short.s2p -o out.s3p", 2, "1,2=short.s2p"),
        ("a_p12.s2p b_p*.s2p -o out.s3p", 3, "b_p*.s2p: no file matches"),
        ("a_p*.s2p -o a_p12.s2p", 2, "is an input"),
        ("1,1=a_p12.s2p -o out.s2p", 2, "two different ports"),
        ("1,300=a_p12.s2p -o out.s300p", 3, "limit of 256"),
        ("a_p12.s2p -o out.s3p --missing zero", 3, "no file holds port 3"),
        ("1,3=a_p12.s2p -o out.s2p", 2, ".s3p"),
    ],
)
def test_bad_input_writes_nothing(arguments, code, message):
    save(pair(1, 2), "a_p12.s2p"), save(pair(1, 3)[:50], "short.s2p")
    assert message in multiq("join", *arguments.split(), code=code).stderr
    assert not list(Path().glob("out*"))
