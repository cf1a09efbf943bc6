"""How a record prints itself: with the fields that are defined, and without the numbers of long curves."""

import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from multiq_cli.errors import Notice

_DIGITS = 7
_MOST_ITEMS = 16
_WIDTH = 100  # characters


def on_one_line(record: Any) -> str:
    """A record like `Result(file='a.s1p', q_tarc=9.28)`."""
    stated = [f"{name}={_short(value)}" for name, value in _defined(record)]
    return f"{type(record).__name__}({', '.join(stated)})"


def as_listing(record: Any) -> str:
    """A record with a line for each field, and one for each of the records and sentences in a field."""
    defined = dict(_defined(record))
    column = max(map(len, defined), default=0) + 2
    lines = [type(record).__name__]
    for name, value in defined.items():
        label = f"  {name:{column}}"
        for entry in _entries(value):
            indent = " " * len(label)
            lines += textwrap.wrap(
                entry,
                _WIDTH,
                initial_indent=label,
                subsequent_indent=indent + "  ",
                break_long_words=False,
                break_on_hyphens=False,
            )
            label = indent
    return "\n".join(lines)


def _defined(record: Any) -> Iterator[tuple[str, Any]]:
    for field in fields(record):
        value = getattr(record, field.name)
        if _is_defined(value):
            yield field.name, value


def _is_defined(value: Any) -> bool:
    if isinstance(value, tuple | list | Mapping):
        return len(value) > 0
    return value is not None


def _entries(value: Any) -> list[str]:
    if not isinstance(value, tuple | list) or len(value) > _MOST_ITEMS:
        return [_short(value)]
    if isinstance(value[0], Notice):
        return [f"[{notice.code}] {notice.message}" for notice in value]
    if isinstance(value[0], str) or is_dataclass(value[0]):
        return [_short(item) for item in value]
    return [_short(value)]


def _short(value: Any) -> str:
    """A value as Python writes it, with fewer digits, and with only the length of a long list."""
    if isinstance(value, float):
        return f"{value:.{_DIGITS}g}"
    if is_dataclass(value):
        return on_one_line(value)
    if isinstance(value, Mapping):
        stated = [f"{key!r}: {_short(item)}" for key, item in value.items() if _is_defined(item) and item is not False]
        return f"{{{', '.join(stated)}}}"
    if isinstance(value, tuple | list):
        if len(value) > _MOST_ITEMS:
            return f"<{len(value)} values>"
        return f"[{', '.join(map(_short, value))}]"
    return repr(value)
