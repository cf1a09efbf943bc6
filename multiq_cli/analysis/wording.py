"""The figures of a result, with the digits that its error bar supports."""

from multiq_cli.analysis.result import Result
from multiq_cli.report.text import MOST_DIGITS, UNDEFINED, last_exponent, number, with_sigma
from multiq_cli.settings.readable import exponent, percent, prefix_for

WIDEST_PREDICTION = 1.0
"""Q describes the curve near f₀, and says nothing of a band that is wider than f₀ itself."""

_ROUGHLY = 0.9


def digits(result: Result) -> int:
    """The number of significant digits of Q that its sigma supports."""
    if not result.q_tarc or not result.q_tarc_sigma:
        return MOST_DIGITS
    supported = exponent(result.q_tarc) - last_exponent(result.q_tarc_sigma) + 1
    return max(1, min(MOST_DIGITS, supported))


def bandwidth_digits(result: Result) -> int:
    """The number of significant digits of a bandwidth: two, or three where Q has as many."""
    return 3 if digits(result) >= 3 else 2


def q_with_sigma(result: Result) -> str:
    return with_sigma(result.q_tarc, result.q_tarc_sigma)


def q_factor(value: float | None, result: Result) -> str:
    """Another Q-factor of `result`, with the digits of its Q_TARC."""
    return number(value, max(2, digits(result)))


def share(value: float | None, result: Result) -> str:
    """A fraction, such as a bandwidth, in per cent and with the digits that `result` supports."""
    return UNDEFINED if value is None else percent(value, bandwidth_digits(result))


def bandwidth(result: Result, built: bool = False) -> str:
    """The swept bandwidth, or the least that it can be where the band leaves the sweep."""
    swept = result.built_fbw if built else result.fbw_swept
    at_least = result.built_fbw_at_least if built else result.fbw_at_least
    if at_least:
        return "at least " + share(at_least, result).replace(".0 ", " ")
    return share(swept, result)


def band(result: Result) -> str:
    """The band's edges, resolved as finely as its width is. An edge outside the sweep is a question mark."""
    if not result.f_low_hz and not result.f_high_hz:
        return "the whole sweep" if result.fbw_at_least else UNDEFINED
    low = result.f_low_hz or result.f0_hz
    high = result.f_high_hz or result.f0_hz
    unit_hz, prefix = prefix_for(low)
    width = max((high - low) / unit_hz, 1e-9)
    decimals = max(0, bandwidth_digits(result) - 1 - exponent(width))

    def edge(frequency: float | None) -> str:
        return f"{frequency / unit_hz:.{decimals}f}" if frequency else "?"

    return f"{edge(result.f_low_hz)} to {edge(result.f_high_hz)} {prefix}Hz"


def q_predicts(result: Result) -> bool:
    """Whether the band from Q is worth showing. It is not where it is absurdly wide, or the sweep shows a wider one."""
    if not result.fbw_corrected or result.fbw_corrected > WIDEST_PREDICTION:
        return False
    return result.fbw_corrected >= _ROUGHLY * (result.fbw_at_least or 0)
