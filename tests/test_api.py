import dataclasses
import json

import numpy as np
import pytest

import multiq_cli
from multiq_cli import InputError, SettingError, analyze
from tests.support.antennas import PAIR, load
from tests.support.cli import result


def test_the_public_names():
    assert set(multiq_cli.__all__) >= {
        "analyze",
        "Result",
        "PortMatching",
        "Notice",
        "MultiqError",
        "InputError",
        "SettingError",
    }


def test_the_result_is_frozen_and_has_the_fields_of_the_command():
    found = analyze(PAIR, f0="1GHz", feed=np.array([1, -1]), tarc_max=0.3)
    assert json.loads(json.dumps(dataclasses.asdict(found))) == result(
        "analyze", PAIR, "--f0", "1GHz", "--feed", "1,-1", "--tarc-max", 0.3
    )
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.q_tarc = 1


def test_a_network_gives_the_same_and_is_left_unchanged():
    antenna = load(PAIR)
    first = analyze(antenna, 1e9, "1,1j", delay=1e-11)
    assert first.q_tarc == pytest.approx(analyze(PAIR, 1e9, first.feed, delay="10ps").q_tarc)
    assert np.array_equal(antenna.s, load(PAIR).s)


@pytest.mark.parametrize(
    "options",
    [{"tarcmax": 0.2}, {"drive": "current"}, {"feed": ["1,1", "1,-1"]}, {"feed": []}, {"f0": float("nan")}],
    ids=str,
)
def test_a_wrong_argument_is_a_setting_error(options):
    with pytest.raises(SettingError):
        analyze(PAIR, **options)


def test_a_bad_input_is_an_input_error_and_nothing_is_printed(capsys):
    with pytest.raises(InputError, match="outside the sweep"):
        analyze(PAIR, 5e9)
    assert analyze(PAIR, 1e9, "1,0").warnings
    assert capsys.readouterr() == ("", "")
