"""Properties that hold for any passive array."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from multiq_cli import analyze
from tests.support.antennas import F0, array_admittance, lines_and_shunts, near, random_array, tarc_by_hand

ports, seeds = st.integers(1, 5), st.integers(0, 10_000)
drives, free_matches = st.sampled_from(["voltage", "wave"]), st.sampled_from(["per-port", "shared"])


def random_feed(count, seed):
    rng = np.random.default_rng(seed + 1)
    return rng.uniform(0.4, 1, count) * np.exp(1j * rng.normal(0, 0.7, count))


def assert_same(one, other):
    for field in ("q_tarc", "q_zm", "fbw_swept", "fbw_corrected", "tarc_f0"):
        assert getattr(one, field) == near(getattr(other, field), rel=1e-4, abs=1e-7), field


@given(ports, seeds, drives, st.sampled_from(["per-port", "shared", "tune"]), st.sampled_from([(1, 1e4), (55, 70)]))
def test_no_nearby_matching_beats_the_chosen_one(count, seed, drive, match, r0_range):
    feed, y = random_feed(count, seed), array_admittance(count, seed)(F0)
    result = analyze(random_array(count, seed), F0, feed, drive=drive, match=match, r0_range=r0_range)
    r0, b = map(np.array, lines_and_shunts(result))
    assert result.tarc_f0 == pytest.approx(tarc_by_hand(y, F0, F0, feed, drive, r0, b), abs=1e-5)
    rng, size = np.random.default_rng(seed), 1 if match == "shared" else count
    for step in np.repeat([1e-3, 0.03, 0.3], 15):
        other_r0 = r0 if match == "tune" else np.clip(r0 * np.exp(step * rng.normal(size=size)), *r0_range)
        other_b = b + step * rng.normal(size=size) / 50
        assert tarc_by_hand(y, F0, F0, feed, drive, other_r0, other_b) >= result.tarc_f0 - 1e-5


@settings(max_examples=20)
@given(ports, seeds, drives, free_matches)
def test_renumbering_the_ports_changes_nothing(count, seed, drive, match):
    antenna, feed = random_array(count, seed), random_feed(count, seed)
    order, renumbered = np.random.default_rng(seed).permutation(count), antenna.copy()
    renumbered.s = antenna.s[:, order][:, :, order]
    before = analyze(antenna, F0, feed, drive=drive, match=match)
    after = analyze(renumbered, F0, feed[order], drive=drive, match=match)
    assert_same(before, after)
    assert lines_and_shunts(after)[0] == pytest.approx(np.array(lines_and_shunts(before)[0])[order], rel=1e-4)


@settings(max_examples=20)
@given(ports, seeds, drives, free_matches, st.complex_numbers(min_magnitude=1e-9, max_magnitude=1e9))
def test_scaling_the_feed_changes_nothing(count, seed, drive, match, scale):
    antenna, feed = random_array(count, seed), random_feed(count, seed)
    assert_same(*(analyze(antenna, F0, factor * feed, drive=drive, match=match) for factor in (1, scale)))


@settings(max_examples=20)
@given(ports, seeds, drives, free_matches, st.floats(5, 500))
def test_the_reference_impedance_changes_nothing(count, seed, drive, match, z0):
    feed = random_feed(count, seed)
    assert_same(*(analyze(random_array(count, seed, z), F0, feed, drive=drive, match=match) for z in (50, z0)))


@given(ports, seeds)
def test_waves_can_always_be_matched_perfectly(count, seed):
    feed = np.random.default_rng(seed).normal(size=(count, 2)) @ [1, 1j]
    assert analyze(random_array(count, seed), F0, feed, drive="wave").tarc_f0 < 1e-7


def test_an_idle_port_under_wave_drive_stays_on_its_load_and_counts_as_reflected():
    result = analyze(random_array(3, 2), F0, [1, 0, 1], drive="wave")
    r0, b = lines_and_shunts(result)
    assert (r0[1], b[1]) == (50, 0)
    assert result.tarc_f0 == pytest.approx(
        tarc_by_hand(array_admittance(3, 2)(F0), F0, F0, [1, 0, 1], "wave", r0, b), rel=1e-5
    )
    assert result.tarc_f0 > 0.01
