"""What a file declares about itself, in its name, its option line and its version 2 keywords."""

import re
from dataclasses import dataclass, replace

from multiq_cli.errors import InputError, Notice, quoted, repaired
from multiq_cli.files.text import plain_columns
from multiq_cli.files.touchstone.options import Options, lacks_value, parse_options, resistance
from multiq_cli.files.touchstone.sections import Statement, sections_of

MAX_PORTS = 256
MAX_FREQUENCIES = 1_000_000

# The pattern of each keyword's value, and that pattern in words.
_VALUES = {
    "version": (r"[12]([.,]\d)?", "2.0 or 2.1"),
    "number of ports": (r"0*[1-9]\d{0,11}", "a whole number"),
    "number of frequencies": (r"\d{1,12}", "a whole number"),
    "matrix format": ("full|lower|upper", "Full, Lower or Upper"),
    "two-port data order": ("12_21|21_12", "12_21 or 21_12"),
}
_SECOND_NUMBER = re.compile(rb"(?m)^[ \t]*[\d.eE+]+[ \t,;]+([-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)")
_LARGEST_REFLECTION = 2
_HEAD = 4096


@dataclass(frozen=True)
class Header:
    """What is known of the data before they are read.

    `ports` is None where only the data can tell. `reference` is empty, or has one value, or one for each port.
    """

    options: Options
    version: int = 1
    ports: int | None = None
    frequencies: int | None = None
    reference: tuple[float, ...] = ()
    matrix: str = "full"
    order: str = "21_12"
    modes: tuple[str, ...] = ()
    reference_line: int | None = None
    lacks_resistance: bool = False


def ports_in_name(name: str) -> int | None:
    """The N of an ending .sNp, .yNp, .zNp, .hNp or .gNp."""
    found = re.search(r"\.[syzhg](\d{1,9})p$", name, re.IGNORECASE)
    if not found or int(found[1]) == 0:
        return None
    return int(found[1])


def check_size(ports: int | None, frequencies: int | None = None, line: int | None = None) -> None:
    """Refuse a network past the stated limits."""
    if ports and ports > MAX_PORTS:
        raise InputError(f"{ports} ports are more than the limit of {MAX_PORTS}. Export fewer ports.", line)
    if frequencies and frequencies > MAX_FREQUENCIES:
        raise InputError("there are more than the limit of a million frequencies. Export fewer points.", line)


def split_header(text: bytes, name: str, notices: list[Notice]) -> tuple[Header, bytes]:
    """The header of a text without comments, and the text with all but its network data blanked."""
    sections = sections_of(text, notices)
    if not sections.option_lines:
        raise _no_option_line(text)
    first, *later = sections.option_lines
    options = parse_options(first.text, first.line, notices)
    for other in later:
        if other.text.lower().split() != first.text.lower().split():
            notices.append(
                repaired(
                    f"A second option line, on line {other.line}, was ignored. Check that the first is the right one."
                )
            )
            break
    header = Header(
        options,
        ports=ports_in_name(name),
        reference=options.resistance,
        reference_line=first.line,
        lacks_resistance=lacks_value(first.text, options),
    )
    if _is_version_2(sections.keywords):
        header = _with_keywords(header, sections.keywords, notices)
    check_size(header.ports, header.frequencies)
    return header, b"".join(sections.data)


def _no_option_line(text: bytes) -> InputError:
    looks_like_ohms = any(float(value) > _LARGEST_REFLECTION for value in _SECOND_NUMBER.findall(text[:_HEAD]))
    example = "`MHz,R,X`, since they look like ohms" if looks_like_ohms else "`# GHz S RI R 50`"
    return InputError(
        "there is no option line and there are no titles, so the units and the quantity are unknown. Above "
        f'the data, add a line like {example}. For one port, --columns serves too, like "mhz,r,x".'
    )


def _value(keywords: dict[str, Statement], keyword: str) -> str:
    """A keyword's checked value in lower case, or nothing if the file lacks the keyword."""
    if keyword not in keywords:
        return ""
    value, line = keywords[keyword]
    pattern, expected = _VALUES[keyword]
    if not re.fullmatch(pattern, value.lower(), re.ASCII):
        raise InputError(f"[{keyword.title()}] is {quoted(value)}. Correct it to {expected}.", line)
    return value.lower()


def _is_version_2(keywords: dict[str, Statement]) -> bool:
    """Some writers put [Version] 1.0 or [End] in a file of version 1, but no other keyword."""
    return _value(keywords, "version").startswith("2") or not keywords.keys() <= {"version", "end"}


def _with_keywords(header: Header, keywords: dict[str, Statement], notices: list[Notice]) -> Header:
    """The header with what the keywords of version 2 declare."""
    if "number of ports" not in keywords:
        raise InputError("this version 2 file has no [Number of Ports]. Add that line below the option line.")
    ports = int(_value(keywords, "number of ports"))
    frequencies = _value(keywords, "number of frequencies")
    check_size(ports, line=keywords["number of ports"].line)
    matrix = _value(keywords, "matrix format") or "full"
    order = _value(keywords, "two-port data order")

    if header.ports not in (None, ports):
        notices.append(
            repaired(f"The extension disagrees with [Number of Ports]; {ports} ports were read. Rename the file.")
        )
    if ports == 2 and matrix == "full" and not order:
        notices.append(repaired("There is no [Two-Port Data Order], so 21_12 was assumed. Add the keyword."))
    if "end" not in keywords:
        notices.append(repaired("There is no [End]. Check that the file is complete."))

    header = replace(header, version=2, ports=ports, matrix=matrix, order=order or "21_12")
    if frequencies:
        header = replace(header, frequencies=int(frequencies))
    if modes := keywords.get("mixed-mode order"):
        header = replace(header, modes=tuple(re.sub(r"\s*,\s*", ",", modes.text.lower()).split()))
    if reference := keywords.get("reference"):
        header = replace(header, reference=_resistances(reference, ports), reference_line=reference.line)
    return header


def _resistances(reference: Statement, ports: int) -> tuple[float, ...]:
    """The values of [Reference], one for each port."""
    commas_part_ports = ports > 1 and reference.text.count(",") == ports - 1
    plain, _ = plain_columns(reference.text.encode(), single=not commas_part_ports)
    words = plain.decode().split()[: MAX_PORTS + 1]
    values = [resistance(word, reference.line) for word in words]
    ohms = tuple(value for value in values if value is not None)
    if not len(ohms) == len(words) == ports:
        raise InputError(
            f"the number of [Reference] values is {len(ohms)}, for {ports} ports. Give one resistance for each port.",
            reference.line,
        )
    return ohms
