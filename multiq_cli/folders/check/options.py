"""The options of `check`."""

import difflib
from collections.abc import Iterator
from typing import Any

from multiq_cli.errors import SettingError, quoted
from multiq_cli.folders.options import FolderOptions
from multiq_cli.settings import units
from multiq_cli.settings.bands import bands
from multiq_cli.settings.options import Help, Option, Options, joined, path, switch
from multiq_cli.settings.steering import Steering
from multiq_cli.warning_codes import WARNING_CODES

_LIMITS_OF_A_RESONANCE = ("baseline", "max_q", "min_fbw")
_LIMITS_WITH_A_VALUE = (*_LIMITS_OF_A_RESONANCE, "min_gain", "min_isolation", "max_ecc")


def _tolerance(text: str) -> float:
    share = units.fraction(text)
    if share == 1:
        raise SettingError(f"{quoted(text)} means 100 %, which lets any band pass. For one per cent, write 1%.")
    return share


def _isolation(text: str) -> float:
    level = units.decibels(text)
    if level < 0:
        raise SettingError(f"{quoted(text)} would let anything pass. Write an isolation without a sign, like 15dB.")
    return level


def _codes(value: Any) -> tuple[str, ...]:
    codes = tuple(units.items(joined(value, ",")))
    for code in codes:
        if code not in WARNING_CODES:
            close = difflib.get_close_matches(code, WARNING_CODES, 1)
            advice = f"Did you mean {close[0]}?" if close else "Give the word in the warning's brackets."
            raise SettingError(f"{quoted(code)} is not the code of a warning. {advice}")
    return codes


class Limits(Options):
    """The limits that `check` holds a result to.

    A second value of a limit is refused: keeping only the last would drop a limit without a word.
    """

    max_q = Option(units.positive, None, "Q", "Highest Q_TARC allowed.", repeats="never")
    min_fbw = Option(units.fraction, None, "SHARE", "Lowest swept bandwidth allowed: 0.04 or 4%.", repeats="never")
    min_gain = Option(
        units.decibels, None, "DBI", "Lowest realized gain allowed at f0, with --patterns.", repeats="never"
    )
    band = Option(bands, (), "LO:HI", "TARC must stay below --tarc-max here: 2.4GHz:2.48GHz.", raw=True, repeats="all")
    min_isolation = Option(_isolation, None, "DB", "Lowest isolation between ports allowed: 15dB.", repeats="never")
    max_ecc = Option(units.fraction, None, "ECC", "Highest envelope correlation allowed.", repeats="never")
    mimo_band = Option(bands, (), "LO:HI", "Where isolation and ECC are judged.", "at f0", raw=True, repeats="all")
    baseline = path("input", "Earlier JSON results. Q may not rise, nor the bandwidth fall.", repeats="never")
    tolerance = Option(_tolerance, 0.02, "SHARE", "The change from the baseline that is allowed.", "2%")
    max_shift = Option(
        _tolerance, None, "SHARE", "How far an edge of the band may move from the baseline: 0.5%.", repeats="never"
    )
    strict = switch("Fail on any warning.")
    allow = Option(_codes, (), "CODE", "A warning that --strict lets pass.", raw=True, repeats="all")

    @property
    def has_limits(self) -> bool:
        """Whether there is anything to check."""
        if self.strict or self.band:
            return True
        return any(self.given(name) for name in _LIMITS_WITH_A_VALUE)

    @property
    def is_about_q(self) -> bool:
        """Whether Q or the band around f₀ is judged. `--strict` alone judges all."""
        if any(self.given(name) for name in _LIMITS_OF_A_RESONANCE):
            return True
        return not (self.band or any(self.given(name) for name in _LIMITS_WITH_A_VALUE))


class Rules(Steering, Limits):
    """All that a table of a config file may hold."""

    @property
    def has_limits(self) -> bool:
        """A scan range is held to `--tarc-max`, even with no other limit."""
        return super().has_limits or self.is_steered


class CheckOptions(Limits, FolderOptions, Steering):
    HELP = Help(
        operand="[PATH]...",
        summary="Hold files to limits, for CI. Exits 1 if one fails.",
        examples=[
            "exports/ --match none --f0 2.44GHz --band 2.4GHz:2.48GHz --tarc-max -10dB",
            "exports/ --f0 2.4GHz --max-q 40 --min-fbw 1%",
            "exports/ --f0 2.4GHz --baseline good.json --junit report.xml",
            "--config antennas.toml",
        ],
        groups={
            "Limits": "--band --max-q --min-fbw --min-gain --min-isolation --max-ecc --mimo-band --strict --allow",
            "Scan range": "--grid --spacing --positions --theta --phi --true-time-delay",
            "Baseline": "--baseline --tolerance --max-shift --update-baseline",
            "Designs": "--variables",
            "CI": "--config --junit",
            "Workers": "--jobs --scheduler",
        },
        also_called="test gate verify ci",
    )

    config = path("input", "A TOML file of settings and limits for each pattern of files.", repeats="never")
    update_baseline = switch("Write the baseline that this command or config would check against.")
    junit = path("output", "Write a JUnit XML report too.")

    def texts(self) -> dict[str, str]:
        formats = super().texts()
        if self.junit:
            formats[self.junit] = "junit"
        return formats

    def idle(self) -> Iterator[tuple[str, str]]:
        if self.config:  # which may bring what they lack
            return
        yield from super().idle()
        if not self.baseline:
            yield "tolerance", "without --baseline"
        if not self.strict:
            yield "allow", "without --strict"
