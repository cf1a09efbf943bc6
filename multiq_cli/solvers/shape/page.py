"""The page of `shape`: that of `solve`, with the pixels, the finer mesh and the feed."""

from collections.abc import Iterator

from multiq_cli.errors import counted
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Fact, Paragraph, Verbatim
from multiq_cli.settings.feeds import as_text
from multiq_cli.shells import for_shell
from multiq_cli.solvers.shape.result import Shaped
from multiq_cli.solvers.solve.page import SolvePage

_WIDEST = 80  # characters


class ShapePage(SolvePage):
    BOUND_IS_OF = "any current in the region"

    def with_ports(self, result: Shaped) -> Iterator[Block]:
        for number, picture in enumerate(result.pixels, 1):
            if len(result.pixels) > 1:
                yield Paragraph(f"Plate {number} of those with pixels")
            yield _picture(picture)
        yield from super().with_ports(result)
        if result.feed_name == "best":
            feed = [complex(*entry) for entry in result.feed]
            yield Verbatim(for_shell("--feed", as_text(feed, 4)))

    def meshes(self, result: Shaped) -> Iterator[Fact]:
        yield from super().meshes(result)
        if result.fine_unknowns:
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
