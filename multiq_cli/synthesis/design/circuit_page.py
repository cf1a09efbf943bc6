"""The part of a design's page from which it is built: the schematic, the parts list and the firmware's table."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from multiq_cli.errors import listed
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Facts, Grid, Heading, Paragraph, Verbatim
from multiq_cli.shells import for_shell
from multiq_cli.synthesis.design.part_names import (
    PortSteps,
    bands_of_modes,
    in_each_arm,
    is_split,
    ports_of,
    steps_of,
    track_of,
    tuning_range,
    value_of,
)
from multiq_cli.synthesis.design.result import Designed, ModePart, Part

_MOST_PORTS_WITH_REFERENCES = 4  # beyond this, ports of one topology share a schematic
_MOST_PORTS_LISTED = 16  # beyond this, ports with the same parts share their rows
_WIDEST_SCHEMATIC = 78  # characters
_PARTS_TITLE = "Parts, from the generator"


class _Entry(NamedTuple):
    """One row of the parts list."""

    description: str
    reference: str | None = None
    name: str | None = None


class _Symbol(NamedTuple):
    """A piece of a text schematic: three rows of equal length."""

    line: str
    hanging: str
    foot: str


def circuit(result: Designed, shows_waves: bool) -> Iterator[Block]:
    """All that it takes to build the design, and to give it to multiq again."""
    has_steps = any(result.networks)
    if not has_steps:
        yield Paragraph(_why_no_parts(result))
    yield from _schematics(result)
    if _is_summed_up(result):
        yield from _shared_parts_list(result, shows_waves)
    elif has_steps or shows_waves:
        yield _parts_list(result, shows_waves)
    yield from _firmware(result)
    if has_steps:
        yield Heading("To evaluate or change this circuit, give it as")
        yield Verbatim(as_options(result))


def _is_summed_up(result: Designed) -> bool:
    has_bridges = any(step.to for step in steps_of(result))
    is_alike = result.settings["alike"] and result.ports > 1
    return bool(is_alike or (result.ports > _MOST_PORTS_LISTED and not has_bridges))


def _shared_parts_list(result: Designed, shows_waves: bool) -> Iterator[Block]:
    """The rows of each different ladder once, with the ports that have it."""
    ports_of_ladder: dict[tuple[str, bool, bool], list[PortSteps]] = {}
    for port in ports_of(result):
        ports_of_ladder.setdefault((port.notation, port.is_load, port.is_shorted), []).append(port)
    rows = []
    for ports in ports_of_ladder.values():
        for index, of_ports in enumerate(zip(*(_entries_of(port, result.series) for port in ports), strict=True)):
            entry = of_ports[0]
            row = {"Ports": _in_ranges([port.port for port in ports]) if index == 0 else ""}
            row["Reference"] = _in_short([each.reference for each in of_ports if each.reference])
            row[_PARTS_TITLE] = entry.description
            if result.settings["library"]:
                row["Name"] = entry.name or ""
            rows.append(row)
    if any(result.networks):
        yield Grid.of(rows, worded=["Ports", "Reference", _PARTS_TITLE, "Name"])
    if shows_waves and result.ports > _MOST_PORTS_LISTED:
        yield Paragraph("JSON and CSV have the wave of each generator, as the feed.")
    elif shows_waves:
        waves = zip(ports_of(result), result.feed, strict=True)
        yield Grid(["Port", "Generator wave"], [[str(port.port), text.polar(wave)] for port, wave in waves])


def _in_short(references: Sequence[str]) -> str:
    if len(references) <= _MOST_PORTS_WITH_REFERENCES:
        return ", ".join(references)
    return f"{references[0]}, {references[1]} … {references[-1]}"


def _in_ranges(numbers: Sequence[int]) -> str:
    """Port numbers as `--ports` takes them, like `1-9, 11`."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _why_no_parts(result: Designed) -> str:
    if result.settings["ladder"] or len(result.by_parts) == 1:
        return "No parts were tried."
    if not result.settings["searched"]:
        return "No parts needed: the antenna is matched as it is."
    return "No parts needed: none that were tried gain 0.02 dB."


def _schematics(result: Designed) -> Iterator[Verbatim]:
    ports = [port for port in ports_of(result) if port.steps]
    if result.settings["alike"] and len(ports) > 1:
        yield Verbatim(f"Each of the {len(ports)} ports\n{_schematic(ports[0], with_references=False)}")
        return
    with_references = len(ports) <= _MOST_PORTS_WITH_REFERENCES
    ports_of_drawing: dict[str, list[int]] = {}
    for port in ports:
        ports_of_drawing.setdefault(_schematic(port, with_references), []).append(port.port)
    for drawing, numbers in ports_of_drawing.items():
        title = listed("Port", numbers, most=len(numbers))
        if len(numbers) > _MOST_PORTS_LISTED:
            title = f"Ports {_in_ranges(numbers)}"
        yield Verbatim(f"{title}\n{drawing}")


def _schematic(port: PortSteps, with_references: bool) -> str:
    """The line from the generator to the antenna, with the shunt parts hanging from it. A long one is continued."""
    start = "   open end ──" if port.is_load else "  generator ──"
    symbols = [_symbol(step, with_references) for step in port.steps]
    stretches = [[_in_line(start)]]
    for symbol in [*symbols, _in_line("── antenna")]:
        width = sum(len(drawn.line) for drawn in [*stretches[-1], symbol])
        if width > _WIDEST_SCHEMATIC - len("..."):
            stretches[-1].append(_in_line("..."))
            stretches.append([_in_line("...──".rjust(len(start)))])
        stretches[-1].append(symbol)

    rows = []
    for stretch in stretches:
        rows += ["".join(pieces).rstrip() for pieces in zip(*stretch, strict=True)]
    return "\n".join(row for row in rows if row)


