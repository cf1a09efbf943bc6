"""The option line, `# GHz S MA R 50`, with its words in any order."""

import cmath
import re
from dataclasses import dataclass

from multiq_cli.errors import InputError, Notice, quoted, repaired
from multiq_cli.settings.units import HERTZ

LOWEST_OHMS, HIGHEST_OHMS = 1e-9, 1e12

_KINDS = {
    "frequency unit": ("hz", "khz", "mhz", "ghz", "thz"),
    "parameter": ("s", "y", "z", "h", "g"),
    "number format": ("ri", "ma", "db"),
}
_EXAMPLE = "Correct it to look like `# GHz S RI R 50`."
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d+(?![\d.,]))")
_R_WITHOUT_SPACE = re.compile(r"\br[=:]?(?=[\d.(+-])|\br[=:]")
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])d(?=[+-]?\d)")


@dataclass(frozen=True)
class Options:
    """What an option line says. `hertz` is the size of its frequency unit, and `resistance` may be empty."""

    hertz: float
    parameter: str
    format: str
    resistance: tuple[float, ...]


def parse_options(text: str, line: int, notices: list[Notice]) -> Options:
    """The options in `text`, which is the line after its #."""
    words = _words(text)
    chosen: dict[str, str] = {}
    ohms: list[float] = []
    unknown: list[str] = []  # after the first such word, the rest may be a remark
    for word in words:
        kind = next((kind for kind, known in _KINDS.items() if word in known), None)
        value = resistance(word, line)
        if kind and kind not in chosen:
            chosen[kind] = word
        elif kind and chosen[kind] != word and not unknown:
            raise InputError(f"the option line gives two values for the {kind}. {_EXAMPLE}", line)
        elif value is not None and not unknown:
            ohms.append(value)
        elif word not in ("r", "ohm", "ohms"):
            unknown.append(word)

    if unknown:  # a stray word is harmless only where it cannot be a misspelling of something missing
        missing = [kind for kind in _KINDS if kind not in chosen]
        if not ohms and "r" in words:
            missing.append("reference resistance")
        if missing:
            raise InputError(f"unknown {missing[0]} {quoted(unknown[0])} on the option line. {_EXAMPLE}", line)
        notices.append(
            repaired(f"Unknown words on the option line were ignored: {quoted(' '.join(unknown))}. {_EXAMPLE}")
        )
    if ohms and "r" not in words:
        notices.append(
            repaired(f"The option line gives a resistance without R; {ohms[0]:g} ohms was taken. {_EXAMPLE}")
        )
    return Options(
        hertz=HERTZ[chosen.get("frequency unit", "ghz")],
        parameter=chosen.get("parameter", "s"),
        format=chosen.get("number format", "ma"),
        resistance=tuple(ohms),
    )


def lacks_value(text: str, options: Options) -> bool:
    """Whether the option line has an R with no number after it."""
    return not options.resistance and "r" in text.lower().split()


def resistance(word: str, line: int) -> float | None:
    """A reference resistance in ohms, or None where `word` is no number."""
    number = word.lower().removesuffix("s").removesuffix("ohm")
    try:
        value = complex(_FORTRAN_EXPONENT.sub("e", number))
    except ValueError:
        return None
    if not (cmath.isfinite(value) and value.imag == 0 and LOWEST_OHMS < value.real < HIGHEST_OHMS):
        raise InputError(
            f"the reference resistance {quoted(word)} is not positive and real. "
            "Give the one that the data were saved on, usually 50.",
            line,
        )
    return value.real


def _words(text: str) -> list[str]:
    """The words of an option line in lower case, also where a spreadsheet saved it or it says `R=50`."""
    text = _DECIMAL_COMMA.sub(".", text.lower().rstrip(",; \t"))
    text = _R_WITHOUT_SPACE.sub("r ", text)
    return text.replace(",", " ").replace(";", " ").split()
