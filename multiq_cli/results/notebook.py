"""How a record shows itself in a notebook. This module is loaded with the package, so it imports nothing."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Shown:
    """A record that a notebook shows as the tables of its page.

    Records know nothing of `output`, which builds on them. The package's `__init__.py` supplies `render_html`.
    """

    render_html: "Callable[[object], str]"

    def _repr_html_(self) -> str:
        return Shown.render_html(self)
