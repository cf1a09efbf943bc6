"""What every answer can do in Python. Each of these loads a library that a run from the shell may never need."""

from typing import TYPE_CHECKING, Any

import multiq_cli

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure
    from numpy.typing import NDArray


class Shown:
    """A record or a report, which can be drawn, gives its curves as arrays, and has a page in a notebook."""

    def plot(self: Any, ax: "Axes | Figure | SubFigure | None" = None) -> "Figure":
        """The figure that `--plot` would save. With `ax`, its main panel is drawn on those axes."""
        return multiq_cli.plot(self, ax)

    def arrays(self: Any) -> "dict[str, NDArray[Any]]":
        """The curves of a record, or the fields of a report's results, as NumPy arrays. NaN stands for None."""
        from multiq_cli.report.arrays import arrays_of

        return arrays_of(self)

    def _repr_html_(self: Any) -> str:
        from multiq_cli.report.formats.html import fragment

        return fragment(self)
