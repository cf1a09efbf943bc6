"""The page of a design: what it reaches, what could be reached at all, and what its figures rest on."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Literal

from multiq_cli.analysis.page import ResultsPage, answers, for_comparison, gains, has_complex_source, heading
from multiq_cli.core import Z0
from multiq_cli.decibels import power_db, power_ratio
from multiq_cli.errors import counted
from multiq_cli.files.source import shared_folder
from multiq_cli.report import text
from multiq_cli.report.blocks import FAIL, PASS, Block, Fact, Facts, Grid, Paragraph
from multiq_cli.report.page import Row
from multiq_cli.settings.readable import percent, si
from multiq_cli.synthesis.design.circuit_page import circuit
from multiq_cli.synthesis.design.columns import design_columns
from multiq_cli.synthesis.design.part_names import band_in_words, levels_reached, ports_of, steps_of, value_of
from multiq_cli.synthesis.design.result import Alternative, BandFigures, Designed, ModePart, Response

_NOTHING_TO_GAIN_DB = 0.1  # about as far as the noise of a sweep moves the limit
_LITTLE_TO_GAIN_DB = 0.5
_DEEPEST_SHOWN_DB = -99  # anything lower is rounding error

_MOST_BEAMS_LISTED = 64
_WORST_BEAMS = 12

_COSTLY_THINGS = {"switch": "a switch", "tunable": "tuning", "load": "the load", "bridge": "a bridge"}

# What kind of part each stray is, and where.
_STRAYS: dict[str, tuple[Literal["C", "L"], str]] = {
    "pad": ("C", "at each shunt pad"),
    "via": ("L", "in each via"),
    "inductor_cp": ("C", "across each inductor"),
    "capacitor_esl": ("L", "in each capacitor"),
    "link_inductance": ("L", "in each link"),
}


class DesignPage(ResultsPage):
    def blocks(self) -> Iterator[Block]:
        for result in self.report.results_of(Designed):
            if result.settings["searched"]:
                yield from _searched(result)
            else:
                yield from _l_sections(result)

    def row(self, result: Designed) -> Row:
        row = super().row(result) | design_columns(result)
        row.pop("for_broadside", None)  # a record, which has columns of its own
        return row

    def curves(self, record: Designed) -> Mapping[str, Any]:
        """The total efficiency with and without the parts. Several curves stand end to end, each under its `name`."""
        responses = self.report.drawings_of(Response)
        if not responses:
            return super().curves(record)
        return {
            "name": [response.name for response in responses for _ in response.frequency_hz],
            "frequency_hz": [frequency for response in responses for frequency in response.frequency_hz],
            "efficiency_db": power_db([share for response in responses for share in response.matched]),
            "efficiency_bare_db": power_db([share for response in responses for share in response.bare]),
        }


def _l_sections(result: Designed) -> Iterator[Block]:
    """The page of L-sections that match at f₀."""
    yield from heading(result, drive=_fed_by_waves(result))
    rows = list(answers(result, _without_parts(result)).rows)
    if result.efficiency_limit_db is not None:
        rows.append(("Efficiency at f0", in_db(result.efficiency_worst_db), _share(result.efficiency_worst_db)))
        rows.append(("Limit of any matching", in_db(result.efficiency_limit_db), "at f0; for a band, give --band"))
    yield Facts(rows)
    yield Paragraph(f"{_as_listed(result)}, so they differ from what analyze gives.")
    yield from circuit(result, shows_waves=not _drives_each_port(result))
    yield from for_comparison(result)


def _searched(result: Designed) -> Iterator[Block]:
    """The page of a circuit for bands: the answer, each band and goal, the circuit, and the assumptions."""
    shows_waves = result.ports - len(result.settings["load"]) > 1 and not _drives_each_port(result)
    if result.beams:
        shows_waves = False
        yield from heading(result, drive=f"feed {result.feed_name}, steered to {counted(len(result.beams), 'beam')}")
    elif _drives_each_port(result):
        yield from heading(result, drive=result.feed_name)
    else:
        yield from heading(result, drive=_fed_by_waves(result) if shows_waves else "")

    yield Facts([*_efficiencies(result), *_between_ports(result), *gains(result)])
    yield bands_table(result)
    if len(result.beams) > 1:
        yield from _beams(result)
    yield from goals_table(result)
    if result.by_parts:
        counts = [str(count) for count in range(len(result.by_parts))]
        levels = [in_db(level).removesuffix(" dB") for level in result.by_parts]
        yield Grid(["Most parts per port", *counts], [["Lowest efficiency, dB", *levels]], worded=[0])
    if verdict := _what_would_help(result):
        yield Paragraph(verdict)
    yield from circuit(result, shows_waves)
    yield Paragraph(" ".join(_assumptions(result)))


def _drives_each_port(result: Designed) -> bool:
    """Whether the ports are driven one at a time, as `--each` asks."""
    return result.bands[0].port is not None


def _has_one_generator(result: Designed) -> bool:
    return sum(port.has_generator for port in ports_of(result)) == 1


def _fed_by_waves(result: Designed) -> str:
    return f"feed {result.feed_name}, driven by the generator waves below"


def _efficiencies(result: Designed) -> Iterator[Fact]:
    yield "Lowest efficiency", in_db(result.efficiency_worst_db), _share(result.efficiency_worst_db)
    if result.beams:
        yield "Worst beam", _direction(result.worst_theta_deg, result.worst_phi_deg), ""
    if rival := result.for_broadside:
        remark = f"at {_direction(rival.theta_deg, rival.phi_deg)}; {in_db(rival.promised_db)} at 0°"
        yield "Parts for broadside", in_db(rival.efficiency_worst_db), remark
    if result.settings["objective"] == "mean":
        yield "Mean efficiency", in_db(result.efficiency_mean_db), "of the decibels in all bands"
    if any(step.element for step in steps_of(result)):
        yield "95 % of builds reach", in_db(result.efficiency_p05_db), f"with parts within {tolerance_of(result)}"
        yield from least_margin(result)
        yield from (_alternative(other, result) for other in result.without)
        yield "Without parts", in_db(result.efficiency_bare_db), _share(result.efficiency_bare_db)
    if result.efficiency_limit_db is not None:
        yield "Limit of any matching", in_db(result.efficiency_limit_db), _share(result.efficiency_limit_db)


def tolerance_of(result: Designed) -> str:
    stated = result.settings
    bounds = [f"±{100 * stated['part_tolerance']:g} %"]
    if stated["part_tolerance_f"]:
        bounds.append(f"{stated['part_tolerance_f'] * 1e12:g} pF")
    if stated["part_tolerance_h"]:
        bounds.append(f"{stated['part_tolerance_h'] * 1e9:g} nH")
    return ", ".join(bounds)


def least_margin(result: Designed) -> Iterator[Fact]:
    if result.margin_db is not None:
        yield "Least margin", in_db(result.margin_db), f"{in_db(result.margin_p05_db)} in 95 % of builds"


def _direction(theta: float | None, phi: float | None) -> str:
    return f"θ {theta:g}°, φ {phi:g}°"


def _beams(result: Designed) -> Iterator[Block]:
    """A row for each beam, or for the worst few of many."""
    beams = list(result.beams)
    if len(beams) > _MOST_BEAMS_LISTED:
        beams.sort(key=lambda beam: -math.inf if beam.efficiency_worst_db is None else beam.efficiency_worst_db)
        median, best = (in_db(beams[rank].efficiency_worst_db) for rank in (len(beams) // 2, -1))
        yield Paragraph(
            f"The worst {_WORST_BEAMS} of {len(beams)} beams follow, and JSON has all. The median is {median}, and "
            f"the best {best}."
        )
        beams = beams[:_WORST_BEAMS]
    rows = []
    for beam in beams:
        row = {"Phi": f"{beam.phi_deg:g}°", "Theta": f"{beam.theta_deg:g}°"}
        row["Before"] = in_db(beam.efficiency_bare_db)
        row["After"] = in_db(beam.efficiency_worst_db)
        row["Worst at"] = si(beam.worst_at_hz, "Hz", 5)
        if result.for_broadside:
            row["Parts for broadside"] = in_db(beam.efficiency_for_broadside_db)
        rows.append(row)
    yield Grid.of(rows, naming_columns=2)


def _alternative(other: Alternative, result: Designed) -> Fact:
    remark = "the best found"
    if other.isolation_db is not None:
        remark += f", with {in_db(other.isolation_db, 1)} of isolation"
    stops = zip(result.settings["stop"], other.stop_db, strict=True)
    if not all(_is_stopped(reached, limit) for (_, _, limit), reached in stops):
        remark += ", which misses a stop band"
    return f"Without {_COSTLY_THINGS[other.what]}", in_db(other.efficiency_worst_db), remark


def _between_ports(result: Designed) -> Iterator[Fact]:
    if result.isolation_db is not None:
        yield "Lowest isolation", in_db(result.isolation_db, 1), f"{in_db(result.isolation_bare_db, 1)} without parts"
    if result.ecc is not None:
        before = text.UNDEFINED if result.ecc_bare is None else f"{result.ecc_bare:.3f}"
        source = "" if result.settings["patterns"] else "; both for a lossless antenna"
        yield "Highest ECC", f"{result.ecc:.3f}", f"{before} without parts{source}"


def bands_table(result: Designed) -> Grid:
    """A row for each band of each state, mode and port."""
    rows = [_band_row(band, result.settings["states"]) | _reflections(band, result) for band in result.bands]
    naming_columns = list(rows[0]).index("Band") + 1
    return Grid.of(rows, worded=["State"], naming_columns=naming_columns)


def _band_row(band: BandFigures, states: list[str]) -> dict[str, str]:
    row = {}
    if len(states) > 1:
        row["State"] = str(band.file).removeprefix(shared_folder(states))
    if band.mode is not None:
        row["Mode"] = str(band.mode)
    if band.port is not None:
        row["Port"] = str(band.port)
    row["Band"] = band_in_words(band.f_low_hz, band.f_high_hz)
    row["Before"] = in_db(band.efficiency_bare_db)
    row["After"] = in_db(band.efficiency_worst_db)
    row["Worst at"] = si(band.worst_at_hz, "Hz", 5)
    return row


def _reflections(band: BandFigures, result: Designed) -> dict[str, str]:
    """What an analyser shows at a port, and beside it what else returns to the generators."""
    own = in_db(band.s11_worst_db, 1)
    if _has_one_generator(result):
        return {"S11": own}
    if _drives_each_port(result):
        return {"Own S11": own, "Coupled": in_db(band.coupled_worst_db, 1)}
    return {"Reflection": in_db(band.reflection_worst_db, 1), "Own S11": own}


def goals_table(result: Designed) -> Iterator[Grid]:
    if goals := list(_goals(result)):
        yield Grid(["Goal", "Reached", "Limit", "Result"], goals, worded=[0, 3])


def _goals(result: Designed) -> Iterator[list[str]]:
    """Each level, stop band and the isolation against its limit. A goal counts as met if the digits shown meet it."""
    for (words, level), lowest in levels_reached(result).items():
        is_met = round(lowest, 2) >= round(level, 2)
        yield [f"Band {words}", in_db(lowest), f"≥ {level:g} dB", PASS if is_met else FAIL]
    for (low, high, limit), reached in zip(result.settings["stop"], result.stop_db, strict=True):
        is_met = _is_stopped(reached, limit)
        yield [f"Stop {band_in_words(low, high)}", in_db(reached), f"≤ {limit:g} dB", PASS if is_met else FAIL]
    least = result.settings["min_isolation"]
    if least is not None:
        is_met = result.isolation_db is None or round(result.isolation_db, 2) >= round(least, 2)
        yield ["Isolation", in_db(result.isolation_db), f"≥ {least:g} dB", PASS if is_met else FAIL]


def _is_stopped(reached: float | None, limit: float) -> bool:
    return reached is None or round(reached, 2) <= round(limit, 2)


def _what_would_help(result: Designed) -> str:
    """Whether it takes other parts or another antenna to do better, as far as the limit of any matching tells."""
    limit, reached = result.efficiency_limit_db, result.efficiency_worst_db
    if limit is None or reached is None or result.margin_db is not None:  # the limit is for one level in all bands
        return ""
    of_antenna = max(-limit, 0.0)
    of_circuit = round(limit, 2) - round(reached, 2)
    if of_circuit < _NOTHING_TO_GAIN_DB:
        if of_antenna < _NOTHING_TO_GAIN_DB:
            return "There is next to nothing left to gain."
        return "This is at the limit, so more parts will not help. To do better, change the antenna or ask for less."

    if of_antenna + of_circuit < _LITTLE_TO_GAIN_DB:
        return f"Little is left to gain: no circuit does more than {of_circuit:.2f} dB better."
    if of_antenna > of_circuit:
        verdict = (
            f"Most of the loss is the antenna's: no circuit wins back {of_antenna:.2f} dB of it. To gain more than "
            f"{of_circuit:.2f} dB, change the antenna or ask for less."
        )
    elif _highest_mismatch_db(result) < of_circuit / 2:
        verdict = (
            f"The antenna allows up to {of_circuit:.2f} dB more. Most of that is heat in the circuit, so parts with "
            "less loss will help more than further ones."
        )
    else:
        verdict = f"The antenna allows more: other parts, or more of them, could gain up to {of_circuit:.2f} dB."
    return f"{verdict} {_why_short_of_the_limit(result)}"


def _highest_mismatch_db(result: Designed) -> float:
    """The most that the reflection costs in any band."""
    levels = [band.s11_worst_db for band in result.bands if band.s11_worst_db is not None]
    reflected = power_ratio(max(levels, default=-math.inf))
    return -power_db(1 - reflected) if reflected < 1 else math.inf


def _why_short_of_the_limit(result: Designed) -> str:
    ignored = []
    if len(result.settings["states"]) > 1:
        ignored.append("that one circuit must serve all states")
    if result.settings["stop"]:
        ignored.append("the stop bands")
    if any(step.position in ("line", "block") for step in steps_of(result)):
        ignored.append("the board's tracks and blocks")
    words = (
        "The limit is for any number of lossless parts at the reference plane, so even the best few real ones stay "
        "short of it."
    )
    if ignored:
        words += f" It also ignores {' and '.join(ignored)}."
    return words


def _assumptions(result: Designed) -> Iterator[str]:
    """The sentences that say what the figures mean and rest on."""
    yield f"{_as_listed(result)}."
    yield from _strays(result)
    yield "Before and After are total efficiencies, which count the parts' heat; S11 does not."
    if not _has_one_generator(result):
        if _drives_each_port(result):
            yield "Coupled is what reaches the other generators."
        elif result.beams:
            yield "Reflection is the most that returns in any beam, and Own S11 that of the worst port driven alone."
            yield _steering(result)
        else:
            yield "Reflection is all that returns with this feed, and Own S11 that of the worst port driven alone."
    if result.rad_eff >= 1:
        yield "The antenna counts as lossless, unless you give --rad-eff or --patterns."
    if len(result.settings["states"]) > 1:
        yield "What a hand or a case absorbs does not show in S, so the states' figures do not tell it."


def _steering(result: Designed) -> str:
    if result.settings["true_time_delay"]:
        return "The beams are steered by true time delay."
    return f"The beams are steered by phases that are set at {si(result.f0_hz, 'Hz')}."


def _strays(result: Designed) -> Iterator[str]:
    stated = result.settings
    strays = []
    for name, (element, place) in _STRAYS.items():
        if stated[name]:
            strays.append(f"{value_of(ModePart(element, stated[name]))} {place}")
    if strays:
        yield f"The strays are {', '.join(strays)}."
    elif any(result.networks):
        yield "No strays are added: see --pad and --via."
    if any(step.element == "switch" for step in steps_of(result)):
        c_off = f"{stated['switch_coff'] * 1e12:g} pF"
        yield f"A switch's throw has {stated['switch_ron']:g} Ω when on and {c_off} when off."


def _as_listed(result: Designed) -> str:
    """The start of the sentence that says which parts and generators the figures hold for."""
    z0 = result.settings["z0"]
    source = text.impedance(tuple(z0)) if has_complex_source(result) else f"{z0 or Z0:g} Ω"
    return (
        f"These figures are those of the circuit as listed, with {stock_of(result)} and constant waves from "
        f"{source} generators"
    )


def stock_of(result: Designed) -> str:
    """The kind of parts, and their losses, in words."""
    stated = result.settings
    has_losses = stated["inductor_q"] or stated["capacitor_q"] or stated["capacitor_esr"]
    if not has_losses:
        return "the library's parts" if stated["library"] else f"lossless {result.series or 'ideal'} parts"

    inductor_loss = f"Q {stated['inductor_q']:g}" if stated["inductor_q"] else "no loss"
    if stated["inductor_q"] and stated["inductor_q_at"]:
        inductor_loss += f" at {si(stated['inductor_q_at'], 'Hz')}"
    if stated["capacitor_q"]:
        capacitor_loss = f"Q {stated['capacitor_q']:g}"
    else:
        capacitor_loss = f"{stated['capacitor_esr'] or 0:g} Ω ESR"
    if stated["library"]:
        return f"the library's parts, other inductors of {inductor_loss}, other capacitors of {capacitor_loss},"
    series = f"{result.series} " if result.series else ""
    return f"{series}inductors of {inductor_loss}, {series}capacitors of {capacitor_loss},"


def in_db(decibels: float | None, decimals: int = 2) -> str:
    if decibels is None:
        return text.UNDEFINED
    if decibels < _DEEPEST_SHOWN_DB:
        return f"< {_DEEPEST_SHOWN_DB} dB"
    return f"{text.rounded(decibels, decimals):.{decimals}f} dB"


def _share(decibels: float | None) -> str:
    """An efficiency in dB as per cent."""
    return "" if decibels is None else percent(power_ratio(decibels))


def _without_parts(result: Designed) -> Fact:
    """The bare antenna on the design's generators, which need not have the file's reference impedance."""
    efficiency = 0 if result.efficiency_bare_db is None else power_ratio(result.efficiency_bare_db)
    tarc = math.sqrt(max(1 - efficiency, 0))
    return "Without parts", f"TARC {tarc:.3f}", "at f0"
