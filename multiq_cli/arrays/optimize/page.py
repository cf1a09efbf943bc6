"""The page of `optimize`: the best feed beside the starting one."""

from collections.abc import Iterator

from multiq_cli.analysis import wording
from multiq_cli.analysis.page import ResultsPage, assumed, heading
from multiq_cli.analysis.ports_table import matching
from multiq_cli.arrays.optimize.result import Optimized
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Grid, Heading, Paragraph, Verbatim
from multiq_cli.report.messages import note_lines
from multiq_cli.settings.feeds import as_text
from multiq_cli.shells import for_shell

_AT_THE_END = 0.001  # a line's impedance within this share of an end of --r0-range is held there


class OptimizePage(ResultsPage):
    NOTES = "among"  # so that the page ends with the feed to copy

    def blocks(self) -> Iterator[Block]:
        for best in self.report.results_of(Optimized):
            yield from heading(best)
            yield _side_by_side(best)
            yield Paragraph(
                f"The limit is {text.level(best.tarc_max)}. The last row is the band of the L-sections that design "
                "builds for each feed. Compare those if you will build them."
            )
            yield from map(Paragraph, note_lines(self.report))
            yield assumed(best)
            yield _ports(best)
            yield Heading("To use this feed")
            yield Verbatim(_options_to_copy(best))


def _side_by_side(best: Optimized) -> Grid:
    both = (best, best.start)
    figures = {
        "Q_TARC": [wording.q_with_sigma(each) for each in both],
        "Bandwidth": [wording.bandwidth(each) for each in both],
        "With feed errors": [wording.share(best.fbw_robust, best), ""],
        "Band": [wording.band(each) for each in both],
        "TARC at f0": [text.tarc(each.tarc_f0) for each in both],
    }
    if best.beam_theta_deg is not None:
        direction = text.direction(best.gain_theta_deg, best.gain_phi_deg)
        figures[f"Realized gain, {direction}"] = [text.gain(each.realized_gain_dbi) for each in both]
        figures["Beam"] = [text.direction(each.beam_theta_deg, each.beam_phi_deg) for each in both]
        figures["Radiation efficiency"] = [wording.share(each.rad_eff, each) for each in both]
    figures["With the parts of design"] = [
        wording.share(best.fbw_design, best),
        wording.share(best.start_fbw_design, best),
    ]
    rows = [[name, *values] for name, values in figures.items()]
    return Grid(["", "Best feed", "Starting feed"], rows, worded=[0])


def _ports(best: Optimized) -> Grid:
    """The table of the matching, with a column for the starting feed."""
    grid = matching(best)
    rows = [[*row, text.polar(entry)] for row, entry in zip(grid.rows, best.start.feed, strict=True)]
    return Grid([*grid.titles, "Start"], rows, grid.worded)


def _options_to_copy(best: Optimized) -> str:
    """The options with which `analyze` gives the same figures. The range of the lines is one where it binds."""
    options = for_shell("--feed", as_text(complex(*pair) for pair in best.feed))
    if best.match == "coupled":
        return options
    low, high = best.settings["r0_range"]
    lines = [port.r0_ohm or 0 for port in best.matching]
    if min(lines) <= low * (1 + _AT_THE_END) or max(lines) >= high * (1 - _AT_THE_END):
        options += f" --r0-range {low:g}:{high:g}"
    return options
