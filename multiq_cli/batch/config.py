"""The TOML file that gives each pattern of files its settings and limits."""

import difflib
import os
import tomllib
from dataclasses import dataclass, fields
from typing import Any

from multiq_cli.batch.limits import LIMIT_NAMES, parse_limits
from multiq_cli.errors import InputError, SettingError, quoted
from multiq_cli.files import Source, read_text
from multiq_cli.settings import Settings, parse_settings

_SETTING_NAMES = tuple(field.name for field in fields(Settings))


@dataclass(frozen=True)
class Section:
    """Fields of `Settings` and of `Limits`, for the `files` that match these patterns."""

    settings: dict[str, Any]
    limits: dict[str, Any]
    files: tuple[str, ...] = ()

    def under(self, stronger: "Section") -> "Section":
        """This section, with the values of another where both have one."""
        return Section(self.settings | stronger.settings, self.limits | stronger.limits, stronger.files or self.files)


@dataclass(frozen=True)
class Config:
    """Each of the `antennas` has the `defaults` merged in. Paths count from `folder`."""

    folder: str
    defaults: Section
    antennas: tuple[Section, ...]


def read_config(name: str) -> Config:
    try:
        document = tomllib.loads(read_text(Source(name)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}. Correct it there.", file=name) from None
    folder = os.path.dirname(name)  # noqa: PTH120 - empty, not ".", for a file in the working folder
    _check_keys(document, ("defaults", "antenna"), name)
    defaults, antennas = document.get("defaults", {}), document.get("antenna", [])
    if not isinstance(antennas, list) or not all(isinstance(table, dict) for table in [defaults, *antennas]):
        raise SettingError(f"{name}: write one [defaults] table, and an [[antenna]] table for each pattern.")
    common = _section(defaults, folder, f"{name}, [defaults]", False)
    own = [_section(table, folder, f"{name}, [[antenna]] {n}", True) for n, table in enumerate(antennas, 1)]
    return Config(folder, common, tuple(map(common.under, own)))


def _section(table: dict[str, Any], folder: str, place: str, has_files: bool) -> Section:
    known = (*_SETTING_NAMES, *LIMIT_NAMES, *["files"] * has_files)
    _check_keys(table, tuple(name.replace("_", "-") for name in known), place)
    values = {key.replace("-", "_"): value for key, value in table.items()}
    if len(values) < len(table):
        raise SettingError(f"{place}: a key is given twice, with - and with _. Keep one.")
    files = values.get("files", [])
    files = files if isinstance(files, list) else [files]
    if has_files and not (files and all(isinstance(pattern, str) and pattern for pattern in files)):
        raise SettingError(f'{place}: say which files it is for, like files = "patches/*.s4p".')
    try:
        return Section(
            parse_settings({key: values[key] for key in _SETTING_NAMES if key in values}, folder),
            parse_limits({key: values[key] for key in LIMIT_NAMES if key in values}, folder),
            tuple(files),
        )
    except SettingError as error:
        raise SettingError(f"{place}: {str(error).removeprefix('--')}") from None


def _check_keys(table: dict[str, Any], known: tuple[str, ...], place: str) -> None:
    for key in table:
        if key.replace("_", "-") not in known:
            close = difflib.get_close_matches(key, known, 1)
            advice = f"Did you mean {close[0]}?" if close else f"The keys here are {', '.join(known)}."
            raise SettingError(f"{place}: unknown key {quoted(key)}. {advice}")
