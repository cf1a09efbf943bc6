"""The options of `retune`, and its arguments: a measurement with what was on the pads."""

import os
from typing import Any

from multiq_cli.errors import SettingError, counted, naming, quoted
from multiq_cli.settings import units
from multiq_cli.settings.options import Help, Option, is_list, items_of, joined, path
from multiq_cli.settings.steps import (
    BridgeStep,
    Named,
    PartStep,
    StatedPart,
    SwitchStep,
    TunableStep,
    Wanted,
    parse_part,
)
from multiq_cli.synthesis.design.options import DesignOptions

MOST_MEASUREMENTS = 12

_USUAL_VALUES = {"series": "0R", "shunt": "-"}


def _values(text: str) -> tuple[str, ...]:
    """What is on each pad, as it is written after a measurement's `=` and after `--try`."""
    return tuple(value.replace(",", ".") for value in units.items(text))


def _tried(value: Any) -> tuple[str, ...]:
    """The values of `--try`. From Python they may be a list, with None for an empty pad."""
    if is_list(value):
        value = ",".join("-" if item is None else joined(item) for item in items_of(value))
    return _values(joined(value))


class RetuneOptions(DesignOptions):
    HELP = Help(
        operand="FILE=VALUES...",
        summary="Learn a board from its measurements, and correct its parts.\n\n"
        "Each argument is a sweep at the connector, "
        "with what was on the pads from the connector on: - for an empty one, and 0R for a link. The last is the board "
        "as it is now. With one measurement, the board is as the options state it.",
        examples=[
            '"bare.s1p=-,0R,-" "first.s1p=1.2pF,3.3nH,-" --band 2400:2483.5MHz',
            '"bare.s1p=-,0R" "first.s1p=4.7pF,12nH" --ladder "shunt ?, series ?" --f0 868MHz --series E24',
            '"bare.s1p=-,0R,-" "first.s1p=1.2pF,3.3nH,-" --band 2400:2483.5MHz --try "1pF,2.7nH,-" --export next.s1p',
        ],
        groups={**DesignOptions.HELP.groups, "Goal": "--band --stop --objective --try"},
    )

    WITHOUT = (
        *DesignOptions.WITHOUT,
        *("parts", "each", "load", "decouple", "min_isolation", "switch_ron", "switch_coff"),
        *("feed", "drive", "patterns", "pattern_source", "direction", "total_eff"),
        *("alike", "grid", "spacing", "positions", "theta", "phi", "true_time_delay"),
    )
    HOW_TO_SEARCH = "Leave out --try to let the search choose."

    band = DesignOptions.band.meaning_here("A band to match: 2.4GHz:2.48GHz, or with its efficiency LO:HI@-3dB.")
    objective = DesignOptions.objective.usually("worst", "worst, or yield where that promises 0.5 dB more")
    try_ = Option(
        _tried,
        (),
        "VALUES",
        "Predict the board with these parts on its pads, and search for none.",
        flags=("--try",),
        raw=True,
    )
    ladder = DesignOptions.ladder.usually(DesignOptions.ladder.parse("pi"), "pi").meaning_here(
        'The board from the connector on, with ? for each pad: tee, or "line 30ps, shunt ?, series ?".'
    )
    export_antenna = path("output", "Write the bare antenna, without the board and its parts, to this .s1p file.")
    inductor_q = DesignOptions.inductor_q.usually((50.0, None), "50")
    capacitor_q = DesignOptions.capacitor_q.usually(200.0, "200")
    f0 = DesignOptions.f0.usually((), "the first band's centre")

    @property
    def pads(self) -> list[PartStep]:
        """The steps for which a measurement states a value, from the connector on."""
        return [step for step in self.steps if isinstance(step, PartStep) and isinstance(step.part, Wanted)]

    @property
    def has_a_choice(self) -> bool:
        return not self.try_

    def check(self) -> None:
        if len(self.ladder) > 1:
            raise SettingError("retune is for one port, so it takes one --ladder. Put commas between its steps.")
        if any(isinstance(step, SwitchStep | TunableStep | BridgeStep) for step in self.steps):
            raise SettingError(
                "retune learns a board of pads, parts, tracks and blocks. Leave the switch, the tunable part or the "
                "bridge out of --ladder, or use `multiq design`."
            )
        if any(band.port for band in self.band):
            raise SettingError("retune is for one port, so --band names none. Choose the port with --ports.")
        super().check()
        if not self.pads:
            raise SettingError('--ladder has no pad to retune. Write ? for each, like "shunt ?, series ?".')
        if not self.band and not self.f0:
            raise SettingError("say what is to be matched, like --band 2400:2483.5MHz or --f0 868MHz.")
        self.one_case("retune", "For several frequencies, give a --band for each.")
        if self.try_:
            soldered_parts("--try", self.try_, self)


def split_measurement(argument: str, options: RetuneOptions) -> tuple[str, tuple[str, ...]]:
    """The file's name and the value on each pad, from `FILE=VALUES`. The name may hold a `=` of its own."""
    file, has_values, values = argument.rpartition("=")
    is_only_a_file = os.path.isfile(argument)  # noqa: PTH113 - unlike Path.is_file, it never raises
    if is_only_a_file or not (has_values and file and values.strip()):
        example = ",".join(_USUAL_VALUES[pad.position] for pad in options.pads)
        name = argument if is_only_a_file or not has_values else file or "FILE"
        raise SettingError(
            f"{quoted(argument, 200)} does not give a file and what was on its pads. Write it like "
            f'"{quoted(name, 200)[1:-1]}={example}", with - for an empty pad and 0R for a link.'
        )
    return file, _values(values)


def soldered_parts(file: str, values: tuple[str, ...], options: RetuneOptions) -> list[StatedPart]:
    """What was on each pad in one measurement, from the connector on."""
    pads = options.pads
    with naming(file):
        if len(values) != len(pads):
            positions = ", ".join(pad.position for pad in pads)
            raise SettingError(
                f"{quoted(','.join(values))} is {counted(len(values), 'value')}, but the board has "
                f"{counted(len(pads), 'pad')}: {positions}. Give one for each, with - for an empty pad and a point "
                "for decimals, or give the board's own --ladder."
            )
        parts = []
        for number, (pad, value) in enumerate(zip(pads, values, strict=True), 1):
            with naming(f"pad {number}"):
                parts.append(_soldered_part(pad, value, options))
    return parts


def _soldered_part(pad: PartStep, value: str, options: RetuneOptions) -> StatedPart:
    if not value:
        raise SettingError("its value is missing. Write - for an empty pad.")
    try:
        part = parse_part(value)
    except SettingError as error:
        cause = str(error).partition(" Write ")[0]
        raise SettingError(f"{cause} Write a value like 2.7nH, 1.5pF or 0R.") from None
    if isinstance(part, Wanted):
        raise SettingError("say what was on it, or is to be tried. A ? belongs in --ladder.")
    if part is None and pad.position == "series":
        raise SettingError("it is in series, so left empty it cuts the antenna off. A link is 0R.")
    if isinstance(part, Named) and not options.library:
        raise SettingError(
            f"{quoted(value)} cannot be read as a part. Write a value like 2.7nH, 1.5pF or 0R, or - for an empty pad, "
            "or give the --library that has this name."
        )
    return part
