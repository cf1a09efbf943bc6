"""The verdicts of `check` as JUnit XML: a test case for each check, and one for each error."""

from xml.etree import ElementTree

from multiq_cli.output.text import printable
from multiq_cli.results.records import Checked
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.units import si


def render(report: AnyReport) -> str:
    root = ElementTree.Element("testsuites", name="multiq")
    suite = ElementTree.SubElement(root, "testsuite", name="multiq check")

    def case(file: str, name: str, outcome: str, message: str) -> None:
        element = ElementTree.SubElement(suite, "testcase", classname=printable(file), name=printable(name))
        attributes = {} if outcome == "system-out" else {"message": printable(message)}
        ElementTree.SubElement(element, outcome, attributes).text = printable(message)

    for result in (each for each in report.results if isinstance(each, Checked)):
        for check in result.checks:
            at = f" at {si(result.f0_hz, 'Hz')}" if result.settings["f0"] else ""  # a dip moves; the name must not
            name = f"{check.name}, feed {result.feed_name}{at}"
            case(result.file, name, "system-out" if check.passed else "failure", check.message)
    for error in report.errors:
        case(error.file or "multiq", "analysis", "error", error.message)
    for element in (root, suite):
        for count, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            element.set(count, str(len(root.findall(f".//{tag}"))))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
