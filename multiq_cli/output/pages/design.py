"""The page of a design: what it gains, the schematic, and the parts list."""

from collections.abc import Iterator, Sequence

from multiq_cli.errors import listed
from multiq_cli.output import text
from multiq_cli.output.pages.analysis import answers, for_comparison, gains, has_complex_source, heading
from multiq_cli.output.pages.blocks import Block, Facts, Grid, Paragraph, Verbatim
from multiq_cli.results.designs import BandFigures, Designed, Part
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.units import percent, si, span

_USUAL_GENERATOR_OHMS = 50


def design(report: AnyReport) -> Iterator[Block]:
    for result in report.results_of(Designed):
        if result.settings["searched"]:
            yield from _searched(result)
        else:
            yield from _l_sections(result)


def _l_sections(result: Designed) -> Iterator[Block]:
    """The page of L-sections that match at f₀."""
    yield from heading(result, drive=_fed_by_waves(result))
    yield answers(result)
    yield Paragraph(f"{_as_listed(result)}, so they differ from what analyze gives.")
    yield from _circuit(result, shows_waves=not _drives_each_port(result))
    yield from for_comparison(result)


def _searched(result: Designed) -> Iterator[Block]:
    """The page of ladders that were searched for: before and after, and what each further part buys."""
    shows_waves = result.ports > 1 and not _drives_each_port(result)
    if _drives_each_port(result):
        yield from heading(result, drive=result.feed_name)
    else:
        yield from heading(result, drive=_fed_by_waves(result) if shows_waves else "")

    yield _efficiencies(result)
    yield Grid.of([_band_row(band) for band in result.bands])
    counts = [str(count) for count in range(len(result.by_parts))]
    levels = [_level(level).removesuffix(" dB") for level in result.by_parts]
    yield Grid(["Most parts per port", *counts], [["Lowest efficiency, dB", *levels]], worded=[0])

    assumptions = f"{_as_listed(result)}. The efficiency counts the parts' heat; the reflection does not."
    if result.rad_eff >= 1:
        assumptions += " The antenna counts as lossless, unless you give --rad-eff or --patterns."
    yield Paragraph(assumptions)
    yield from _circuit(result, shows_waves)


def _drives_each_port(result: Designed) -> bool:
    """Whether the ports are driven one at a time, as `--each` asks."""
    return result.bands[0].port is not None


def _fed_by_waves(result: Designed) -> str:
    return f"feed {result.feed_name}, driven by the generator waves below"


def _as_listed(result: Designed) -> str:
    """The start of the sentence that says which parts and generators the figures hold for."""
    z0 = result.settings["z0"]
    source = text.impedance(tuple(z0)) if has_complex_source(result) else f"{z0 or _USUAL_GENERATOR_OHMS:g} Ω"
    return (
        f"These figures are those of the circuit as listed, with {_stock(result)} and constant waves from "
        f"{source} generators"
    )


def _stock(result: Designed) -> str:
    """The kind of parts, and their losses, in words."""
    stated = result.settings
    if stated["library"]:
        return "the library's parts"
    if not (stated["inductor_q"] or stated["capacitor_q"] or stated["capacitor_esr"]):
        return f"lossless {result.series or 'ideal'} parts"

    inductor_loss = f"Q {stated['inductor_q']:g}" if stated["inductor_q"] else "no loss"
    if stated["inductor_q"] and stated["inductor_q_at"]:
        inductor_loss += f" at {si(stated['inductor_q_at'], 'Hz')}"
    if stated["capacitor_q"]:
        capacitor_loss = f"Q {stated['capacitor_q']:g}"
    else:
        capacitor_loss = f"{stated['capacitor_esr'] or 0:g} Ω ESR"
    series = f"{result.series} " if result.series else ""
    return f"{series}inductors of {inductor_loss}, {series}capacitors of {capacitor_loss},"


