"""What all figures share: their colours, and the way they show a user's text."""

from typing import Any

import matplotlib as mpl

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
