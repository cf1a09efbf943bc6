"""The columns that a design adds to a result's row of CSV."""

from multiq_cli.report.page import Row
from multiq_cli.synthesis.design.part_names import ports_of, steps_of
from multiq_cli.synthesis.design.result import Designed, Part


def design_columns(result: Designed) -> Row:
    row: Row = {}
    for port in ports_of(result):
        row[f"network_{port.port}"] = ", ".join(map(_part, port.steps))
    row["by_parts"] = ",".join(map(str, result.by_parts))
    for port in ports_of(result):
        row[f"steps_{port.port}"] = port.notation
    reflections = [band.s11_worst_db for band in result.bands if band.s11_worst_db is not None]
    row["s11_worst_db"] = max(reflections, default=None)
    for number, level in enumerate(result.stop_db, 1):
        row[f"stop_db_{number}"] = level
    for other in result.without:
        row[f"without_{other.what}_db"] = other.efficiency_worst_db
    if result.for_broadside:
        row["for_broadside_promised_db"] = result.for_broadside.promised_db
        row["for_broadside_worst_db"] = result.for_broadside.efficiency_worst_db
    for step in steps_of(result):
        if step.peak_voltage_v is not None:
            row[f"peak_voltage_v_{step.reference}"] = step.peak_voltage_v
    return row


def _part(part: Part) -> str:
    words = part.position, part.element, part.value, part.name
    return " ".join(str(word) for word in words if word is not None)
