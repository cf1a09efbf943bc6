"""The page of `check`: one table of files and limits, in the units in which the limits were given."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from multiq_cli.analysis.naming import tarc_name
from multiq_cli.analysis.page import ResultsPage, has_complex_source
from multiq_cli.analysis.result import Result
from multiq_cli.errors import counted
from multiq_cli.folders.check.changes import changes
from multiq_cli.folders.check.result import Check, Checked
from multiq_cli.folders.designs import VariableColumns, shared_start
from multiq_cli.report import text
from multiq_cli.report.blocks import FAIL, PASS, Block, Grid, Heading, Paragraph
from multiq_cli.report.messages import Message, place_in_words, said_once
from multiq_cli.report.page import Row, TestCase
from multiq_cli.report.text import name_of
from multiq_cli.settings import levels
from multiq_cli.settings.readable import percent, si, span

_Cells = dict[str, str]


_WIDEST_TABLE = 80  # characters
_WIDEST_NAME = 26
_COLUMN_GAP = 2

_AT_MOST = "≤"
_AT_LEAST = "≥"

_QUANTITY_OF_CHECK = {
    "max-q": "Q",
    "min-fbw": "Bandwidth",
    "min-gain": "Gain",
    "min-isolation": "Isolation",
    "max-ecc": "ECC",
    "baseline": "Baseline",
    "baseline-q": "Q\nto baseline",
    "baseline-fbw": "Bandwidth\nto baseline",
    "max-shift": "Shift\nof an edge",
    "strict": "Warnings",
}
_IN_DECIBELS = {"min-gain": "dBi", "min-isolation": "dB"}
_BANDWIDTHS = ("min-fbw", "baseline-fbw")
_IN_PER_CENT = (*_BANDWIDTHS, "max-shift")
_PHRASE_OF_CONDITION = {
    "f0": "f0 {}",
    "Feed": "feed {}",
    "Drive": "{} drive",
    "Matching": "matching {}",
    "Edges": "the bandwidth for {}",
}


class CheckPage(ResultsPage):
    MANY_FILES = True
    NOTES = "with warnings"

    def blocks(self) -> Iterator[Block]:
        results = sorted(self.report.results_of(Checked), key=lambda result: result.passed)
        failed = sum(not result.passed for result in results)
        if self.report.errors or not results:
            overall = "ERROR"
        elif failed:
            overall = "FAILED"
        else:
            overall = "PASSED"
        errors = counted(len(self.report.errors), "error")
        yield Paragraph(
            f"{overall}: {len(results) - failed} passed, {failed} failed, {errors}{_with_which_matching(results)}"
        )
        if not results:
            return

        has_bandwidths = any(check.name in _BANDWIDTHS for result in results for check in result.checks)
        conditions = [_conditions(result, has_bandwidths) for result in results]
        common = {
            title: words for title, words in conditions[0].items() if all(words == row[title] for row in conditions)
        }
        differing = [{title: words for title, words in row.items() if title not in common} for row in conditions]
        named = [self._columns.cells(result.variables) | row for result, row in zip(results, differing, strict=True)]
        yield from _table(results, named)
        if caption := _caption(common, results):
            yield Paragraph(caption)
        yield from changes(results, [self._label(result) for result in results])
        yield from map(Paragraph, self._causes())

    def _label(self, result: Checked) -> str:
        """The words that tell a result from all others."""
        return place_in_words(name_of(result), result.feed_name if self._has_several_feeds else "", self.place(result))

    @cached_property
    def _columns(self) -> VariableColumns:
        return VariableColumns(self.report)

    @cached_property
    def _has_several_feeds(self) -> bool:
        return len({result.feed_name for result in self.report.results}) > 1

    def _causes(self) -> Iterator[str]:
        """Why checks failed, as `[name] where: message`. Each cause is told once for each limit, with its files."""
        results = self.report.results_of(Checked)
        failures: dict[object, list[Message]] = {}
        for result in results:
            for check in result.checks:
                if not check.passed:
                    failure = Message(check.name, self._label(result), check.message)
                    failures.setdefault((check.name, check.band_hz), []).append(failure)
        for of_limit in failures.values():
            for line in said_once(of_limit, self.report):
                yield f"[{of_limit[0].code}] {line}"

    def failures(self) -> Iterator[str]:
        for result in self.report.results_of(Checked):
            place = f"{name_of(result)}, feed {result.feed_name}, at {si(result.f0_hz, 'Hz')}"
            for check in result.checks:
                if not check.passed:
                    yield f"Failed [{check.name}] {place}: {check.message}"

    def test_cases(self) -> Iterator[TestCase]:
        for result in self.report.results_of(Checked):
            for check in result.checks:
                name = _name_of_test(check, result)
                if result.variables and result.settings["variation"]:
                    name += f", {self._columns.in_words(result.variables)}"
                yield TestCase(result.file, name, "system-out" if check.passed else "failure", check.message)
        yield from super().test_cases()

    def row(self, result: Checked) -> Row:
        failed = [check.name for check in result.checks if not check.passed]
        row = super().row(result) | {"passed": result.passed, "failed": " ".join(failed)}
        row.pop("baseline", None)
        if result.baseline:
            row |= {f"baseline_{name}": value for name, value in vars(result.baseline).items()}
        return row


class _Finding(NamedTuple):
    """One check in words: what is judged and in which band, the value found and the limit."""

    quantity: str
    band: str
    value: str
    limit: str
    passed: bool
    as_built: str = ""

    @property
    def title(self) -> str:
        return f"{self.quantity}\n{self.band}".strip()


def _with_which_matching(results: Sequence[Checked]) -> str:
    """The end of the headline where a verdict rests on a matching that is not built."""
    ideal = [result for result in results if _assumes_a_matching(result)]
    if not ideal:
        return ""
    how = "an ideal match" if any(result.match != "none" for result in ideal) else "ideal voltage sources"
    failing = [each for each in ideal if each.passed and any(check.passes_only_if_matched for check in each.checks)]
    if not failing:
        return f", with {how}"
    which = "the antenna fails" if len(results) == 1 else f"{len(failing)} of those that passed would fail"
    return f", with {how}; as built, {which}"


def _assumes_a_matching(result: Checked) -> bool:
    is_compared = result.baseline is not None and result.match != "none"
    return is_compared or any(check.built_passed is not None for check in result.checks)


def _table(results: Sequence[Checked], conditions: Sequence[_Cells]) -> Iterator[Block]:
    """A column for each limit where there are several results and room for that, and else a row for each check."""
    name_of_tarc = tarc_name(*results)
    findings = [[_finding(check, name_of_tarc) for check in result.checks] for result in results]

    def names_in(folder: str) -> list[_Cells]:
        files = [name_of(result).removeprefix(folder) for result in results]
        return [{"File": file} | row for file, row in zip(files, conditions, strict=True)]

    folder = ""
    grid = _column_for_each_limit(results, names_in(folder), findings)
    if _width(grid) > _WIDEST_TABLE:
        folder = shared_start(results)
        grid = _column_for_each_limit(results, names_in(folder), findings)
    if len(results) == 1 or _width(grid, longest_word=_WIDEST_NAME) > _WIDEST_TABLE:
        grid = _row_for_each_check(names_in(folder), findings)
    if folder:
        yield Heading(f"In {folder.removesuffix(', ')}")
    yield grid


def _column_for_each_limit(results: Sequence[Checked], names: Sequence[_Cells], findings: list[list[_Finding]]) -> Grid:
    """The first row holds the limits. One that differs from file to file stands beside each value."""
    limits: dict[str, set[str]] = {}
    for of_result in findings:
        for finding in of_result:
            limits.setdefault(finding.title, set()).add(finding.limit)

    blank = dict.fromkeys(["", *names[0], *limits], "")
    common_limits = {title: min(stated) for title, stated in limits.items() if len(stated) == 1}
    rows = []
    if any(limit != text.UNDEFINED for limit in common_limits.values()):
        rows.append(blank | {"": "limit"} | common_limits)
    for result, name, of_result in zip(results, names, findings, strict=True):
        row = blank | {"": PASS if result.passed else FAIL} | name
        for finding in of_result:
            cell = finding.value
            if finding.as_built:
                cell += f", as built {finding.as_built}"
            if finding.title not in common_limits:
                cell += f" ({finding.limit})"
            row[finding.title] = cell if finding.passed else f"{FAIL} {cell}"
        rows.append(row)
    return Grid.of(rows, worded=["", *names[0]])


def _row_for_each_check(names: Sequence[_Cells], findings: list[list[_Finding]]) -> Grid:
    """Each result is named in the first of its rows, which are its failed checks."""
    any_fails_as_built = any(finding.as_built for of_result in findings for finding in of_result)
    rows = []
    for name, of_result in zip(names, findings, strict=True):
        label = ", ".join(_phrase(title, words) for title, words in name.items() if words != text.UNDEFINED)
        for finding in sorted(of_result, key=lambda finding: finding.passed):
            check = finding.title.replace("\n", " ")
            verdict = PASS if finding.passed else FAIL
            row = {"": verdict, "File": label, "Check": check, "Value": finding.value, "Limit": finding.limit}
            if any_fails_as_built:
                row["As built"] = finding.as_built
            rows.append(row)
            label = ""
    return Grid.of(rows, worded=["File", "Check"])


def _phrase(title: str, words: str) -> str:
    """A cell that names a result, in words that need no column. A variable's title starts with a space."""
    if title == "Feed":
        return f"feed {words}"
    return f"{title.strip()} = {words}" if title.startswith(" ") else words


