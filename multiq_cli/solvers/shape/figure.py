"""The figure of `shape`."""

from multiq_cli.solvers.solve.figure import SolveFigure


class ShapeFigure(SolveFigure):
    """The current on the shape that was found, as `solve` draws it."""
