"""The bill of materials of a design: CSV with a row for each part to buy."""

from collections.abc import Iterator

from multiq_cli.report.formats.csv import table
from multiq_cli.synthesis.design.part_names import ports_of, tuning_range, value_of
from multiq_cli.synthesis.design.result import Designed, ModePart, Part

_TITLES = ("Reference", "Value", "Name", "Kind", "Port", "Position", "Remark")
_KINDS = {"L": "inductor", "C": "capacitor", "R": "resistor"}
_PLAIN_UNITS = str.maketrans({" ": None, "Ω": "R", "µ": "u"})

_Row = dict[str, str | int | None]


def bill_of_materials(result: Designed) -> bytes:
    """The parts in the order of the parts list. Tracks, blocks and empty pads need none."""
    rows = []
    for port in ports_of(result):
        for step in port.steps:
            is_second_end = step.to is not None and step.to < port.port
            if step.reference and not is_second_end:
                rows += [row | {"Port": port.port} for row in _rows(step, result)]
    return table(_TITLES, rows).encode()


def _rows(step: Part, result: Designed) -> Iterator[_Row]:
    if step.element == "switch":
        yield from _switch_rows(step, result)
    elif step.modes:
        value = tuning_range(step).replace(" to ", ":").translate(_PLAIN_UNITS)
        yield {"Reference": step.reference, "Value": value, "Kind": "tunable capacitor", "Position": step.position}
    else:
        position = step.position if step.to is None else f"bridge to port {step.to}"
        yield _part_row(step, position, result.series)


def _switch_rows(switch: Part, result: Designed) -> Iterator[_Row]:
    throws = switch.modes or ()
    stated = result.settings
    needs = f"Ron {stated['switch_ron']:g} ohm; Coff {stated['switch_coff'] * 1e12:g} pF"
    yield {
        "Reference": switch.reference,
        "Value": f"SP{len(throws)}T",
        "Kind": "switch",
        "Position": switch.position,
        "Remark": f"{needs}; {switch.peak_voltage_v:.1f} V peak at 1 W",
    }
    for number, throw in enumerate(throws, 1):
        if throw.reference:
            yield _part_row(throw, f"throw {number} of {switch.reference}", result.series)


def _part_row(part: Part | ModePart, position: str, series: str | None) -> _Row:
    return {
        "Reference": part.reference,
        "Value": value_of(part, series).translate(_PLAIN_UNITS),
        "Name": part.name,
        "Kind": _KINDS[str(part.element)],
        "Position": position,
    }
