"""The verdicts of `check` as JUnit XML: a test case for each check, and one for each error."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple
from xml.etree import ElementTree

from multiq_cli.analysis.result import Check, Checked
from multiq_cli.report.report import AnyReport
from multiq_cli.report.text import printable
from multiq_cli.settings.units import si, span


class _Case(NamedTuple):
    """One test case. `tag` names the element that holds its message, and so says how it ended."""

    file: str
    name: str
    tag: Literal["system-out", "failure", "error"]
    message: str


def render(report: AnyReport) -> str:
    cases = list(_cases(report))
    tags = Counter(case.tag for case in cases)
    totals = {
        "time": f"{sum(report.seconds.values()):.4f}",
        "tests": str(len(cases)),
        "failures": str(tags["failure"]),
        "errors": str(tags["error"]),
    }
    root = ElementTree.Element("testsuites", {"name": "multiq", **totals})
    suite = ElementTree.SubElement(root, "testsuite", {"name": "multiq check", **totals})

    checks_of_file = Counter(case.file for case in cases if case.tag != "error")
    times_seen: Counter[tuple[str, str]] = Counter()
    for case in cases:
        file = printable(case.file)
        name = printable(case.name)
        times_seen[file, name] += 1
        if times_seen[file, name] > 1:  # GitLab shows only one of the cases that share a name
            name += f" ({times_seen[file, name]})"
        seconds = report.seconds.get(case.file, 0) / max(checks_of_file[case.file], 1)
        element = ElementTree.SubElement(suite, "testcase", classname=file, name=name, time=f"{seconds:.4f}")
        outcome = ElementTree.SubElement(element, case.tag)
        outcome.text = printable(case.message)
        if case.tag != "system-out":
            outcome.set("message", outcome.text)

    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


def _cases(report: AnyReport) -> Iterator[_Case]:
    for result in report.results_of(Checked):
        for check in result.checks:
            yield _Case(result.file, _name(check, result), "system-out" if check.passed else "failure", check.message)
    for error in report.errors:
        yield _Case(error.file or "multiq", "analysis", "error", error.message)


def _name(check: Check, result: Checked) -> str:
    """The name of a check's test case. It holds f₀ only if that was given, since a dip moves and a name must not."""
    name = check.name
    if check.band_hz:
        name += f" {span(*check.band_hz)}"
    name += f", feed {result.feed_name}"
    if result.settings["f0"]:
        name += f" at {si(result.f0_hz, 'Hz')}"
    return name
