"""The bill of materials of a design: CSV with a row for each part to buy, under the titles that assemblers ask for."""

import math
from collections.abc import Iterator
from dataclasses import replace

from multiq_cli.report.formats.csv import table
from multiq_cli.synthesis.design.options import DesignOptions
from multiq_cli.synthesis.design.part_names import in_each_arm, is_split, ports_of, tuning_range, value_of
from multiq_cli.synthesis.design.result import Designed, ModePart, Part
from multiq_cli.synthesis.search.preferred_values import neighbours

_TITLES = (
    *("Reference", "Value", "Name", "Kind", "Port", "Position", "Remark"),
    *("Designator", "Comment", "Footprint", "Tolerance"),
)
_KINDS = {"L": "inductor", "C": "capacitor", "R": "resistor"}
_PLAIN_UNITS = str.maketrans({" ": None, "Ω": "R", "µ": "u"})
_ARMS = "AB"

_Row = dict[str, str | int | None]


def bill_of_materials(result: Designed, options: DesignOptions, remark: str = "") -> bytes:
    """The parts in the order of the parts list, each with the `remark`. Tracks, blocks and empty pads need none."""
    rows = []
    for port in ports_of(result):
        for step in port.steps:
            is_second_end = step.to is not None and step.to < port.port
            if step.reference and not is_second_end:
                own = _arm_rows(step, result, options) if is_split(step, port) else _rows(step, result, options)
                rows += [row | {"Port": port.port} for row in own]
    if remark and not rows:
        rows.append({})
    for row in rows:
        row["Designator"] = row.get("Reference")
        row["Comment"] = _joined(" ", row.get("Value"), row.get("Name"))
        row["Remark"] = _joined("; ", remark, row.get("Remark"))
    return table(_TITLES, rows).encode()


def _joined(joint: str, *cells: str | int | None) -> str:
    return joint.join(str(cell) for cell in cells if cell)


def _rows(step: Part, result: Designed, options: DesignOptions) -> Iterator[_Row]:
    if step.element == "switch":
        yield from _switch_rows(step, result, options)
    elif step.modes:
        value = tuning_range(step).replace(" to ", ":").translate(_PLAIN_UNITS)
        yield {"Reference": step.reference, "Value": value, "Kind": "tunable capacitor", "Position": step.position}
    else:
        position = step.position if step.to is None else f"bridge to port {step.to}"
        yield _part_row(step, position, options)


def _arm_rows(step: Part, result: Designed, options: DesignOptions) -> Iterator[_Row]:
    """The two parts that stand for one in series on a balanced port."""
    half = in_each_arm(step)
    remark = f"one in each arm, for {step.reference} of the design"
    if step.name:
        remark += f"; choose a part of this value from the family of {step.name}"
    elif options.series and not _is_preferred(half, options.series):
        remark += f"; {options.series} does not have this value"
    for arm in _ARMS:
        for row in _rows(replace(half, reference=f"{step.reference}{arm}"), result, options):
            yield row | {"Remark": remark}


def _is_preferred(part: Part, series: str) -> bool:
    if not part.value or part.element == "R":
        return True
    return any(math.isclose(part.value, value) for value in neighbours(part.value, series))


def _switch_rows(switch: Part, result: Designed, options: DesignOptions) -> Iterator[_Row]:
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
            yield _part_row(throw, f"throw {number} of {switch.reference}", options)


def _part_row(part: Part | ModePart, position: str, options: DesignOptions) -> _Row:
    return {
        "Reference": part.reference,
        "Value": value_of(part, options.series).translate(_PLAIN_UNITS),
        "Name": part.name,
        "Kind": _KINDS[str(part.element)],
        "Position": position,
        "Footprint": options.footprint,
        "Tolerance": _tolerance(part, options),
    }


def _tolerance(part: Part | ModePart, options: DesignOptions) -> str:
    """What the promise has assumed of a part, as it is ordered: a share, or the floor where that is larger."""
    if not part.value:
        return ""
    tolerance = options.part_tolerance
    if tolerance.bound(str(part.element), part.value) <= tolerance.share:
        return f"{100 * tolerance.share:g}%"
    if part.element == "C":
        return f"{tolerance.farads * 1e12:g}pF"
    return f"{tolerance.henries * 1e9:g}nH"
