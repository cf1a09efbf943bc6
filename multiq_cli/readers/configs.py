"""The TOML file that gives each pattern of files its settings and limits."""

import difflib
import os
import tomllib
from dataclasses import dataclass
from typing import Any

from multiq_cli.errors import InputError, SettingError, naming, quoted
from multiq_cli.readers.options import read_options
from multiq_cli.readers.source import Source
from multiq_cli.readers.text import read_text
from multiq_cli.settings.runs import Rules


@dataclass(frozen=True)
class Config:
    """Each of the `antennas` is its patterns and its rules, with the `defaults` merged in. Paths start in `folder`."""

    folder: str = ""
    defaults: Rules = Rules()  # noqa: RUF009 - it is frozen
    antennas: tuple[tuple[list[str], Rules], ...] = ()


def read_config(name: str) -> Config:
    document = read_toml(name)
    folder = os.path.dirname(name)  # noqa: PTH120 - empty, not ".", for a file in the working folder
    with naming(name):
        check_keys(document, ["defaults", "antenna"])
    defaults, tables = document.get("defaults", {}), document.get("antenna", [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in [defaults, *tables]):
        raise SettingError(f"{name}: write one [defaults] table, and an [[antenna]] table for each pattern.")
    with naming(f"{name}, [defaults]"):
        common = _rules(defaults, folder)
    antennas = []
    for n, table in enumerate(tables, 1):
        with naming(f"{name}, [[antenna]] {n}"):
            rules, files = _rules(table, folder, "files"), table.get("files", [])
            files = files if isinstance(files, list) else [files]
            if not (files and all(isinstance(pattern, str) and pattern for pattern in files)):
                raise SettingError('say which files it is for, like files = "patches/*.s4p".')
        antennas.append((files, common.but(**vars(rules))))
    return Config(folder, common, tuple(antennas))


def read_toml(name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(Source(name)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}. Correct it there.", file=name) from None


def check_keys(table: dict[str, Any], known: list[str]) -> None:
    for key in table:
        if key.replace("_", "-") not in known:
            close = difflib.get_close_matches(key, known, 1)
            advice = f"Did you mean {close[0]}?" if close else f"The keys here are {', '.join(known)}."
            raise SettingError(f"unknown key {quoted(key)}. {advice}")


def _rules(table: dict[str, Any], folder: str, *others: str) -> Rules:
    check_keys(table, [name.replace("_", "-") for name in (*Rules.declared(), *others)])
    values = {key.replace("-", "_"): value for key, value in table.items()}
    if len(values) < len(table):
        raise SettingError("a key is given twice, with - and with _. Keep one.")
    try:
        return read_options(Rules, {key: value for key, value in values.items() if key not in others}, folder)
    except SettingError as error:
        raise SettingError(str(error).removeprefix("--")) from None
