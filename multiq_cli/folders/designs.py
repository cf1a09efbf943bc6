"""How the pages over many files show designs: their names, and their variables as columns."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from multiq_cli.files.source import shared_folder
from multiq_cli.files.variables.finding import Variables
from multiq_cli.files.variables.values import Value, in_words
from multiq_cli.report.report import AnyReport
from multiq_cli.report.text import UNDEFINED, name_of

_MOST_COLUMNS = 8  # JSON and CSV have all


def is_study(results: Sequence[Any]) -> bool:
    """Whether the results are of different designs, and so are no units of a production run."""
    if any(result.variables for result in results):
        return True
    return len(set(map(name_of, results))) > len({result.file for result in results})


def shared_start(results: Sequence[Any]) -> str:
    """What the names of all results start with: their folder, or the one file of which they are the designs."""
    files = [result.file for result in results]
    if len(set(files)) == 1 and all(name_of(result) != result.file for result in results):
        return f"{files[0]}, "
    return shared_folder(files)


class VariableColumns:
    """The variables of a report's results, as columns of a table: `row |= columns.cells(result.variables)`."""

    def __init__(self, report: AnyReport) -> None:
        self.units = {name: "" for result in report.results for name in result.variables}
        for found in report.drawings_of(Variables):
            self.units |= {name: unit for name, unit in found.units.items() if name in self.units}
        self._results = report.results

    @cached_property
    def shown(self) -> list[str]:
        """The variables that get a column. Of very many, those with the fewest values were the ones stepped."""

        def count_of_values(name: str) -> int:
            return len({result.variables.get(name) for result in self._results})

        fewest = sorted(self.units, key=count_of_values)[:_MOST_COLUMNS]
        return [name for name in self.units if name in fewest]

    def title(self, name: str) -> str:
        return f"{name} ({self.units[name]})" if self.units[name] else name

    def cells(self, variables: Mapping[str, Value]) -> dict[str, str]:
        """A cell for each variable. Its title starts with a space, or one called `f0` would take that column."""
        return {f" {self.title(name)}": in_words(variables.get(name, UNDEFINED)) for name in self.shown}

    def in_words(self, variables: Mapping[str, Value]) -> str:
        """A design like `L = 58 mm, feed = 10 mm`."""
        stated = [name for name in self.shown if name in variables]
        return ", ".join(f"{name} = {in_words(variables[name], self.units[name])}" for name in stated)
