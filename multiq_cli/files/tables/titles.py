"""What the title of a column says that it holds: which entry of S or Z, or which reference, and which part of it."""

import re
from dataclasses import dataclass

import numpy as np

from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import InputError, quoted
from multiq_cli.files.matrices import ALL_PORTS, Entry

REFERENCE = "reference"
ONE_PORT: Entry = ("1", "1")

_CST_PORT = r"(?:\d++|zmin|zmax)(?:\(\d+\))?"
_ENTRY = re.compile(
    rf"""(?x)(?<![a-z])(?P<prefix>re|im|mag|db|deg|ang)?(?P<quantity>[sz])t?(?:
    [(\[]\ ?([^(),\[\]]++)(?:,|\]\[)\ ?([^(),\[\]]++)[)\]]  # S(1,2), S[1][2], St(left,right)
    | ({_CST_PORT}),\ ?({_CST_PORT})                        # S1,2 and S1(1),2(1)
    | (\d++)_(\d++)                                         # S1_2
    | (\d)(\d)(?!\d)                                        # S12
    )"""
)
_SWR = r"v?swr(?:t|\d*)"  # HFSS adds a t for a terminal, and CST the port
_FIRST_MODE = re.compile(r"(?::1|\(1\))$")
_REFERENCE = re.compile(
    r"(?<![a-z])(?:z[0o]t?|z[ _]?ref|port[ _]?z[0o]?|ref(?:erence)?[. _]*imp[a-z]*\.?)(?![a-z])"
    rf"(?:[(\[](?!(?:k?ohms?|re|im|real|imag|ω)\b)(?P<named>[\w:]++)[\w:,]*[)\]]|[ _]?(?P<numbered>{_CST_PORT}))?"
)

# The words for each part. The first that fits counts, so `S11 Mag (dB)` is in decibels.
_PARTS = {
    "rad": r"\brad(?:ians?)?\b",
    "deg": r"\b(?:deg\w*|grad|c?ang\w*|phase|phi?|arg|theta)\b|°",
    "im": r"\b(?:im[sz]?\d*|imag\w*|j?x(?:s|in)?|reactance)\b",
    "re": r"\b(?:re[sz]?\d*|real|r(?:s|in)?|resistance)\b",
    "loss": r"return ?loss|\brl\b",
    "swr": rf"\b{_SWR}\b",
    "db": r"\b(?:db|log ?mag)",
    "mag": r"\b(?:(?:lin ?)?mag\w*|abs|absolute|lin\w*|amp\w*)\b|\||^z\b",
}
_OF_Z = re.compile(r"\b(?:(?:re|im|mag)?z(?:in|s)?|j?[rx](?:s|in)?|resistance|reactance|impedance|k?ohms?)\b|ω")
_OF_S = re.compile(rf"\b(?:(?:re|im|mag)?s|gamma|rho|reflection|return ?loss|rl|{_SWR})\b")
_Z_OF_A_TRACE = re.compile(r"\b(?:resistance|reactance|impedance)\b")
_ANOTHER_QUANTITY = re.compile(
    r"\b(?:[rxlc] ?p|par\w*l|[rx] par|delay|active\w*|[sz][dc]{2}\d+|(?:re|im)?y\d*|\w*norm\w*|db10|db[uµμ]v"
    r"|gain|impulse|response|deriv|sqrt|conjg?|radiation|loss resistance|effici\w*)\b|\|\|"
    r"|\(gamma\("  # in HFSS, a port's propagation constant
)
_FORMULA = re.compile(r"[*^²]|[)|] ?[-+/] ?[\d(]|^-|^\d+ ?[-+/]|\w\(\w+\(\(|(?<![\w])-\w+\(")
_FOREIGN_UNIT = re.compile(
    r"[\[(/_] ?(?:[cmunµμ]?m|mil|meters?|inch|ft|lambda|[numµμ]h|[fpnuµμ]f|[pnuµμ]s|[mk]?w|m?v|ma|dbm|dbi|[kmg]?hz|%)"
    r" ?[\])]?$|\[in\]$"
)
_PART_ALONE = re.compile(rf"(?:{_PARTS['rad']}|{_PARTS['deg']}|\bim(?:ag\w*)?\b|\b(?:unwrapped|part|in)\b|\W)++")
_VIEW = re.compile(r"\[[a-z ]++/[a-z ]++\] ?(?=\[)")  # as in CST's `Z1,1 [Real/Imaginary Part] [Re]`
_RECEIVER = re.compile(r"(?:[a-dr]\d*+/)?[a-dr]\d*+, ?\d")  # a PNA's `R,1` or `A/R1,1` is no resistance
_SCALED = re.compile(r"\b([km]) ?(ohm|ω|u\b)")
_FULL_TURN = 6.3  # in radians, with room for rounding