def _in_line(drawn: str) -> _Symbol:
    blank = " " * len(drawn)
    return _Symbol(drawn, blank, blank)


def _symbol(step: Part, with_references: bool) -> _Symbol:
    if step.position in ("line", "block"):
        return _in_line(f"─[{step.position}]─")
    label = (step.reference if with_references else step.element) or " "
    if step.position == "series":
        return _in_line(f"──[{label}]──")
    box = f"[{label}]"
    foot = "┴" if step.position == "shunt" else f"to {step.to}"
    width = max(len(box), len(foot)) + 4
    return _Symbol(f"{'┬':─^{width}}", f"{box:^{width}}", f"{foot:^{width}}")


def _parts_list(result: Designed, shows_waves: bool) -> Grid:
    """A row for each step. The first row of a port also has its number and its generator's wave."""
    rows = []
    for port, wave in zip(ports_of(result), result.feed, strict=True):
        for index, entry in enumerate(_entries_of(port, result.series)):
            row = {"Port": str(port.port) if index == 0 else ""}
            if shows_waves:
                row["Generator wave"] = text.polar(wave) if index == 0 and not port.is_load else ""
            row["Reference"] = entry.reference or ""
            row[_PARTS_TITLE] = entry.description
            if result.settings["library"]:
                row["Name"] = entry.name or ""
            rows.append(row)
    return Grid.of(rows, worded=["Reference", _PARTS_TITLE, "Name"])


def _entries_of(port: PortSteps, series: str | None) -> list[_Entry]:
    entries = []
    for step in port.steps:
        if is_split(step, port):
            (entry,) = _entries(in_each_arm(step), port.port, series)
            entries.append(entry._replace(description=f"{entry.description} in each arm"))
        else:
            entries += _entries(step, port.port, series)
    return entries or [_Entry(_without_steps(port))]


def _without_steps(port: PortSteps) -> str:
    if port.is_shorted:
        return "shorted"
    return "left open" if port.is_load else "no parts"


def _entries(step: Part, port: int, series: str | None) -> Iterator[_Entry]:
    if step.position == "line":
        yield _Entry(f"line {track_of(step)}")
    elif step.position == "block":
        yield _Entry(f"block {step.name}")
    elif step.element == "switch":
        yield _Entry("shunt switch", step.reference)
        for number, throw in enumerate(step.modes or (), 1):
            yield _Entry(f"  throw {number}: {_on_pad(throw, series)}", throw.reference, throw.name)
    elif step.modes:
        yield _Entry(f"{step.position} tunable C {tuning_range(step)}", step.reference)
    elif step.to is None:
        yield _Entry(f"{step.position} {_on_pad(step, series)}", step.reference, step.name)
    elif step.to < port and step.reference:
        yield _Entry(f"bridge: the other end, from port {step.to}", step.reference)
    else:
        yield _Entry(f"bridge {_on_pad(step, series)} to port {step.to}", step.reference, step.name)


def _on_pad(part: Part | ModePart, series: str | None) -> str:
    if part.element is None:
        return "empty pad"
    if part.element == "R" and not part.value:
        return "0 Ω link"
    return f"{part.element} {value_of(part, series)}"


def _firmware(result: Designed) -> Iterator[Block]:
    """What each switch and each tunable capacitor is set to in each mode, and what the switches must withstand."""
    controlled = [step for step in steps_of(result) if step.modes]
    if result.settings["alike"]:
        controlled = _of_one_port(controlled, sum(map(bool, result.networks)))
    if not controlled:
        return
    rows = []
    for mode, bands in bands_of_modes(result).items():
        row = {"Mode": str(mode), "Bands": bands}
        for step in controlled:
            row[str(step.reference)] = _setting(step, mode)
        rows.append(row)
    yield Heading("Settings for the firmware")
    yield Grid.of(rows, worded=["Bands"])

    voltages = []
    for step in controlled:
        if step.peak_voltage_v is not None:
            volts = f"{text.number(step.peak_voltage_v, 3)} V"
            voltages.append((f"Peak voltage on {step.reference}", volts, "for 1 W, and twice that for 4 W"))
    if voltages:
        yield Facts(voltages)


def _of_one_port(steps: list[Part], ports: int) -> list[Part]:
    """Of the steps of so many ports that are alike, each once, as on the port where its voltage is highest."""
    count = len(steps) // max(ports, 1)
    return [max(steps[index::count], key=lambda step: step.peak_voltage_v or 0) for index in range(count)]


def _setting(step: Part, mode: int) -> str:
    if step.element == "switch":
        return f"throw {mode}"
    assert step.modes
    return value_of(step.modes[mode - 1])


def as_options(result: Designed) -> str:
    """The options that state this circuit, on one line, since each shell continues a line in its own way."""
    ports = [port for port in ports_of(result) if not port.is_shorted]
    if result.settings["alike"]:
        return "  " + _option(["--ladder", ports[0].notation, "--alike"], ports[0])
    options = []
    for port in ports:
        steps = port.notation if len(ports) == 1 else f"{port.port}={port.notation}"
        options.append(_option(["--ladder", steps], port))
    return "  " + " ".join(options)


def _option(words: Sequence[str], port: PortSteps) -> str:
    if port.is_load:
        words = [*words, "--load", str(port.port)]
    return text.printable(for_shell(*words))
