"""The small text and CSV files that options name: feeds, efficiencies and positions."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from multiq_cli.errors import InputError
from multiq_cli.files import Source, read_text

# A spreadsheet's #DIV/0! is a bad value, and must not pass for a comment.
_COMMENT = re.compile(r"#(?!DIV/0|N/A|VALUE|REF|NAME\?|NUM|NULL|##+[,;\t])|(?<!\S)!")


@dataclass(frozen=True)
class Table:
    """Column `titles` in lower case, if there are any, and the cells of each row by its line number."""

    titles: tuple[str, ...]
    rows: dict[int, tuple[str, ...]]

    def columns(self, *patterns: str) -> "Table | None":
        """The columns whose titles match, in that order; None unless each pattern fits exactly one."""
        found = [[n for n, title in enumerate(self.titles) if re.search(pattern, title)] for pattern in patterns]
        places = [matches[0] for matches in found if len(matches) == 1]
        if len(set(places)) < len(patterns) or any(len(cells) != len(self.titles) for cells in self.rows.values()):
            return None
        rows = {line: tuple(cells[n] for n in places) for line, cells in self.rows.items()}
        return Table(tuple(self.titles[n] for n in places), rows)

    def unit(self, column: int, known: Collection[str]) -> str:
        """The `known` unit in a title, such as `ghz` in `Frequency (GHz)` or `f_ghz`. The last one counts."""
        words = re.findall(r"[^\W_]+|%", self.titles[column]) if column < len(self.titles) else []
        return next((str(word) for word in reversed(words) if word in known), "")


def read_table(name: str) -> Table:
    """Cells parted by semicolons or tabs, else by commas, else by spaces. `#` and `!` start a comment."""
    lines = {
        number: text
        for number, line in enumerate(read_text(Source(name)).split("\n"), 1)
        if (text := _COMMENT.split(line)[0].replace('"', "").strip())
    }
    everything = "\n".join(lines.values())
    separator = next((mark for mark in ";\t," if mark in everything), None)
    if separator == "," and "." not in everything and re.search(r"\d,\d+ +[+-]?\d", everything):
        separator = None  # decimal commas, in columns parted by spaces
    rows = {
        number: cells
        for number, text in lines.items()
        if (cells := tuple(cell.strip() for cell in text.strip(separator).split(separator))) != ("",)
    }
    first = min(rows, default=0)
    has_titles = bool(rows) and not any(re.match(r"\(?[+\-−]?(?:[.,]?\d|[ij]$)", cell) for cell in rows[first])
    titles = tuple(title.casefold() for title in rows.pop(first)) if has_titles else ()
    if not rows:
        raise InputError("the file holds no numbers. Give it one row for each entry.", file=name)
    return Table(titles, rows)
