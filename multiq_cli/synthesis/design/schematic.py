"""The drawn schematic of a design, with the reference and the value of each part."""

from pathlib import PurePath
from typing import Any, NamedTuple

from matplotlib.figure import SubFigure

from multiq_cli.report.figures.style import literal
from multiq_cli.synthesis.design.part_names import PortSteps, ports_of, track_of, tuning_range, value_of
from multiq_cli.synthesis.design.result import Designed, ModePart, Part

MOST_PORTS = 10
"""A larger array has only the schematics of its page."""

# Lengths in the drawing's units, where a coil is 1 long.
_STEP = 3.0  # the room of one step along the line
_LEAD = 2.0  # the length of a part with its leads
_TERMINAL = 3.2  # the room of a generator or an antenna, with its name
_ABOVE_THE_LINE = 1.5
_BELOW_THE_LINE = 2.8
_INSET = 0.4  # from the start of a step to a part that hangs from the line
_LABEL_GAP = 0.45

_INCHES_PER_UNIT = 0.3
_LEAST_ROOM_OF_A_FIGURE = 0.95  # the share of its width that the drawing can count on
_FONT_POINTS = 8.5
_LONGEST_NAME = 18


class _Row(NamedTuple):
    """One port's line at the height `y`, with the `x` at which each of its steps starts, and at last its end."""

    port: PortSteps
    y: float
    x: list[float]


def has_schematic(result: Designed) -> bool:
    return 0 < len(_drawn_ports(result)) <= MOST_PORTS and any(result.networks)


def schematic_height(result: Designed, width: float) -> float:
    """The height in inches of a schematic that has so many inches across."""
    across, down = _extent(_rows(result))
    return down * min(_INCHES_PER_UNIT, _LEAST_ROOM_OF_A_FIGURE * width / across)


def draw_schematic(figure: SubFigure, result: Designed) -> None:
    import schemdraw  # which loads pyplot, so other figures do without

    rows = _rows(result)
    across, down = _extent(rows)
    width, height = figure.bbox.width / figure.dpi, figure.bbox.height / figure.dpi
    inches_per_unit = min(_LEAST_ROOM_OF_A_FIGURE * width / across, height / down)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_in_layout(False)
    scale = inches_per_unit / _INCHES_PER_UNIT
    drawing = schemdraw.Drawing(canvas=axes, show=False, fontsize=_FONT_POINTS * scale, lw=1.1 * scale)
    pen = _Pen(drawing, schemdraw.elements, result.series, {row.port.port: row.y for row in rows})
    for row in rows:
        pen.row(row, "every port" if result.settings["alike"] else f"port {row.port.port}")
    drawing.draw(show=False)
    axes.set(xlim=(-_TERMINAL, across - _TERMINAL), ylim=(_ABOVE_THE_LINE - down, _ABOVE_THE_LINE), aspect="equal")
    axes.set_axis_off()


def _drawn_ports(result: Designed) -> list[PortSteps]:
    """Those with a ladder. Where all are alike, the first stands for them."""
    ports = [port for port in ports_of(result) if not port.is_shorted]
    return ports[:1] if result.settings["alike"] else ports


def _rows(result: Designed) -> list[_Row]:
    rows = []
    y = 0.0
    for port in _drawn_ports(result):
        rows.append(_Row(port, y, [0.0]))
        y -= _depth(port) + _ABOVE_THE_LINE
    _place_steps(rows)
    return rows


def _depth(port: PortSteps) -> float:
    has_switch = any(step.element == "switch" for step in port.steps)
    return _BELOW_THE_LINE + _LEAD if has_switch else _BELOW_THE_LINE


def _extent(rows: list[_Row]) -> tuple[float, float]:
    """The width and the height of the drawing, in its units."""
    across = max(row.x[-1] for row in rows) + 2 * _TERMINAL
    return across, _ABOVE_THE_LINE - rows[-1].y + _depth(rows[-1].port)


def _place_steps(rows: list[_Row]) -> None:
    """Give each step its x. A bridge waits until both its ladders have come to it, and then has a column of its own."""
    while True:
        waiting = {}
        for row in rows:
            for step in row.port.steps[len(row.x) - 1 :]:
                if step.to is not None:
                    waiting[row.port.port] = step.to
                    break
                throws = len(step.modes or ()) if step.element == "switch" else 1
                row.x.append(row.x[-1] + throws * _STEP)
        if not waiting:
            return
        ends = next((port, other) for port, other in waiting.items() if waiting.get(other) == port)
        first, last = (index for index, row in enumerate(rows) if row.port.port in ends)
        column = max(row.x[-1] for row in rows[first : last + 1])
        for row in rows[first + 1 : last]:  # the bridge crosses these
            row.x[-1] = column + _STEP
        for row in (rows[first], rows[last]):
            row.x[-1:] = [column, column + _STEP]


