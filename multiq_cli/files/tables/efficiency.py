"""An antenna's radiation efficiency or total efficiency over frequency, from a table."""

import re
from typing import Literal

from multiq_cli.errors import InputError, SettingError, at_line, blaming, listed, quoted
from multiq_cli.files.foreign import naming_other_kinds
from multiq_cli.files.source import Source
from multiq_cli.files.tables.exports.designs import designs_in
from multiq_cli.files.tables.exports.programs import exported_tables
from multiq_cli.files.tables.table import Table, check_rows, table_in
from multiq_cli.files.tables.titles import without_view
from multiq_cli.files.text import plain_text
from multiq_cli.files.variations import choose, contradicts
from multiq_cli.settings import units
from multiq_cli.settings.reading import Selection
from multiq_cli.settings.stated import EfficiencyTable

Kind = Literal["radiation", "total"]

_EFFICIENCY = re.compile(
    r"(?<!co)eff(?!ect)|efic|\beta(?:rad|tot)?\b|η|wirkungsgrad|rendement|rendim|效率|効率|효율|кпд"
    r"|^e ?(?:cd|rad|tot)\b|^(?:rad|radiation|tot|total)\W*+(?:db)?\W*+$"
)
_SOMETHING_ELSE = re.compile(
    r"apert|polari|beam|spill|taper|illumin|(?<!with )(?<!without )mismatch eff|matching eff|\bpae\b|\bimag|\[im\]"
    r"|hemisph|phase|\barg\b|\b(?:[kmu]?w|watts?|dbm|dbi|[cmu]m|mil|deg|ohms?)\b"
)
_RADIATION = re.compile(r"(?<!g)rad(?!ius)|^e ?cd|strahl|rayonn|辐射|(?:without|excl\w*\.?) mismatch")
_TOTAL = re.compile(r"tot|reali[sz]ed|overall|gesamt|总|(?:with|incl\w*\.?) mismatch")
_SYSTEM = re.compile(r"system|terminal")
_SAYS_NOTHING = re.compile(r"\W*+(?:y|values?|data|percent|ratio|db|col(?:umn)? ?\d)?\W*+(?:db)?\W*+")
_OTHER_KIND = {
    "radiation": "this is a total efficiency, whose mismatch would count twice. Give it with --total-eff, or export "
    "the radiation efficiency.",
    "total": "this is a radiation efficiency, which holds no mismatch to take out. Give it with --rad-eff.",
}
_UNITLESS_IN_CST = re.compile(r"\[(?:magnitude|real|re)\]|/real")
_UNITS = ("db", "%")
_FREQUENCY_UNITS = [unit for unit in units.HERTZ if "hz" in unit]


def read_efficiency(path: str, kind: Kind = "radiation", variation: Selection | None = None) -> EfficiencyTable:
    """The efficiency of that `kind`, as the file gives it. A title that says only `Efficiency` serves for either.

    `variation` chooses among several designs, by their variables alone: two files may number them differently.
    """
    with blaming(path):
        text = plain_text(Source(path).read())
        check_rows(text)
        with naming_other_kinds(text):
            curves = _one_design(exported_tables(text) or [_ordinary_table(text)], variation)
            table, column = _efficiency_column(curves, kind)
            points = _points(table, column)
        if len(points) < 2:
            raise InputError("a table needs two frequencies or more. Give one efficiency as a number.")
    frequencies = sorted(points)
    return EfficiencyTable(path, tuple(frequencies), tuple(points[frequency] for frequency in frequencies))


def _ordinary_table(text: bytes) -> Table:
    """The table, with titles of our own if it has none that say anything. A remark above it may name the kind."""
    table = table_in(text)
    has_titles = table.stated_titles or table.frequency_column() is not None or any(map(_kind_in, table.titles))
    if has_titles and len(table.titles) > 1:
        return table
    for line, cells in table.rows():
        if len(cells) != 2:
            raise InputError("a row needs two values, a frequency and an efficiency, like 2.4GHz,0.9.", line)
    return table.titled(["Frequency", "Efficiency"])


def _one_design(tables: list[Table], variation: Selection | None) -> list[Table]:
    designs = designs_in(tables, lambda title: bool(_kind_in(title)))
    if len(designs) == 1:
        if variation and contradicts(designs[0].variables, variation):
            raise InputError(f"the table is for another design than {quoted(str(variation))}. Export that one's.")
        return designs[0].content
    if variation and variation.number:
        raise InputError(
            f"the table holds {len(designs)} designs, which it may number otherwise than the sweep does. "
            "Give --variation as name=value, or export one alone."
        )
    curves, _ = choose(designs, variation)
    return curves


