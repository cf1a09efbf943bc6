"""The verdicts of `check` as JUnit XML: a test case for each check, and one for each error."""

from collections import Counter
from xml.etree import ElementTree

from multiq_cli.output.text import printable
from multiq_cli.results.records import Checked
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.units import si, span


def render(report: AnyReport) -> str:
    root = ElementTree.Element("testsuites", name="multiq")
    suite = ElementTree.SubElement(root, "testsuite", name="multiq check")

    names: Counter[tuple[str, str]] = Counter()

    def case(file: str, name: str, outcome: str, message: str) -> None:
        """GitLab shows one case alone of those that share a name."""
        names[key := (printable(file), printable(name))] += 1
        element = ElementTree.SubElement(suite, "testcase", classname=key[0])
        element.set("name", key[1] + f" ({names[key]})" * (names[key] > 1))
        element.set("time", f"{report.seconds.get(file, 0) / max(counts[file], 1):.4f}")
        attributes = {} if outcome == "system-out" else {"message": printable(message)}
        ElementTree.SubElement(element, outcome, attributes).text = printable(message)

    checked = [each for each in report.results if isinstance(each, Checked)]
    counts = Counter(result.file for result in checked for _ in result.checks)
    for result in checked:
        for check in result.checks:
            at = f" at {si(result.f0_hz, 'Hz')}" if result.settings["f0"] else ""  # a dip moves; the name must not
            band = f" {span(*check.band_hz)}" if check.band_hz else ""
            outcome = "system-out" if check.passed else "failure"
            case(result.file, f"{check.name}{band}, feed {result.feed_name}{at}", outcome, check.message)
    for error in report.errors:
        case(error.file or "multiq", "analysis", "error", error.message)
    for element in (root, suite):
        element.set("time", f"{sum(report.seconds.values()):.4f}")
        for count, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            element.set(count, str(len(root.findall(f".//{tag}"))))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
