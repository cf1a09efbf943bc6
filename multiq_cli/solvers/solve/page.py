"""The pages of `solve` and `shape`."""

from collections.abc import Iterator

from multiq_cli.analysis import page as analysis
from multiq_cli.errors import counted
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Fact, Facts, Heading, Paragraph, Verbatim
from multiq_cli.report.report import AnyReport
from multiq_cli.settings.feeds import as_text
from multiq_cli.solvers.solve.result import Shaped, Solved

_WIDEST = 80  # characters


def surface(report: AnyReport) -> Iterator[Block]:
    for result in report.results_of(Solved):
        if result.ports:
            yield from _with_ports(result)
        else:
            yield Heading(result.file)
            yield Paragraph(f"No port, at {analysis.design_frequency(result)}")
            yield Facts([_bound(result), *_meshes(result)])


def _with_ports(result: Solved) -> Iterator[Block]:
    """The page of `analyze`, with the pixels, the bound and the mesh."""
    yield from analysis.heading(result)
    if isinstance(result, Shaped):
        for number, picture in enumerate(result.pixels, 1):
            if len(result.pixels) > 1:
                yield Paragraph(f"Plate {number} of those with pixels")
            yield _picture(picture)

    rows = list(analysis.answers(result).rows)
    if result.q_bound:
        below_the_q_factors = 1 if result.q_rad is None else 2
        rows.insert(below_the_q_factors, _bound(result))
    yield Facts([*rows, *_meshes(result)])
    yield analysis.assumed(result)
    yield analysis.matching(result)
    yield from analysis.for_comparison(result)

    if isinstance(result, Shaped) and result.feed_name == "best":
        feed = [complex(*entry) for entry in result.feed]
        yield Verbatim(f"--feed {as_text(feed, 4)}")


def _bound(result: Solved) -> Fact:
    remark = "of any current in the region" if isinstance(result, Shaped) else "of any current on this metal"
    if result.q_rad and result.q_bound:
        remark += f"; Q_rad is {text.number(result.q_rad / result.q_bound, 3)} times that"
    return "Bound on Q_rad", text.number(result.q_bound), remark


def _meshes(result: Solved) -> Iterator[Fact]:
    yield "Mesh", counted(result.unknowns, "unknown"), ""
    if isinstance(result, Shaped) and result.fine_unknowns:
        figures = f"Q_rad {text.number(result.fine_q_rad)}"
        if result.fine_q_tarc:
            figures = f"Q_TARC {text.number(result.fine_q_tarc)}, {figures}"
        yield "Finer mesh", counted(result.fine_unknowns, "unknown"), figures


def _picture(rows: tuple[str, ...]) -> Verbatim:
    """A plate's pixels. Each takes two characters where there is room, which makes it about square."""
    if 2 * len(rows[0]) > _WIDEST:
        return Verbatim("\n".join(rows))
    doubled = ["".join(pixel + pixel for pixel in row) for row in rows]
    return Verbatim("\n".join(doubled))
