"""The page of a design: what it gains, the schematic, and the parts list."""

from collections.abc import Iterator, Sequence

from multiq_cli.errors import listed
from multiq_cli.output import text
from multiq_cli.output.pages.analysis import answers, gains, heading
from multiq_cli.output.pages.blocks import Block, Facts, Grid, Paragraph, Verbatim
from multiq_cli.results.records import BandFigures, Designed, Part
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.units import percent, si, span


def design(report: AnyReport) -> Iterator[Block]:
    for result in (each for each in report.results if isinstance(each, Designed)):
        z0, alone = result.settings["z0"] or 50, result.bands[0].port is not None
        source = text.impedance(tuple(z0)) if isinstance(z0, list) else f"{z0:g} Ω"
        fed = f"feed {result.feed_name}, driven by the generator waves below"
        as_listed = (
            f"These figures are those of the circuit as listed, with {_stock(result)} and constant waves from "
            f"{source} generators"
        )
        if result.by_parts:
            yield from heading(result, drive=result.feed_name if alone else fed * (result.ports > 1))
            yield from _gains(result)
            antenna = (
                ""
                if result.rad_eff < 1
                else " The antenna counts as lossless, unless you give --rad-eff or --patterns."
            )
            yield Paragraph(f"{as_listed}. The efficiency counts the parts' heat; the reflection does not.{antenna}")
        else:
            yield from heading(result, drive=fed)
            yield answers(result)
            yield Paragraph(f"{as_listed}, so they differ from what analyze gives.")
        yield from _circuit(result, waves=not alone and (result.ports > 1 or not result.by_parts))


def _stock(result: Designed) -> str:
    stated, values = result.settings, f"{result.series} " if result.series else ""
    if stated["library"]:
        return "the library's parts"
    if not any(stated[key] for key in ("inductor_q", "capacitor_q", "capacitor_esr")):
        return f"lossless {values or 'ideal '}parts"
    at = f" at {si(stated['inductor_q_at'], 'Hz')}" if stated["inductor_q_at"] else ""
    inductors = f"Q {stated['inductor_q']:g}{at}" if stated["inductor_q"] else "no loss"
    capacitors = f"Q {stated['capacitor_q']:g}" if stated["capacitor_q"] else f"{stated['capacitor_esr'] or 0:g} Ω ESR"
    return f"{values}inductors of {inductors}, {values}capacitors of {capacitors},"


def _gains(result: Designed) -> Iterator[Block]:
    """Before and after, and what each further part buys."""
    tolerance = f"{100 * result.settings['part_tolerance']:g} %"
    rows = [
        ("Lowest efficiency", _level(result.efficiency_worst_db), _share(result.efficiency_worst_db)),
        ("Without parts", _level(result.efficiency_bare_db), _share(result.efficiency_bare_db)),
        ("95 % of builds reach", _level(result.efficiency_p05_db), f"with parts within ±{tolerance}"),
    ]
    yield Facts([*(rows if any(result.networks) else rows[:1]), *gains(result)])
    alone = result.bands[0].port is not None
    cells = [[str(each.port)] * alone + _figures(each) for each in result.bands]
    yield Grid(["Port"] * alone + ["Band", "Before", "After", "Worst at", "Reflection"], cells)
    counts = [str(count) for count in range(len(result.by_parts))]
    levels = [_level(each).removesuffix(" dB") for each in result.by_parts]
    yield Grid(["Parts a port, at most", *counts], [["Lowest efficiency, dB", *levels]], worded=[0])


def _figures(band: BandFigures) -> list[str]:
    name = span(band.f_low_hz, band.f_high_hz) if band.f_low_hz < band.f_high_hz else si(band.f_low_hz, "Hz")
    before, after = _level(band.efficiency_bare_db), _level(band.efficiency_worst_db)
    return [name, before, after, si(band.worst_at_hz, "Hz", 5), _level(band.reflection_worst_db, 1)]


def _level(decibels: float | None, places: int = 2) -> str:
    return text.UNDEFINED if decibels is None else f"{round(decibels, places) + 0.0:.{places}f} dB"


def _share(decibels: float | None) -> str:
    return "" if decibels is None else percent(10 ** (decibels / 10))


def _circuit(result: Designed, waves: bool) -> Iterator[Block]:
    if not any(result.networks):
        why = "none that were tried gain 0.02 dB" if result.by_parts else "the antenna is matched as it is"
        yield Paragraph("No parts were tried." if len(result.by_parts) == 1 else f"No parts needed: {why}.")
    forms: dict[tuple[Part, ...], list[int]] = {}
    rows = []
    for port, parts, wave in zip(result.matching, result.networks, result.feed, strict=True):
        if parts:
            forms.setdefault(tuple(Part(part.position, part.element, 0) for part in parts), []).append(port.port)
        names = [[f"{part.position} {part.element} {_size(part, result)}", part.name or ""] for part in parts]
        for n, name in enumerate(names or [["no parts" if port.r0_ohm else "shorted", ""]]):
            rows.append([str(port.port) * (not n), *[text.polar(wave) * (not n)] * waves, *name])
    for parts, ports in forms.items():
        yield Verbatim(f"{listed('Port', ports, len(ports))}\n{schematic(parts)}")
    titles = [
        "Port",
        *["Generator wave"] * waves,
        "Parts, from the generator",
        *["Name"] * bool(result.settings["library"]),
    ]
    if forms or waves:
        yield Grid(titles, [row[: len(titles)] for row in rows], worded=[1 + waves, 2 + waves])


def _size(part: Part, result: Designed) -> str:
    digits = {None: 4, "E96": 3}.get(result.series, 2)
    return text.part(
        part.value, part.element, max(2, len(f"{part.value:e}"[:4].rstrip("0")) - 1) if part.name else digits
    )


def schematic(parts: Sequence[Part]) -> str:
    """The line from the generator to the antenna, with the shunt parts hanging from it."""
    rows = ["  generator ──", *[" " * 14] * 2]
    for part in parts:
        series = [f"──[{part.element}]──", " " * 7, " " * 7]
        drawn = series if part.position == "series" else ["───┬───", f"  [{part.element}]  ", "   ┴   "]
        rows = [row + more for row, more in zip(rows, drawn, strict=True)]
    return "\n".join(row.rstrip() for row in [rows[0] + "── antenna", *rows[1:]]).rstrip()