def _width(grid: Grid, longest_word: int = _WIDEST_TABLE) -> int:
    """The characters that a table needs, if a name is folded at the `longest_word`."""
    width = 0
    for title, *cells in zip(grid.titles, *grid.rows, strict=True):
        longest = max(map(len, [*title.split("\n"), *cells]))
        width += min(longest, longest_word) + _COLUMN_GAP
    return width


def _finding(check: Check, name_of_tarc: str) -> _Finding:
    band = ""
    if check.band_hz:
        band = span(*check.band_hz) if check.band_hz[0] < check.band_hz[1] else "at f0"
    if check.name == "band":
        quantity = levels.quantity_of(check.notation, name_of_tarc)
        quantity = quantity[0].upper() + quantity[1:]
        is_floor = levels.is_efficiency(check.notation)
    else:
        quantity = _QUANTITY_OF_CHECK[check.name]
        is_floor = check.name in (*_BANDWIDTHS, *_IN_DECIBELS)

    value, limit = "undefined", text.UNDEFINED
    if check.name == "baseline" and check.passed:
        value = "saved"
    if check.value is not None:
        value = _value(check, check.value)
    if check.value is not None and check.theta_deg is not None:
        value += f" at {text.direction(check.theta_deg, check.phi_deg)}"
    if check.limit is not None:
        limit = f"{_AT_LEAST if is_floor else _AT_MOST} {_limit(check, check.limit)}"
    as_built = ""
    if check.passes_only_if_matched:
        as_built = "undefined" if check.built_value is None else _value(check, check.built_value)
    return _Finding(quantity, band, value, limit, check.passed, as_built)