def _kind_in(title: str) -> str:
    """`radiation`, `total` or `either` for the title of an efficiency, and nothing for any other."""
    words = without_view(title).replace("_", " ")
    if not _EFFICIENCY.search(words) or _SOMETHING_ELSE.search(words):
        return ""
    if _TOTAL.search(words):
        return "total"
    if _RADIATION.search(words):
        return "radiation"
    return "total" if _SYSTEM.search(words) else "either"


def _kind_remarked(above: str) -> str:
    """The kind that the lines above a table name, where they name just one."""
    kinds = {_kind_in(phrase) for phrase in re.findall(r"(?<![a-z])[a-z]++[. _]*+eff", above.casefold())}
    kinds &= {"radiation", "total"}
    return kinds.pop() if len(kinds) == 1 else "either"


def _efficiency_column(tables: list[Table], kind: Kind) -> tuple[Table, int]:
    """The one column that holds an efficiency of this `kind`, and its table."""
    by_kind: dict[str, list[tuple[Table, int]]] = {"radiation": [], "total": [], "either": [], "": []}
    for table in tables:
        frequency = table.frequency_column() or 0
        titles = {column: title for column, title in enumerate(table.titles) if title and column != frequency}
        names_a_kind = any(_kind_in(title) in _OTHER_KIND for title in titles.values())
        for column, title in titles.items():
            found = _kind_in(title)
            if len(table.titles) == 2 and _SAYS_NOTHING.fullmatch(title):
                found = "either"
            if found == "either" and not names_a_kind:
                found = _kind_remarked(table.above)
            by_kind[found].append((table, column))

    fitting = by_kind[kind] or by_kind["either"]
    if len(fitting) == 1 or _differ_in_unit_alone(fitting):
        return fitting[0]
    if fitting:
        raise InputError(f"the {_titles(fitting)} could each be the {kind} efficiency. Keep one of them.")
    if by_kind["radiation"] or by_kind["total"]:
        raise InputError(_OTHER_KIND[kind])
    raise InputError(
        f"there is no efficiency in the {_titles(by_kind[''])}. Title the columns like `Freq (GHz),Efficiency (%)`."
    )


def _differ_in_unit_alone(columns: list[tuple[Table, int]]) -> bool:
    """Whether the columns are one efficiency in several units, as in a chamber's report."""
    names = {re.sub(r"db|[\W_]", "", table.titles[column]) for table, column in columns}
    their_units = {table.unit(column, _UNITS) for table, column in columns}
    return len(names) == 1 and len(their_units) == len(columns)


def _titles(columns: list[tuple[Table, int]]) -> str:
    return listed("column", [quoted(table.headings[column]) for table, column in columns])


def _points(table: Table, column: int) -> dict[float, float]:
    """The efficiency as a ratio at each frequency in hertz. A unit on a value overrules that in its title."""
    frequency_column = table.frequency_column() or 0
    frequency_unit = table.unit(frequency_column, _FREQUENCY_UNITS)
    unit = _unit(table, column)
    points: dict[float, float] = {}
    for line, cells in table.full_rows():
        if table.variables and not cells[column]:  # this frequency belongs to another design
            continue
        with at_line(line):
            frequency = units.frequency(units.with_default(cells[frequency_column], frequency_unit))
            efficiency = units.efficiency(units.with_default(cells[column], unit))
            if points.setdefault(frequency, efficiency) != efficiency:
                raise SettingError("this frequency already has another efficiency. Keep one of them.")
    return points


def _unit(table: Table, column: int) -> str:
    """`db`, `%`, or nothing for a ratio."""
    title = table.titles[column]
    if re.search(r"\bdb20\(", title):
        raise InputError(f"{quoted(table.headings[column])} is twice the decibels of a power. Export it with dB10.")
    if re.search(r"\bdb10\(", title):
        return "db"
    if "percent" in title:
        return "%"
    if _UNITLESS_IN_CST.search(title) and _is_mostly_negative(table, column):  # the plot was in decibels
        return "db"
    return table.unit(column, _UNITS)


def _is_mostly_negative(table: Table, column: int) -> bool:
    signs = [cells[column].startswith("-") for _, cells in table.full_rows()]
    return 2 * sum(signs) > len(signs)
