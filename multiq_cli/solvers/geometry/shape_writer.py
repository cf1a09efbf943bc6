"""Writing a shape file."""

from multiq_cli.core.arrays import RealArray
from multiq_cli.solvers.geometry.shape_file import Geometry


def shape_file(geometry: Geometry, remark: str) -> bytes:
    """Plates and ports as TOML, in the geometry's own unit. The `remark` stays one line of plain text."""

    def triple(values: RealArray, scale: float = geometry.metres) -> str:
        scaled = (values / scale).round(12) + 0.0  # which turns a negative zero into zero
        numbers = ", ".join(f"{value:.12g}" for value in scaled.tolist())
        return f"[{numbers}]"

    lines = [f"# {remark.encode('unicode_escape').decode()}", f'unit = "{geometry.unit}"']
    if geometry.cell:
        lines.append(f"cell = {geometry.cell / geometry.metres:.12g}")
    if geometry.conductivity:
        lines.append(f"conductivity = {geometry.conductivity:.12g}")
    for plate in geometry.plates:
        lines += ["", "[[plate]]", f"from = {triple(plate.low)}", f"to = {triple(plate.high)}"]
        if plate.pixels:
            lines.append(f"pixels = {list(plate.pixels)}")
    for gap in geometry.gaps:
        lines += ["", "[[port]]", f"from = {triple(gap.start)}", f"to = {triple(gap.end)}"]
        lines.append(f"direction = {triple(gap.direction, 1)}")
    return "\n".join([*lines, ""]).encode()