def _value(check: Check, value: float) -> str:
    if check.name == "band":
        return levels.as_value(value, check.notation)
    if check.name == "max-shift":
        return f"{100 * value:.2f} %"
    if check.name in _BANDWIDTHS:
        return percent(value, 4)
    if check.name in _IN_DECIBELS:
        return text.gain(value, _IN_DECIBELS[check.name])
    if check.name == "strict":
        return f"{value:g}"
    return text.number(value)


def _limit(check: Check, limit: float) -> str:
    """A limit as it was typed. One that follows from a baseline has the digits of its value."""
    if check.name == "band":
        return levels.as_typed(limit, check.notation)
    if check.name.startswith("baseline"):
        return _value(check, limit)
    if check.name in _IN_PER_CENT:
        return f"{100 * limit:g} %"
    return f"{limit:g} {_IN_DECIBELS.get(check.name, '')}".strip()


def _conditions(result: Checked, has_bandwidths: bool) -> _Cells:
    """The settings that decide a verdict, by the title of the column that they get where results differ in them."""
    matching = result.match
    if result.match in ("none", "tune"):  # these leave the lines as they are given
        matching += f" on {_lines(result)}"
    conditions = {"f0": si(result.f0_hz, "Hz"), "Feed": result.feed_name, "Drive": result.drive, "Matching": matching}
    if has_bandwidths:
        notation = result.checks[0].notation if result.checks else "linear"
        side = _AT_LEAST if levels.is_efficiency(notation) else _AT_MOST
        quantity = levels.quantity_of(notation, tarc_name(result))
        conditions["Edges"] = f"{quantity} {side} {levels.as_typed(result.tarc_max, notation)}"
    return conditions


def _lines(result: Result) -> str:
    """The impedances of the lines, each once."""
    if has_complex_source(result):
        return text.impedance(tuple(result.settings["z0"]))
    ohms = {f"{port.r0_ohm:.4g}" for port in result.matching if port.r0_ohm}
    return f"{', '.join(sorted(ohms))} Ω"


def _caption(common: _Cells, results: Sequence[Checked]) -> str:
    """The conditions that all results share."""
    stated = [_PHRASE_OF_CONDITION[title].format(words) for title, words in common.items()]
    sentences = [f"Judged with {', '.join(stated)}."] if stated else []
    if all(result.settings["f0"] is None for result in results):
        sentences.append("f0 is the deepest dip.")
    if any(check.band_hz for result in results for check in result.checks):
        sentences.append("A band's value is that of its worst point.")
    if any(check.theta_deg is not None for result in results for check in result.checks):
        sentences.append("Each value is that of the worst beam, with any matching chosen at broadside and held.")
    return " ".join(sentences)


def _name_of_test(check: Check, result: Checked) -> str:
    """The name of a check's test case. It holds f₀ only if that was given, since a dip moves and a name must not."""
    name = check.name
    if check.band_hz and check.band_hz[0] < check.band_hz[1]:
        name += f" {span(*check.band_hz)}"
    name += f", feed {result.feed_name}"
    if result.settings["f0"]:
        name += f" at {si(result.f0_hz, 'Hz')}"
    return name