@dataclass(frozen=True)
class Meaning:
    """One `part`, by the keys of `_PARTS`, of one `entry` of a `quantity`: `s`, `z` or `REFERENCE`.

    The quantity is empty for a title such as `Phase`, which goes with a column before it.
    """

    quantity: str
    entry: Entry
    part: str


def meaning_of(title: str) -> Meaning | None:
    """What a title in lower case stands for, or None unless both its words and its unit fit."""
    if _FOREIGN_UNIT.search(title) or _RECEIVER.match(title):
        return None
    title = without_view(title)
    named = _ENTRY.search(title)
    rest = _without(named, title) if named else title
    words = re.sub(r"\bz(?=real|imag|phase)", "z ", rest.replace("_", " "))
    if _ANOTHER_QUANTITY.search(words) or _FORMULA.search(rest) or _ENTRY.search(rest):
        return None
    if reference := _REFERENCE.search(rest):
        return None if named else _of_a_reference(reference, title)
    part = _part_in(words)
    if not part:
        return None
    if named:
        return _of_an_entry(named, words, part)
    if _OF_S.search(words):
        return Meaning("s", ONE_PORT, part)
    if _OF_Z.search(words):
        return Meaning("z", ONE_PORT, part)
    if _PART_ALONE.fullmatch(words):
        return Meaning("", ONE_PORT, part)
    return None


def without_view(title: str) -> str:
    """A title in lower case without the bracket that names its plot, where a last one names the column's part."""
    return _VIEW.sub("", title)


def names_a_quantity(title: str) -> bool:
    """Whether a title speaks of S or Z at all, even if it leaves the part unsaid."""
    words = title.replace("_", " ")
    return bool(_ENTRY.search(title) or _OF_S.search(words) or _OF_Z.search(words) or meaning_of(title))


def scale_of(title: str, values: RealArray) -> float:
    """What a column's unit multiplies it by. The title has lost its case, so an m could be mega too."""
    words = _ENTRY.sub(" ", without_view(title)).replace("_", " ")
    says_radians = re.search(_PARTS["rad"], words)
    says_degrees = re.search(r"deg|grad|°", words)
    if says_radians:
        is_doubtful = bool(says_degrees)
    else:
        is_bare_angle = bool(re.search(_PARTS["deg"], words)) and not says_degrees
        is_doubtful = is_bare_angle and 0 < np.abs(values).max() < _FULL_TURN
    if is_doubtful:
        raise InputError(
            f"the column {quoted(title)} may hold degrees or radians. Title it with one, like Phase (rad)."
        )
    scaled = _SCALED.search(words)
    if not scaled:
        return 1.0
    prefix, unit = scaled.groups()
    if prefix == "k":
        return 1e3
    if unit != "u":  # analysers write mU for thousandths
        raise InputError(f"the column {quoted(title)} may hold milliohms or megohms. Export it in ohms.")
    return 1e-3


def _without(entry: re.Match[str], title: str) -> str:
    """The title with a space for its entry, so that the names of ports are not taken for words."""
    prefix = f" {entry['prefix']} " if entry["prefix"] else " "
    return title[: entry.start()] + prefix + title[entry.end() :]


def _part_in(words: str) -> str:
    """The part that the words name. An SWR, a real part or an imaginary part has no unit of angle or level."""
    parts = [part for part, pattern in _PARTS.items() if re.search(pattern, words)]
    if "swr" in parts:  # CST calls any real curve `Real`
        return "swr" if {*parts} <= {"swr", "re", "mag"} else ""
    if {"re", "im"} & {*parts} and {"rad", "deg", "db"} & {*parts}:
        return ""
    return parts[0] if parts else ""


def _port(name: str) -> str:
    """A port's name, with its mode unless that is the first."""
    return _FIRST_MODE.sub("", name.strip())


def _of_an_entry(named: re.Match[str], words: str, part: str) -> Meaning | None:
    row, column = map(_port, filter(None, named.groups()[2:]))
    if named["quantity"] == "s" and _Z_OF_A_TRACE.search(words):  # as in LibreVNA's S11_Resistance
        return Meaning("z", (row, row), part) if row == column else None
    return Meaning(named["quantity"], (row, column), part)


def _of_a_reference(found: re.Match[str], title: str) -> Meaning | None:
    """A column of reference impedances. A title such as `SWR (Z0 = 75)` only mentions one."""
    words = title.replace(found[0], " ").replace("_", " ")
    if _OF_S.search(words) or re.search(r"[=/] ?\d|\b[rxz] ?/", words):
        return None
    port = _port(found["named"] or found["numbered"] or ALL_PORTS)
    return Meaning(REFERENCE, (port, port), _part_in(words) or "re")
