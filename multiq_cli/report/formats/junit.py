"""The verdicts as JUnit XML: a test case for each check, and one for each error."""

from collections import Counter
from xml.etree import ElementTree

from multiq_cli.report.page import page_of
from multiq_cli.report.report import AnyReport
from multiq_cli.report.text import printable


def render(report: AnyReport) -> str:
    cases = list(page_of(report).test_cases())
    tags = Counter(case.outcome for case in cases)
    totals = {
        "time": f"{sum(report.seconds.values()):.4f}",
        "tests": str(len(cases)),
        "failures": str(tags["failure"]),
        "errors": str(tags["error"]),
    }
    root = ElementTree.Element("testsuites", {"name": "multiq", **totals})
    suite = ElementTree.SubElement(root, "testsuite", {"name": f"multiq {report.command}", **totals})

    checks_of_file = Counter(case.file for case in cases if case.outcome != "error")
    times_seen: Counter[tuple[str, str]] = Counter()
    for case in cases:
        file = printable(case.file)
        name = printable(case.name)
        times_seen[file, name] += 1
        if times_seen[file, name] > 1:  # GitLab shows only one of the cases that share a name
            name += f" ({times_seen[file, name]})"
        seconds = report.seconds.get(case.file, 0) / max(checks_of_file[case.file], 1)
        element = ElementTree.SubElement(suite, "testcase", classname=file, name=name, time=f"{seconds:.4f}")
        outcome = ElementTree.SubElement(element, case.outcome)
        outcome.text = printable(case.message)
        if case.outcome != "system-out":
            outcome.set("message", outcome.text)

    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
