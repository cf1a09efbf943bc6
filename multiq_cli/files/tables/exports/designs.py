"""Sorting the columns and rows of a file's tables into the designs that they belong to."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from multiq_cli.files.tables.exports import hfss
from multiq_cli.files.tables.table import Line, Table
from multiq_cli.files.variations import Variation, check_count, repeated_sweeps

IsData = Callable[[str], bool]
"""Whether a title in lower case names what the caller came to read."""

# Designs share most of their frequencies, where the segments of one sweep share only a few.
_MOST_DISTINCT_SHARE = 0.75


def designs_in(tables: Iterable[Table], is_data: IsData) -> list[Variation[list[Table]]]:
    """The tables of each design. Curves of different names go together, and those of one name are different designs.

    A column that belongs to another design is left out, and one that holds a design variable has an empty title.
    """
    designs: dict[object, Variation[list[Table]]] = {}
    seen: Counter[object] = Counter()
    for whole in tables:
        for table in _split(whole, is_data):
            variables = frozenset(table.variables.items())
            seen[variables, table.titles] += 1
            key = variables, seen[variables, table.titles]
            designs.setdefault(key, Variation(table.variables, [])).content.append(table)
            check_count(len(designs))
    return list(designs.values())


def _split(table: Table, is_data: IsData) -> Iterator[Table]:
    """A table for each design that the rows or the titles name. A column that names none belongs to them all."""
    named = [hfss.design_in(heading) for heading in table.headings]
    in_titles = {}
    for title, variables in named:
        if variables and is_data(title.casefold()):
            in_titles[frozenset(variables.items())] = variables
    if not in_titles:
        yield from _split_rows(table, is_data)
        return
    check_count(len(in_titles))
    columns: dict[object, list[int]] = defaultdict(list)
    for column, (_, variables) in enumerate(named):
        columns[frozenset(variables.items())].append(column)
    shared = columns[frozenset()]
    own = [columns[design] for design in in_titles]

    parts = _split_rows(table.titled(title for title, _ in named), is_data)
    apart = [_apart(part, shared, own) for part in parts]
    has_values = [any(is_filled for _, is_filled in of_design) for of_design in zip(*apart, strict=True)]
    for number, of_part in enumerate(apart):
        for (narrow, is_filled), variables, is_ever_filled in zip(of_part, in_titles.values(), has_values, strict=True):
            # A report may repeat its frequencies over empty cells. A design that is empty throughout counts once.
            if is_filled or (number == 0 and not is_ever_filled):
                yield narrow.of_design(variables)


def _apart(table: Table, shared: list[int], own: list[list[int]]) -> list[tuple[Table, bool]]:
    """For each design, a table of the `shared` columns and its `own`, and whether those hold any value.

    Each row is parted once, however many designs stand side by side.
    """
    places = [sorted(shared + columns) for columns in own]
    bodies = [bytearray() for _ in own]
    is_empty = [True] * len(table.headings)
    line_numbers = []
    for number, cells in table.full_rows():
        line_numbers.append(number)
        is_empty = [was_empty and not cell for was_empty, cell in zip(is_empty, cells, strict=True)]
        for body, columns in zip(bodies, places, strict=True):
            body.extend("\t".join([cells[n] for n in columns]).encode() + b"\n")

    tables = []
    for body, columns, of_design in zip(bodies, places, own, strict=True):
        headings = tuple(table.headings[n] for n in columns)
        narrow = replace(table, headings=headings, body=bytes(body), line_numbers=line_numbers)
        tables.append((narrow, not all(is_empty[n] for n in of_design)))
    return tables


def _split_rows(table: Table, is_data: IsData) -> list[Table]:
    """A table for each design that the rows hold: by the values of its variables, or else sweep by sweep."""
    if not table.titles:
        return [table]
    frequency = table.frequency_column() or 0
    if any(map(is_data, table.titles[frequency + 1 :])):
        designs = _by_variables(table, hfss.variable_columns(table))
        if designs:
            return designs

    frequencies = [cells[frequency] for _, cells in table.full_rows()]
    if len(set(frequencies)) > _MOST_DISTINCT_SHARE * len(frequencies):
        return [table]
    unclaimed = [n for n, title in enumerate(table.titles) if title and n != frequency and not is_data(title)]
    designs = _by_variables(table, _with_few_values(table, unclaimed, len(frequencies)))
    if len(designs) > 1 and not any(_repeats_a_frequency(design, frequency) for design in designs):
        return designs
    return _by_sweeps(table, frequencies)


def _by_variables(table: Table, columns: list[int]) -> list[Table]:
    """A table for each set of values in `columns`, or none if they change from row to row as data do."""
    if not columns:
        return []
    groups: dict[tuple[str, ...], list[Line]] = defaultdict(list)
    for line, (_, cells) in zip(table.lines(), table.full_rows(), strict=True):
        groups[tuple(cells[n] for n in columns)].append(line)
    if 2 * len(groups) > sum(map(len, groups.values())):
        return []
    check_count(len(groups))
    rest = table.titled("" if n in columns else heading for n, heading in enumerate(table.headings))
    designs = []
    for values, lines in groups.items():
        variables = dict(hfss.variable(table.headings[n], value) for n, value in zip(columns, values, strict=True))
        designs.append(rest.with_lines(lines).of_design(variables))
    return designs


def _with_few_values(table: Table, columns: list[int], row_count: int) -> list[int]:
    """Those of the `columns` whose values last for two rows or more, on average."""
    values: dict[int, set[str]] = {column: set() for column in columns}
    for _, cells in table.full_rows():
        for column, distinct in values.items():
            distinct.add(cells[column])
    return [column for column, distinct in values.items() if 2 * len(distinct) <= row_count]


def _repeats_a_frequency(table: Table, column: int) -> bool:
    frequencies = [cells[column] for _, cells in table.full_rows()]
    return len(set(frequencies)) < len(frequencies)


def _by_sweeps(table: Table, frequencies: list[str]) -> list[Table]:
    """A table for each time that the sweep starts again, unless all of them are the same."""
    lines = list(table.lines())
    sweeps = repeated_sweeps(frequencies)
    check_count(len(sweeps))
    designs = [table.with_lines(lines[rows]) for rows in sweeps]
    if len({design.body for design in designs}) == 1:
        return [table]
    return designs
