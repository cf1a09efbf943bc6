"""What all figures share: their colours, and the way they show a user's text."""

import re
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from multiq_cli.report.text import printable

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
ORANGE = "#E69F00"
SKY_BLUE = "#56B4E9"
BLACK = "#000000"
COLOURS = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY_BLUE, BLACK)

# The ratio of the two ends of a logarithmic axis. Labels side by side need more room.
_WIDEST_RANGE_WITH_SUBTICKS = {"x": 30, "y": 3000}


def colours(count: int) -> list[Any]:
    """So many different colours."""
    if count <= len(COLOURS):
        return list(COLOURS[:count])
    return [mpl.colormaps["turbo"](n / (count - 1)) for n in range(count)]


def literal(text: str, longest: int = 56) -> str:
    """A user's text, cut to its end, and such that Matplotlib does not take it for mathematics."""
    text = printable(text)
    if len(text) > longest:
        text = "…" + text[1 - longest :]
    return text.replace("$", r"\$")


def legend_label(name: str) -> str:
    """A user's text as the label of a line. Without the space, one that starts with _ would be left out."""
    return " " + literal(name, 28)


def typeset(name: str) -> str:
    """`name` with a subscript for each Q-factor in it, such as Q_TARC."""
    return re.sub(r"Q_(\w+)", r"$Q_\\mathrm{\1}$", name)


def titled(axes: Axes, name: str, assumption: str) -> None:
    """Give the axes a title: the name of the file, and below it the matching that is assumed."""
    lines = [literal(name), assumption.replace("f0", "$f_0$")]
    axes.set_title("\n".join(line for line in lines if line), fontsize="medium")


def plain_logarithmic(axes: Axes, which: str) -> None:
    """Make the x or the y axis logarithmic, with ticks like 2, 5 and 10 and not like 2 × 10⁰."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    ticks_in_a_decade = (1, 2, 5) if high < _WIDEST_RANGE_WITH_SUBTICKS[which] * low else (1,)
    axis.set_major_locator(LogLocator(subs=ticks_in_a_decade))
    axis.set_major_formatter(lambda value, _: f"{value:.12g}")
    axis.set_minor_formatter(NullFormatter())
