"""The options that make an `Antenna` of a file, as its constructor takes them."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from multiq_cli.core import WaveDefinition
from multiq_cli.settings.analysis import Settings

if TYPE_CHECKING:
    from multiq_cli.files.patterns.sets import Patterns


_Path = str | os.PathLike[str]


class AntennaKeywords(TypedDict, total=False):
    columns: str | Iterable[str] | None
    variation: str | int | None
    wave_def: WaveDefinition | None
    conjugate: bool | None
    deripple: bool | None
    smooth: Literal["auto", "local", "none"] | None

    ports: str | int | Iterable[int] | None
    terminate: Literal["load", "open", "short"] | None
    balanced: str | Iterable[Any] | None

    standard: str | Iterable[Any] | None
    delay: str | float | Iterable[str | float] | None
    cable_loss: str | float | Iterable[str | float] | None
    fixture: str | Iterable[Any] | None

    rad_eff: _Path | float | None
    total_eff: _Path | float | None
    ignore_loss: bool | None
    patterns: "_Path | Iterable[_Path] | Patterns | None"
    pattern_source: str | float | None


class AntennaSettings(Settings):
    WITHOUT = tuple(name for name in Settings.declared() if name not in AntennaKeywords.__annotations__)
