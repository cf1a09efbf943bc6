"""The pages of the commands that look at one antenna: the answers first, then what they rest on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from multiq_cli.errors import counted
from multiq_cli.output import text
from multiq_cli.output.charts import by_feed, chart_of
from multiq_cli.output.document import Block, Facts, Grid, Heading, Paragraph
from multiq_cli.results.records import Result, Scanned
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.units import percent, si

_IDEAL = "This is the band that the antenna could have; --match none gives the band that it has as built."
_MATCHINGS = {
    "per-port": f"the best line and shunt part for each port. {_IDEAL}",
    "shared": f"the same line and shunt part on all ports. {_IDEAL}",
    "tune": f"a shunt part on each port, on the given lines. {_IDEAL}",
    "none": "the antenna straight on its lines. This is the band that it has as built.",
}


def design_frequency(result: Result) -> str:
    return si(result.f0_hz, "Hz", 9) + " (the deepest dip)" * (result.settings["f0"] is None)


def heading(result: Result, at_f0: bool = True, drive: str = "") -> Iterator[Block]:
    """Which file, feed and frequency."""
    yield Heading(result.file)
    stated = [counted(result.ports, "port") + at_f0 * f" at {design_frequency(result)}"]
    stated += [f"feed {result.feed_name}", drive or f"{result.drive} drive"]
    if result.rad_eff < 1 and at_f0:
        stated.append(f"radiation efficiency {percent(result.rad_eff)}")
    yield Paragraph(", ".join(stated))


def answers(result: Result) -> Facts:
    """Q, the bandwidth and the band's edges, and then the figures to compare them with."""
    where = f"TARC below {text.level(result.tarc_max)}"
    rows = [("Q_TARC", text.q_with_sigma(result), "")]
    if result.q_rad is not None:
        rows.append(("Q_rad", text.number(result.q_rad), "from the stored energy"))
    if result.q_rad is None or result.fbw_swept:
        width = (
            si(result.fbw_swept * result.f0_hz, "Hz", max(2, min(3, text.digits(result)))) + ", "
            if result.fbw_swept
            else ""
        )
        rows += [("Bandwidth", text.share(result.fbw_swept, result), width + where), ("Band", text.band(result), "")]
        where = ""
    paper = f"the paper's estimate is {text.share(result.fbw_predicted, result)}" if result.fbw_predicted else ""
    rows.append(("Bandwidth from Q", text.share(result.fbw_corrected, result), "; ".join(filter(None, [where, paper]))))
    rows += [("Q_FBW", text.q_factor(result.q_fbw, result), "")] * (result.q_fbw is not None)
    return Facts([*rows, ("Q_ZM", text.q_factor(result.q_zm, result), ""), ("TARC at f0", f"{result.tarc_f0:.3f}", "")])


def assumed(result: Result) -> Paragraph:
    return Paragraph(f"Matching: {result.match}, {_MATCHINGS[result.match]}")


def matching(result: Result) -> Grid:
    places, rows = max(3, text.digits(result)), []
    for port, entry in zip(result.matching, result.feed, strict=True):
        line = "shorted" if port.r0_ohm is None else f"{text.number(port.r0_ohm, places)} Ω"
        shunt = (
            f"{port.element} {text.part(port.value, port.element, places)}" if port.element and port.value else "none"
        )
        rows.append([str(port.port), text.polar(entry), line, shunt])
    return Grid(["Port", "Feed", "Line R0", "Shunt"], rows, worded=[3])


def analysis(report: AnyReport) -> Iterator[Block]:
    for n, result in enumerate(report.results):
        yield from heading(result)
        yield answers(result)
        if report.command == "tarc":
            yield _panel(report, n)
        yield assumed(result)
        yield matching(result)


def levels(report: AnyReport) -> Iterator[Block]:
    for n, run in enumerate(by_feed(report.results)):
        yield from heading(run[0])
        yield Facts([("Q_TARC", text.q_with_sigma(run[0]), ""), ("TARC at f0", f"{run[0].tarc_f0:.3f}", "")])
        rows = [
            [
                text.level(each.tarc_max),
                *(text.share(fbw, each) for fbw in (each.fbw_swept, each.fbw_corrected, each.fbw_predicted)),
                text.band(each),
            ]
            for each in run
        ]
        yield Grid(["TARC limit", "Swept", "Corrected", "Predicted", "Band"], rows)
        yield _panel(report, n)
        yield assumed(run[0])


def frequencies(report: AnyReport) -> Iterator[Block]:
    for n, run in enumerate(by_feed(report.results)):
        yield from heading(run[0], at_f0=False)
        rows = [
            [
                si(each.f0_hz, "Hz", 7),
                text.q_with_sigma(each),
                text.q_factor(each.q_zm, each),
                text.q_factor(each.q_fbw, each),
                text.share(each.fbw_swept, each),
                f"{each.tarc_f0:.3f}",
            ]
            for each in run
        ]
        yield Grid(["f0", "Q_TARC", "Q_ZM", "Q_FBW", "Bandwidth", "TARC at f0"], rows)
        yield _panel(report, n)
        yield Paragraph(f"The matching is chosen afresh at each f0, and the limit is {text.level(run[0].tarc_max)}.")
        yield assumed(run[0])


def angles(report: AnyReport) -> Iterator[Block]:
    results = [result for result in report.results if isinstance(result, Scanned)]
    first = results[0]
    yield from heading(first)
    rows = [
        [
            f"{each.theta_deg:g}°",
            f"{each.tarc_f0:.3f}",
            text.q_with_sigma(each),
            text.share(each.fbw_swept, each),
            _worst_port(each),
        ]
        for each in results
    ]
    yield Grid(["Theta", "TARC at f0", "Q_TARC", "Bandwidth", "Worst active VSWR"], rows, worded=[4])
    held = "chosen anew at each angle" if first.settings["rematch"] else "chosen at broadside and held fixed"
    yield Paragraph(
        f"Phi is {first.phi_deg:g}°, and the limit is {text.level(first.tarc_max)}. Matching: {first.match}"
        f"{'' if first.match == 'none' else ', ' + held}. JSON and CSV have the active VSWR of every port."
    )


def _worst_port(result: Scanned) -> str:
    driven: Sequence[tuple[float, int]] = [
        (float("inf") if vswr is None else vswr, port.port)
        for vswr, port, entry in zip(result.active_vswr, result.matching, result.feed, strict=True)
        if any(entry)
    ]
    vswr, port = max(driven, key=lambda each: round(each[0], 3))
    return f"port {port} returns power" if vswr == float("inf") else f"{vswr:.2f} on port {port}"


def _panel(report: AnyReport, n: int) -> Block:
    chart = chart_of(report)
    return replace(chart, groups=[chart.groups[n]])