def _efficiencies(result: Designed) -> Facts:
    rows = [("Lowest efficiency", _level(result.efficiency_worst_db), _share(result.efficiency_worst_db))]
    if any(result.networks):
        tolerance = f"{100 * result.settings['part_tolerance']:g} %"
        rows.append(("Without parts", _level(result.efficiency_bare_db), _share(result.efficiency_bare_db)))
        rows.append(("95 % of builds reach", _level(result.efficiency_p05_db), f"with parts within ±{tolerance}"))
    return Facts(rows + gains(result))


def _band_row(band: BandFigures) -> dict[str, str]:
    row = {}
    if band.port is not None:
        row["Port"] = str(band.port)
    is_one_frequency = band.f_low_hz == band.f_high_hz
    row["Band"] = si(band.f_low_hz, "Hz") if is_one_frequency else span(band.f_low_hz, band.f_high_hz)
    row["Before"] = _level(band.efficiency_bare_db)
    row["After"] = _level(band.efficiency_worst_db)
    row["Worst at"] = si(band.worst_at_hz, "Hz", 5)
    row["Reflection"] = _level(band.reflection_worst_db, decimals=1)
    return row


def _level(decibels: float | None, decimals: int = 2) -> str:
    return text.UNDEFINED if decibels is None else f"{text.rounded(decibels, decimals):.{decimals}f} dB"


def _share(decibels: float | None) -> str:
    """An efficiency in dB as per cent."""
    return "" if decibels is None else percent(10 ** (decibels / 10))


def _circuit(result: Designed, shows_waves: bool) -> Iterator[Block]:
    """A schematic for each topology, and the parts list."""
    has_parts = any(result.networks)
    if not has_parts:
        yield Paragraph(_why_no_parts(result))

    ports_of_schematic: dict[str, list[int]] = {}
    for port, parts in zip(result.matching, result.networks, strict=True):
        if parts:
            ports_of_schematic.setdefault(schematic(parts), []).append(port.port)
    for drawing, ports in ports_of_schematic.items():
        yield Verbatim(f"{listed('Port', ports, most=len(ports))}\n{drawing}")

    if has_parts or shows_waves:
        yield _parts_list(result, shows_waves)


def _why_no_parts(result: Designed) -> str:
    if not result.by_parts:
        return "No parts needed: the antenna is matched as it is."
    if len(result.by_parts) == 1:
        return "No parts were tried."
    return "No parts needed: none that were tried gain 0.02 dB."


def _parts_list(result: Designed, shows_waves: bool) -> Grid:
    """A row for each part. The first row of a port also has its number and its generator's wave."""
    rows = []
    for port, parts, wave in zip(result.matching, result.networks, result.feed, strict=True):
        entries = [(f"{part.position} {part.element} {_value(part, result.series)}", part.name) for part in parts]
        if not entries:
            entries.append(("no parts" if port.r0_ohm else "shorted", None))
        for index, (description, name) in enumerate(entries):
            row = {"Port": str(port.port) if index == 0 else ""}
            if shows_waves:
                row["Generator wave"] = text.polar(wave) if index == 0 else ""
            row["Parts, from the generator"] = description
            if result.settings["library"]:
                row["Name"] = name or ""
            rows.append(row)
    return Grid.of(rows, worded=["Parts, from the generator", "Name"])


def _value(part: Part, series: str | None) -> str:
    """A part's value, with the digits of its series, or with those that a part from a library needs."""
    if part.value is None or part.element not in ("L", "C"):
        return ""
    if part.name:
        third_digit = f"{part.value:e}"[len("1.2")]
        digits = 2 if third_digit == "0" else 3
    elif series is None:
        digits = 4
    else:
        digits = 3 if series == "E96" else 2
    return text.part(part.value, part.element, digits)


def schematic(parts: Sequence[Part]) -> str:
    """The line from the generator to the antenna, with the shunt parts hanging from it."""
    line = "  generator ──"
    shunts = " " * len(line)
    grounds = " " * len(line)
    for part in parts:
        if part.position == "series":
            line += f"──[{part.element}]──"
            shunts += "       "
            grounds += "       "
        else:
            line += "───┬───"
            shunts += f"  [{part.element}]  "
            grounds += "   ┴   "
    rows = [line + "── antenna", shunts.rstrip(), grounds.rstrip()]
    return "\n".join(rows).rstrip()
