"""Values as people type them."""

import pytest

import multiq_cli as mq
from multiq_cli.settings import units
from multiq_cli.settings.bands import bands
from multiq_cli.settings.feeds import parse_entry
from multiq_cli.settings.steps import PartStep, Value, parse_part, parse_steps
from tests.support.antennas import PAIR
from tests.support.cli import multiq

PARTS = {
    Value("L", 3.3e-9): ["3n3", "3N3", "3.3n", "3,3n", "3n3H", "L 3n3"],
    Value("C", 1.5e-12): ["1p5", "1.5p", "1p5F", "C 1p5"],
    Value("C", 1e-9): ["C 1n", "1n0F"],
    Value("R", 4.7): ["4R7", "4.7R"],
    Value("R", 0.47): ["R47", "470mohm"],
    Value("R", 4700): ["4k7"],
    Value("R", 0): ["0R0", "0R"],
    None: ["NC", "DNI", "open", "dnp"],
}


@pytest.mark.parametrize(("text", "part"), [(text, part) for part, texts in PARTS.items() for text in texts])
def test_a_part_as_on_a_schematic(text, part):
    assert parse_part(text) == part


def test_a_decimal_comma_between_semicolons():
    assert parse_steps("shunt 1,5pF; series 3n3") == (
        PartStep("shunt", Value("C", 1.5e-12)),
        PartStep("series", Value("L", 3.3e-9)),
    )


def test_an_option_gives_the_unit_that_the_value_leaves_out():
    assert (units.capacitance("0p1"), units.capacitance("1n"), units.inductance("300p")) == (1e-13, 1e-9, 3e-10)
    assert (units.resistance("50R"), units.impedance("50R"), units.resistance("100mohm")) == (50, 50, 0.1)
    assert units.inductance_range("0n5:47n") == (0.5e-9, 47e-9)


@pytest.mark.parametrize("text", ["800-900MHz", "800MHz - 900MHz", "0.8–0.9GHz", "8e8-9e8", "8000e-1:900MHz"])
def test_a_range_with_a_dash(text):
    assert bands([text, text]) == ((8e8, 9e8),) * 2


@pytest.mark.parametrize(
    ("parse", "text", "cause"),
    [
        (parse_part, "4u7", "a coil or a capacitor"),
        (units.resistance, "1Mohm", "milliohms or megohms"),
        (parse_entry, "(45.5)", "may be a negative"),
        (units.loss, "1dB@868", "868 Hz"),
    ],
)
def test_what_could_mean_two_things_is_refused(parse, text, cause):
    with pytest.raises(mq.SettingError, match=cause):
        parse(text)


def test_a_low_frequency_with_its_unit_and_a_high_bare_one_stay():
    assert [units.loss(text)[1] for text in ("1dB@50kHz", "1dB@7e6")] == [5e4, 7e6]


@pytest.mark.parametrize(
    ("command", "idle"),
    [
        ("analyze --terminate open", "--terminate"),
        ("analyze --match none --r0-range 10:99", "--r0-range"),
        ("check --max-q 99 --tolerance 5%", "--tolerance"),
        ("design --footprint 0402", "--footprint"),
        ("design --switch-ron 2", "--switch-ron"),
    ],
)
def test_an_option_without_an_effect_gets_a_note(command, idle):
    assert f"{idle} has no effect" in multiq(*command.split(), PAIR, "--f0", "1GHz").output
    assert "has no effect" not in multiq("analyze", PAIR, "--ports", "1", "--terminate", "open").output


def test_mimo_takes_a_band():
    assert mq.mimo(PAIR, band="950-1050MHz").summary == mq.mimo(PAIR, mimo_band=(0.95e9, 1.05e9)).summary


def test_design_takes_a_range_with_a_dash_beside_its_port_and_level():
    found = mq.design(PAIR, each=True, band="2=950-1050MHz@-3dB", ladder="series 3n3", plot=False)
    assert [(band.port, band.f_low_hz, band.f_high_hz, band.level_db) for band in found.bands] == [
        (2, 950e6, 1050e6, -3)
    ]


def test_retune_takes_decimal_commas_between_semicolons():
    board = PAIR.with_name("board_first.s1p")
    found = mq.retune(f"{board}=DNI;1,2pF;0p36", f0="2.44GHz", try_="NC;1,5pF;8n2", plot=False)
    assert [step.value for step in found.networks[0] if step.element] == pytest.approx([1.5e-12, 8.2e-9], abs=0)


def test_a_decimal_comma_among_commas_is_named():
    with pytest.raises(mq.SettingError, match="'1,5pF' has a decimal comma"):
        mq.design(PAIR, f0="1GHz", ladder="series 1,5pF, shunt 18nH")
