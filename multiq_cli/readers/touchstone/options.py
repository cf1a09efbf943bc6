"""The option line, `# GHz S MA R 50`, with its words in any order."""

import cmath
import re
from dataclasses import dataclass

from multiq_cli.errors import InputError, Notice, quoted, repaired
from multiq_cli.settings.units import HERTZ

_KINDS = {
    "frequency unit": ("hz", "khz", "mhz", "ghz", "thz"),
    "parameter": ("s", "y", "z", "h", "g"),
    "number format": ("ri", "ma", "db"),
}
_EXAMPLE = "Correct it to look like `# GHz S RI R 50`."


@dataclass(frozen=True)
class Options:
    """`hertz` is the size of the frequency unit; `resistance` is empty where the line gives none."""

    hertz: float
    parameter: str
    format: str
    resistance: tuple[float, ...]


def parse_options(text: str, line: int, notices: list[Notice]) -> Options:
    """The options in `text`, which is the line after its #."""
    text = re.sub(r"(?<=\d),(?=\d+(?![\d.,]))", ".", text.lower().rstrip(",; \t"))
    words = re.sub(r"\br[=:]?(?=[\d.(+-])|\br[=:]", "r ", text).replace(",", " ").replace(";", " ").split()
    chosen: dict[str, str] = {}
    ohms: list[float] = []
    unknown: list[str] = []
    for word in words:
        kind = next((kind for kind, known in _KINDS.items() if word in known), None)
        if kind and kind not in chosen:
            chosen[kind] = word
        elif kind and chosen[kind] != word and not unknown:
            raise InputError(f"the option line gives two values for the {kind}. {_EXAMPLE}", line)
        elif (value := resistance(word, line)) is not None and not unknown:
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
        HERTZ[chosen.get("frequency unit", "ghz")],
        chosen.get("parameter", "s"),
        chosen.get("number format", "ma"),
        tuple(ohms),
    )


def lacks_value(text: str, options: Options) -> bool:
    """Whether the option line has an R with no number after it."""
    return not options.resistance and "r" in text.lower().split()


def resistance(word: str, line: int) -> float | None:
    """A reference resistance in ohms, or None where `word` is no number."""
    try:
        value = complex(re.sub(r"(?<=[\d.])d(?=[+-]?\d)", "e", word.lower().removesuffix("s").removesuffix("ohm")))
    except ValueError:
        return None
    if not (cmath.isfinite(value) and value.imag == 0 and 1e-9 < value.real < 1e12):
        raise InputError(
            f"the reference resistance {quoted(word)} is not positive and real. "
            "Give the one that the data were saved on, usually 50.",
            line,
        )
    return value.real
