"""Where results go, and in which form."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

from multiq_cli.errors import SettingError
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.options import Help, Option, Options, choice, joined

FIGURES = (".png", ".svg", ".pdf")

_FORMAT_OF_ENDING = {
    ".json": "json",
    ".csv": "csv",
    ".md": "markdown",
    ".markdown": "markdown",
    ".html": "html",
    ".htm": "html",
}


def _output(text: str) -> str | None:
    """The name of the file for the results, or None for standard output."""
    return None if text in ("-", "/dev/stdout") else text


def _figure(value: Any) -> str | Literal[False]:
    """The name of the figure's file. False promises that no figure will be asked for, which saves tracing curves."""
    if value is False:
        return False
    name = joined(value)
    if Path(name).suffix.lower() not in FIGURES:
        raise SettingError(f"{value} has no known ending. Use .png, .svg or .pdf.")
    return name


class Outputs(Options):
    """The options that say where the results go. Those of every command derive from these."""

    HELP: ClassVar[Help]
    ALSO_READS: ClassVar[str] = ""
    """The type that Python may give as the input, beside paths and networks."""

    PAGE_HAS_LEVELS: ClassVar[bool] = False
    """Whether the page itself shows TARC on the scale of `--tarc-scale`."""

    WRITES: ClassVar[tuple[str, ...]] = ()
    """For a command that only makes files: the advice when none is named, then the options that do in place of `-o`."""

    format = choice(
        ("table", "json", "csv", "markdown", "html"),
        None,
        "The format of the results.",
        "table, or what the ending of -o says",
    )
    output = Option(_output, None, "FILE", "Write the results to this file.", flags=("-o", "--output"), file="output")
    plot = Option(
        _figure, None, "FILE", "Write a figure: .png, .svg or .pdf.", raw=True, file="output", takes="Literal[False]"
    )
    tarc_scale = choice(("linear", "dB", "VSWR"), "linear", "How the charts show TARC.")

    @property
    def form(self) -> str:
        """The format of the results: that of `--format`, or else the one that the ending of `-o` says."""
        if self.format:
            return self.format
        ending = Path(self.output or "").suffix.lower()
        return _FORMAT_OF_ENDING.get(ending, "table")

    @property
    def draws(self) -> bool:
        """Whether a figure may be drawn, so that the study must trace its curves."""
        return self.plot is not False or self.form == "html"

    def when_interrupted(self) -> Self:
        """What is still written after Ctrl-C."""
        return self.but(plot=False)

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        if not (self.draws or (self.PAGE_HAS_LEVELS and self.form not in ("json", "csv"))):
            yield "tarc_scale", "without a chart of TARC, as --plot draws"

    def texts(self) -> dict[str, str]:
        """The format of each file that gets the results as text."""
        return {self.output: self.form} if self.output else {}


class AnalysisOptions(Settings, Outputs):
    """The options that nearly all commands share."""

    def check(self) -> None:
        super().check()
        self.need_patterns("max_gain_loss")


class NetworkOutputs(Outputs):
    """For a command whose `-o` takes a network, not results."""

    WITHOUT = ("format", "plot", "tarc_scale")

    def texts(self) -> dict[str, str]:
        return {}
