"""The TOML file that gives each pattern of files its settings and limits."""

import difflib
import os
import tomllib
from dataclasses import dataclass
from typing import Any

from multiq_cli.errors import InputError, SettingError, blaming, naming, quoted
from multiq_cli.files.foreign import naming_other_kinds
from multiq_cli.files.options import read_options
from multiq_cli.files.source import Source
from multiq_cli.files.text import as_string, plain_text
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


def read_toml(name: str) -> dict[str, Any]:
    """The document in a TOML file. A file of another kind is named for what it is."""
    text = plain_text(Source(name).read())
    with blaming(name), naming_other_kinds(text, wanted="toml"):
        try:
            return tomllib.loads(as_string(text))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            if b"\0" in text:
                raise InputError(
                    "this is a binary file, not TOML. Name a mesh as the `mesh` of a shape file."
                ) from None
            raise InputError(f"this is not valid TOML: {error}. Correct it there.") from None
        except ValueError:  # Python refuses to convert a whole number of thousands of digits
            raise InputError("a number in it has too many digits. Correct it there.") from None


def check_keys(table: dict[str, Any], known: list[str]) -> None:
    """Refuse a key that is not `known`, where - and _ count as the same."""
    for key in table:
        if key.replace("_", "-") not in known:
            close = difflib.get_close_matches(key, known, 1)
            advice = f"Did you mean {close[0]}?" if close else f"The keys here are {', '.join(known)}."
            raise SettingError(f"unknown key {quoted(key)}. {advice}")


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
