"""The page of a better feed, beside the starting one."""

from collections.abc import Iterator

from multiq_cli.output import text
from multiq_cli.output.notices import note_lines
from multiq_cli.output.pages.analysis import assumed, heading, matching
from multiq_cli.output.pages.blocks import Block, Grid, Heading, Paragraph, Verbatim
from multiq_cli.results.records import Optimized, Result
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.feeds import as_text


def best_feed(report: AnyReport) -> Iterator[Block]:
    for best in (each for each in report.results if isinstance(each, Optimized)):
        yield from heading(best)
        names = ["Q_TARC", "Bandwidth", "Band", "TARC at f0"]
        rows = [list(row) for row in zip(names, _figures(best), _figures(best.start), strict=True)]
        rows.insert(2, ["With feed errors", text.share(best.fbw_robust, best), ""])
        if best.beam_theta_deg is not None:
            pair = best, best.start
            rows.append(
                [
                    f"Realized gain, {text.direction(best.gain_theta_deg, best.gain_phi_deg)}",
                    *(text.gain(each.realized_gain_dbi) for each in pair),
                ]
            )
            rows.append(["Beam", *(text.direction(each.beam_theta_deg, each.beam_phi_deg) for each in pair)])
            rows.append(["Radiation efficiency", *(text.share(each.rad_eff, each) for each in pair)])
        rows.append(
            ["With the parts of design", *(text.share(fbw, best) for fbw in (best.fbw_design, best.start_fbw_design))]
        )
        yield Grid(["", "Best feed", "Starting feed"], rows, worded=[0])
        yield Paragraph(
            f"The limit is {text.level(best.tarc_max)}. The last row is the band of the L-sections that design builds "
            "for each feed. Compare those if you will build them."
        )
        yield from map(Paragraph, note_lines(report))
        yield assumed(best)
        ports = matching(best)
        starts = [text.polar(entry) for entry in best.start.feed]
        yield Grid(
            [*ports.titles, "Start"],
            [[*row, start] for row, start in zip(ports.rows, starts, strict=True)],
            ports.worded,
        )
        yield Heading("To use this feed")
        low, high = best.settings["r0_range"]
        binds = best.match != "coupled" and any(
            not low * 1.001 < (port.r0_ohm or 0) < high * 0.999 for port in best.matching
        )
        yield Verbatim(
            f"--feed {as_text(complex(*pair) for pair in best.feed)}" + binds * f" --r0-range {low:g}:{high:g}"
        )


def _figures(result: Result) -> list[str]:
    return [text.q_with_sigma(result), text.bandwidth(result), text.band(result), text.tarc(result.tarc_f0)]
