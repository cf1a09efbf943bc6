"""The pages that lead to hardware: a parts list, and a better feed."""

from collections.abc import Iterator, Sequence

from multiq_cli.errors import listed
from multiq_cli.output import text
from multiq_cli.output.document import Block, Grid, Heading, Paragraph, Verbatim
from multiq_cli.output.pages import answers, assumed, heading, matching
from multiq_cli.results.records import Designed, Optimized, Part, Result
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.feeds import as_text

NEW_PATTERN = (
    "A new feed changes the radiation pattern, which a Touchstone file cannot show. Check the pattern in "
    "your solver before you build."
)


def design(report: AnyReport) -> Iterator[Block]:
    for result in (each for each in report.results if isinstance(each, Designed)):
        yield from heading(result, drive="driven by the generator waves below")
        yield answers(result)
        z0 = result.settings["z0"] or 50
        source = text.impedance(tuple(z0)) if isinstance(z0, list) else f"{z0:g} Ω"
        yield Paragraph(
            f"These figures are those of the circuit as listed, with lossless {result.series or 'ideal'} parts "
            f"and constant waves from {source} generators, so they differ from what analyze gives."
        )
        forms: dict[tuple[Part, ...], list[int]] = {}
        rows = []
        for port, parts, wave in zip(result.matching, result.networks, result.feed, strict=True):
            names = [f"{part.position} {part.element} {_size(part, result)}" for part in parts]
            names = names or ["no parts" if port.r0_ohm else "shorted"]
            rows.append([str(port.port), text.polar(wave), *names, ""][:4])
            if parts:
                forms.setdefault(tuple(Part(part.position, part.element, 0) for part in parts), []).append(port.port)
        for parts, ports in forms.items():
            yield Verbatim(f"{listed('Port', ports)}\n{schematic(parts)}")
        yield Grid(["Port", "Generator wave", "At the generator", "At the antenna"], rows, worded=[2, 3])


def _size(part: Part, result: Designed) -> str:
    return text.part(part.value, part.element, {None: 4, "E96": 3}.get(result.series, 2))


def schematic(parts: Sequence[Part]) -> str:
    """The line from the generator to the antenna, with the shunt parts hanging from it."""
    rows = ["  generator ──", *[" " * 14] * 2]
    for part in parts:
        series = [f"──[{part.element}]──", " " * 7, " " * 7]
        drawn = series if part.position == "series" else ["───┬───", f"  [{part.element}]  ", "   ┴   "]
        rows = [row + more for row, more in zip(rows, drawn, strict=True)]
    return "\n".join(row.rstrip() for row in [rows[0] + "── antenna", *rows[1:]]).rstrip()


def best_feed(report: AnyReport) -> Iterator[Block]:
    for best in (each for each in report.results if isinstance(each, Optimized)):
        yield from heading(best)
        names = ["Q_TARC", "Bandwidth", "Band", "TARC at f0"]
        rows = [list(row) for row in zip(names, _figures(best), _figures(best.start), strict=True)]
        rows.insert(2, ["With feed errors", text.share(best.fbw_robust, best), ""])
        yield Grid(["", "Best feed", "Starting feed"], rows, worded=[0])
        yield Paragraph(f"The limit is {text.level(best.tarc_max)}. {NEW_PATTERN}")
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
        binds = any(not low * 1.001 < (port.r0_ohm or 0) < high * 0.999 for port in best.matching)
        yield Verbatim(
            f"--feed {as_text(complex(*pair) for pair in best.feed)}" + binds * f" --r0-range {low:g}:{high:g}"
        )


def _figures(result: Result) -> list[str]:
    return [text.q_with_sigma(result), text.bandwidth(result), text.band(result), text.tarc(result.tarc_f0)]