class _Pen:
    """Puts Schemdraw's `elements` on a drawing. `heights` has the y of each port's line."""

    def __init__(self, drawing: Any, elements: Any, series: str | None, heights: dict[int, float]) -> None:
        self._drawing = drawing
        self._elements = elements
        self._series = series
        self._heights = heights

    def row(self, row: _Row, name: str) -> None:
        port, y = row.port, row.y
        reached = -_INSET
        self._drawing.add(self._elements.Dot(open=True).at((reached, y)))
        self._write("open end" if port.is_load else "generator", reached - _LABEL_GAP, y, "right")
        for step, x in zip(port.steps, row.x, strict=False):
            if step.position in ("shunt", "bridge"):
                self._hanging(step, x + _INSET, y)
            else:
                self._wire((reached, y), (x, y))
                reached = x + _STEP
                self._drawing.add(self._symbol(step).endpoints((x, y), (reached, y)))
                self._write(self._label(step), x + _STEP / 2, y + _ABOVE_THE_LINE * 0.6, "center")
        end = row.x[-1] + _INSET
        self._wire((reached, y), (end, y))
        self._drawing.add(self._elements.Antenna().right().at((end, y)))
        self._write(f"antenna\n{name}", end + _LABEL_GAP, y, "left")

    def _hanging(self, step: Part, x: float, y: float) -> None:
        self._drawing.add(self._elements.Dot().at((x, y)))
        if step.element == "switch":
            self._switch(step, x, y)
        elif step.to is None:
            self._to_ground(step, x, y)
        elif self._heights[step.to] < y:
            self._downwards(step, x, y)
            self._wire((x, y - _LEAD), (x, self._heights[step.to]))

    def _switch(self, switch: Part, x: float, y: float) -> None:
        common = y - _INSET
        self._wire((x, y), (x, common))
        self._write(str(switch.reference), x, y + _LABEL_GAP, "center")
        for index, throw in enumerate(switch.modes or ()):
            own_x = x + index * _STEP
            self._wire((x, common), (own_x, common))
            self._drawing.add(self._elements.Switch().endpoints((own_x, common), (own_x, y - _LEAD)))
            self._write(f"mode {index + 1}", own_x + _LABEL_GAP, (common + y - _LEAD) / 2, "left")
            self._to_ground(throw, own_x, y - _LEAD)

    def _to_ground(self, part: Part | ModePart, x: float, y: float) -> None:
        self._downwards(part, x, y)
        self._drawing.add(self._elements.Ground(lead=False).right().at((x, y - _LEAD)))

    def _downwards(self, part: Part | ModePart, x: float, y: float) -> None:
        self._drawing.add(self._symbol(part).endpoints((x, y), (x, y - _LEAD)))
        self._write(self._label(part), x + _LABEL_GAP, y - _LEAD / 2, "left")

    def _symbol(self, part: Part | ModePart) -> Any:
        elements = self._elements
        if isinstance(part, Part):
            if part.position == "line":
                return elements.Coax(length=_LEAD, radius=0.2, leadlen=0.3)
            if part.position == "block":
                return elements.RBox()
            if part.modes:
                return elements.CapacitorVar()
        if part.element is None:
            return elements.RBox(ls="dotted")
        return {"L": elements.Inductor, "C": elements.Capacitor, "R": elements.Resistor}[part.element]()

    def _label(self, part: Part | ModePart) -> str:
        if isinstance(part, Part):
            if part.position == "line":
                return track_of(part).replace(", ", "\n", 1)
            if part.position == "block":
                return "block\n" + literal(PurePath(str(part.name)).name, _LONGEST_NAME)
            if part.modes:
                return f"{part.reference}\n" + tuning_range(part).replace(" pF to ", "–")
        if part.element is None:
            return "not\nfitted"
        return f"{part.reference}\n{value_of(part, self._series)}"

    def _wire(self, start: tuple[float, float], end: tuple[float, float]) -> None:
        if start != end:
            self._drawing.add(self._elements.Line().endpoints(start, end))

    def _write(self, words: str, x: float, y: float, align: str) -> None:
        self._drawing.add(self._elements.Label().right().at((x, y)).label(words, halign=align, valign="center"))
