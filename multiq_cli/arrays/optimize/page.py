"""The page of `optimize`: the best feed beside the starting one."""

from collections.abc import Iterator

from multiq_cli.analysis.page import assumed, heading, matching
from multiq_cli.analysis.result import Optimized
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Grid, Heading, Paragraph, Verbatim
from multiq_cli.report.messages import note_lines
from multiq_cli.report.report import AnyReport
from multiq_cli.settings.feeds import as_text

_AT_THE_END = 0.001  # a line's impedance within this share of an end of --r0-range is held there


def best_feed(report: AnyReport) -> Iterator[Block]:
    for best in report.results_of(Optimized):
        yield from heading(best)
        yield _side_by_side(best)
        yield Paragraph(
            f"The limit is {text.level(best.tarc_max)}. The last row is the band of the L-sections that design builds "
            "for each feed. Compare those if you will build them."
        )
        yield from map(Paragraph, note_lines(report))
        yield assumed(best)
        yield _ports(best)
        yield Heading("To use this feed")
        yield Verbatim(_options_to_copy(best))


def _side_by_side(best: Optimized) -> Grid:
    both = (best, best.start)
    figures = {
        "Q_TARC": [text.q_with_sigma(each) for each in both],
        "Bandwidth": [text.bandwidth(each) for each in both],
        "With feed errors": [text.share(best.fbw_robust, best), ""],
        "Band": [text.band(each) for each in both],
        "TARC at f0": [text.tarc(each.tarc_f0) for each in both],
    }
    if best.beam_theta_deg is not None:
        direction = text.direction(best.gain_theta_deg, best.gain_phi_deg)
        figures[f"Realized gain, {direction}"] = [text.gain(each.realized_gain_dbi) for each in both]
        figures["Beam"] = [text.direction(each.beam_theta_deg, each.beam_phi_deg) for each in both]
        figures["Radiation efficiency"] = [text.share(each.rad_eff, each) for each in both]
    figures["With the parts of design"] = [text.share(best.fbw_design, best), text.share(best.start_fbw_design, best)]
    rows = [[name, *values] for name, values in figures.items()]
    return Grid(["", "Best feed", "Starting feed"], rows, worded=[0])


def _ports(best: Optimized) -> Grid:
    """The table of the matching, with a column for the starting feed."""
    grid = matching(best)
    rows = [[*row, text.polar(entry)] for row, entry in zip(grid.rows, best.start.feed, strict=True)]
    return Grid([*grid.titles, "Start"], rows, grid.worded)


def _options_to_copy(best: Optimized) -> str:
    """The options with which `analyze` gives the same figures. The range of the lines is one where it binds."""
    options = f"--feed {as_text(complex(*pair) for pair in best.feed)}"
    if best.match == "coupled":
        return options
    low, high = best.settings["r0_range"]
    lines = [port.r0_ohm or 0 for port in best.matching]
    if min(lines) <= low * (1 + _AT_THE_END) or max(lines) >= high * (1 - _AT_THE_END):
        options += f" --r0-range {low:g}:{high:g}"
    return options
