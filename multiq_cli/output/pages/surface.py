"""The pages of `solve` and `shape`."""

from collections.abc import Iterator

from multiq_cli.errors import counted
from multiq_cli.output import text
from multiq_cli.output.pages import analysis
from multiq_cli.output.pages.blocks import Block, Facts, Heading, Paragraph, Verbatim
from multiq_cli.results.report import AnyReport
from multiq_cli.results.surfaces import Shaped, Solved
from multiq_cli.settings.feeds import as_text

_WIDEST = 80  # characters


def surface(report: AnyReport) -> Iterator[Block]:
    for result in (each for each in report if isinstance(each, Solved)):
        if not result.ports:
            yield from (Heading(result.file), Paragraph(f"No port, at {analysis.design_frequency(result)}"))
            yield Facts([*_bound(result), *_mesh(result)])
            continue
        yield from analysis.heading(result)
        if isinstance(result, Shaped):
            for n, picture in enumerate(result.pixels, 1):
                yield from [Paragraph(f"Plate {n} of those with pixels")] * (len(result.pixels) > 1)
                yield _picture(picture)
        rows = list(analysis.answers(result).rows)
        place = 1 + (result.q_rad is not None)
        yield Facts([*rows[:place], *_bound(result), *rows[place:], *_mesh(result)])
        yield analysis.assumed(result)
        yield analysis.matching(result)
        if isinstance(result, Shaped) and result.feed_name == "best":
            yield Verbatim(f"--feed {as_text((complex(*entry) for entry in result.feed), 4)}")


def _bound(result: Solved) -> Iterator[tuple[str, str, str]]:
    if result.q_bound or not result.ports:
        where = "in the region" if isinstance(result, Shaped) else "on this metal"
        ratio = (
            f"; Q_rad is {text.number(result.q_rad / result.q_bound, 3)} times that"
            if result.q_rad and result.q_bound
            else ""
        )
        yield "Bound on Q_rad", text.number(result.q_bound), f"of any current {where}{ratio}"


def _mesh(result: Solved) -> Iterator[tuple[str, str, str]]:
    yield "Mesh", counted(result.unknowns, "unknown"), ""
    if isinstance(result, Shaped) and result.fine_unknowns:
        both = f"Q_TARC {text.number(result.fine_q_tarc)}, " * bool(result.fine_q_tarc)
        both += f"Q_rad {text.number(result.fine_q_rad)}"
        yield "Finer mesh", counted(result.fine_unknowns, "unknown"), both


def _picture(rows: tuple[str, ...]) -> Verbatim:
    """Two characters for a pixel make it about square."""
    width = 1 + (2 * len(rows[0]) <= _WIDEST)
    return Verbatim("\n".join("".join(pixel * width for pixel in row) for row in rows))
