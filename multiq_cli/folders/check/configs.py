"""The TOML file that gives each pattern of files its settings and limits."""

import os
from dataclasses import dataclass
from typing import Any

from multiq_cli.errors import SettingError, naming
from multiq_cli.files.options import read_options
from multiq_cli.files.toml import check_keys, read_toml
from multiq_cli.folders.check.options import Rules


@dataclass(frozen=True)
class Config:
    """A config file, whose paths start in `folder`.

    Each of the `antennas` is its patterns of files and its rules, with the `defaults` merged in.
    """

    folder: str = ""
    defaults: Rules = Rules()  # noqa: RUF009 - it is frozen
    antennas: tuple[tuple[list[str], Rules], ...] = ()


def read_config(name: str) -> Config:
    """The checked settings and limits in a config file."""
    document = read_toml(name)
    folder = os.path.dirname(name)  # noqa: PTH120 - empty, not ".", for a file in the working folder
    with naming(name):
        check_keys(document, ["defaults", "antenna"])
    defaults = document.get("defaults", {})
    tables = document.get("antenna", [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in [defaults, *tables]):
        raise SettingError(f"{name}: write one [defaults] table, and an [[antenna]] table for each pattern.")
    with naming(f"{name}, [defaults]"):
        common = _rules(defaults, folder)
    antennas = []
    for n, table in enumerate(tables, 1):
        with naming(f"{name}, [[antenna]] {n}"):
            rules = _rules(table, folder, "files")
            antennas.append((_file_patterns(table), common.but(**vars(rules))))
    return Config(folder, common, tuple(antennas))


def _file_patterns(table: dict[str, Any]) -> list[str]:
    files = table.get("files", [])
    patterns = files if isinstance(files, list) else [files]
    if not patterns or not all(isinstance(pattern, str) and pattern for pattern in patterns):
        raise SettingError('say which files it is for, like files = "patches/*.s4p".')
    return patterns


def _rules(table: dict[str, Any], folder: str, *others: str) -> Rules:
    """The rules in one table of the config, which may have `others` keys too."""
    check_keys(table, [name.replace("_", "-") for name in (*Rules.declared(), *others)])
    values = {key.replace("-", "_"): value for key, value in table.items()}
    if len(values) < len(table):
        raise SettingError("a key is given twice, with - and with _. Keep one.")
    try:
        return read_options(Rules, {key: value for key, value in values.items() if key not in others}, folder)
    except SettingError as error:
        raise SettingError(str(error).removeprefix("--")) from None
