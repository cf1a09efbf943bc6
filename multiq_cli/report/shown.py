"""What every answer can do in Python. This module is loaded with the package, so it imports nothing."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure
    from numpy.typing import NDArray


class Shown:
    """A record or a report, which can be drawn, gives its curves as arrays, and has a page in a notebook.

    Records know nothing of `output`, which builds on them. The package's `__init__.py` supplies `presenter`, which
    finds the function for each of these jobs.
    """

    presenter: "Callable[[str], Callable[..., Any]]"

    def plot(self, ax: "Axes | Figure | SubFigure | None" = None) -> "Figure":
        """The figure that `--plot` would save. With `ax`, its main panel is drawn on those axes."""
        figure: Figure = Shown.presenter("plot")(self, ax)
        return figure

    def arrays(self) -> "dict[str, NDArray[Any]]":
        """The curves of a record, or the fields of a report's results, as NumPy arrays. NaN stands for None."""
        arrays: dict[str, NDArray[Any]] = Shown.presenter("arrays")(self)
        return arrays

    def _repr_html_(self) -> str:
        return str(Shown.presenter("html")(self))
