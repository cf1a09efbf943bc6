"""TOML files, with errors that name the cause."""

import difflib
import tomllib
from typing import Any

from multiq_cli.errors import InputError, SettingError, blaming, quoted
from multiq_cli.files.foreign import naming_other_kinds
from multiq_cli.files.source import Source
from multiq_cli.files.text import as_string, plain_text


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
