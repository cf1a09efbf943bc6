"""The drafts that spare the full fits in a room lose no echo and no early stop."""

import numpy as np
import pytest

from multiq_cli.antenna.room.echoes import echoes

X = np.linspace(-1, 1, 401)
POLE = 0.1 + 0.06j
RESONANCE = 0.06j / (X - POLE)


def late(time):
    return np.exp(-1j * np.pi * time * X)


def found_in(s, seed):
    """With noise of -70 dB, so that drafts are made."""
    noise = np.random.default_rng(seed).normal(size=(len(X), 2)) @ [1, 1j] * 10 ** (-70 / 20) / np.sqrt(2)
    return echoes((1 + s + noise)[:, None])[0]


@pytest.mark.parametrize("time", [25, 28, 31])
def test_an_echo_on_the_ring_down_is_found(time):
    (echo,) = found_in(RESONANCE + 0.02 * late(time), seed=time)
    assert not echo.is_stop
    assert echo(X) == pytest.approx(0.02 * late(time), abs=5e-4)


@pytest.mark.parametrize("time", [12, 16, 20, 25])
def test_an_early_stop_is_found_in_noise(time):
    """A stop at t takes away the resonance as it is by then, which is exp(iπtp) of what it was."""
    missing = -np.exp(1j * np.pi * time * POLE) * late(time) * RESONANCE
    (echo,) = found_in(RESONANCE + missing, seed=time)
    assert echo.is_stop
    assert echo(X) == pytest.approx(missing, abs=0.1 * np.abs(missing).max())
