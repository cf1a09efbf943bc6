"""Errors for a caller in Python, who knows the options by their keywords and not by their flags."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from multiq_cli.errors import InputError, MultiqError
from multiq_cli.settings.options import Option

_FLAG = re.compile(
    r"""
      (?<!\w) (?: '[^']*' | "[^"]*" | `[^`]*` )       # the user's own text, or a whole command, which both stay
    | (?<![^\s(]) (?P<flag> --[a-z][a-z\d-]* | -o ) (?![\w/\\-]|\.\w)
      (?: [ ] " (?P<in_quotes> [^"]* ) "
        | [ ] (?P<word> [^\s;()'"`]* [^\s;()'"`.,:] ) (?P<unit> [ ] [kMGT]?Hz \b )? )?
    """,
    re.VERBOSE,
)
_STARTS_AS_A_NUMBER = re.compile(r"-?\d")


def with_keywords(message: str, declared: Mapping[str, Option[Any, Any]]) -> str:
    """A message with `tarc_max` for --tarc-max, and `match="none"` for --match none."""
    keyword_of_flag = {flag: keyword for keyword, option in declared.items() for flag in option.flags}

    def reworded(found: re.Match[str]) -> str:
        keyword = keyword_of_flag.get(found["flag"])
        if keyword is None:
            return found[0]
        if found["in_quotes"]:
            return f'`{keyword}="{found["in_quotes"]}"`'
        word = found["word"]
        if word is None:
            return f"`{keyword}`"
        if found["unit"]:  # a quantity that the sentence is about
            return f"`{keyword}` {word}{found['unit']}"
        if not _is_value(word, declared[keyword]):
            return f"`{keyword}` {with_keywords(word, declared)}"
        value = word if word.isdecimal() else f'"{word}"'
        return f"`{keyword}={value}`"

    return _FLAG.sub(reworded, message)


def _is_value(word: str, option: Option[Any, Any]) -> bool:
    """Whether the word after a flag is an example of its value, and not the rest of the sentence."""
    if option.is_switch:
        return False
    return word in option.choices or bool(_STARTS_AS_A_NUMBER.match(word)) or "=" in word


@contextmanager
def errors_with_keywords(declared: Mapping[str, Option[Any, Any]]) -> Iterator[None]:
    """Reword an error on its way out, so that it keeps its class and its traceback."""
    try:
        yield
    except MultiqError as error:
        error.args = (with_keywords(error.args[0], declared),)
        if isinstance(error, InputError):
            error.cause = error.args[0]
        raise
