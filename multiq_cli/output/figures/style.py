"""What all figures share: their colours, and the way they show a user's text."""

import re
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from multiq_cli.output.text import printable

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


def colours(count: int) -> list[Any]:
    """So many, with none repeated."""
    if count <= len(COLOURS):
        return list(COLOURS[:count])
    return [mpl.colormaps["turbo"](n / (count - 1)) for n in range(count)]


def literal(text: str, longest: int = 56) -> str:
    """A user's text, which Matplotlib must not take for mathematics."""
    text = printable(text)
    return (text if len(text) <= longest else "…" + text[1 - longest :]).replace("$", r"\$")


def typeset(name: str) -> str:
    return re.sub(r"Q_(\w+)", r"$Q_\\mathrm{\1}$", name)


def titled(axes: Axes, name: str, assumption: str) -> None:
    axes.set_title("\n".join(filter(None, [literal(name), assumption.replace("f0", "$f_0$")])), fontsize="medium")


def plain_logarithmic(axes: Axes, which: str) -> None:
    """With ticks like 2, 5 and 10, not like 2 × 10⁰."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 3000 * low else (1,)))
    axis.set_major_formatter(lambda value, _: f"{value:.12g}")
    axis.set_minor_formatter(NullFormatter())
