"""The options that say how a sweep's file is to be read, where the file itself does not."""

import re
from dataclasses import dataclass
from typing import Any, get_args

from multiq_cli.core import WaveDefinition
from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings.options import Option, Options, choice

SKIPPED = "-"
FREQUENCY_UNITS = ("hz", "khz", "mhz", "ghz")
COLUMN_TITLES = {
    "r": "R",
    "x": "X",
    "re": "Re S11",
    "im": "Im S11",
    "db": "S11 (dB)",
    "mag": "Mag S11",
    "deg": "S11 (deg)",
    "rad": "S11 (rad)",
    "swr": "SWR",
}
"""The title that each word of `--columns` stands for."""

_WHOLE_SETS = ("r,x", "re,im", "db,deg", "db,rad", "mag,deg", "mag,rad", "db", "mag", "swr")


@dataclass(frozen=True)
class Selection:
    """One of a file's designs: its `number` from 1, or else the `values` of some of its variables, by name."""

    number: int | None = None
    values: tuple[tuple[str, str], ...] = ()

    def __str__(self) -> str:
        if self.number:
            return str(self.number)
        return ",".join(f"{name}={value}" for name, value in self.values)


def _columns(text: str) -> tuple[str, ...]:
    words = tuple(word.strip() for word in text.lower().replace("vswr", "swr").split(","))
    known = (*FREQUENCY_UNITS, *COLUMN_TITLES, SKIPPED)
    for word in words:
        if word not in known:
            raise SettingError(f"{quoted(word)} is not one of {', '.join(known)}.")
    if sum(word in FREQUENCY_UNITS for word in words) != 1:
        raise SettingError('one column must be the frequency. Name it by its unit, like "hz,db" or "mhz,r,x".')
    parts = sorted(word for word in words if word in COLUMN_TITLES)
    if not any(parts == sorted(whole.split(",")) for whole in _WHOLE_SETS):
        raise SettingError(f"beside the frequency, name one of these: {'; '.join(_WHOLE_SETS)}. Skip others with -.")
    return words


def _selection(text: str) -> Selection:
    if re.fullmatch(r"0*[1-9][0-9]{0,8}", text.strip()):
        return Selection(number=int(text))
    values = []
    for item in re.split(r"[,;](?=[^,;=]*=)", text):  # any other comma is a decimal mark
        name, _, value = item.partition("=")
        if not name.strip() or not value.strip():
            raise SettingError(f"{quoted(text)} names no design. Give its number from 1, or name=value, like L=28mm.")
        values.append((name.strip(), value.strip().strip("'\"")))
    return Selection(values=tuple(values))


class Reading(Options):
    """What `read_network` needs to know beside the file."""

    columns = Option(
        _columns,
        None,
        "LIST",
        'What a table\'s columns hold: "hz,db" or "mhz,r,x" or "ghz,db,deg" or "hz,re,im"; - skips one.',
        "what the titles say",
        joint=",",
    )
    variation = Option(_selection, None, "WHICH", "One design of a file with several: its number from 1, or L=28mm.")
    wave_def: Option[WaveDefinition, None] = choice(
        get_args(WaveDefinition), None, "The waves of a file with complex port impedances.", "what the file says"
    )

    def notes_on_unused_columns(self) -> list[str]:
        """What to tell the user about `columns` when the file is no table."""
        if self.columns:
            return ["--columns was not used, since this format says what it holds."]
        return []

    def record(self) -> dict[str, Any]:
        """What a result keeps of these options, as plain JSON values."""
        return {
            "wave_def": self.wave_def,
            "columns": list(self.columns) if self.columns else None,
            "variation": str(self.variation) if self.variation else None,
        }
