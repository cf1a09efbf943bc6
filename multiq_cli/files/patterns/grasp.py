"""GRASP `.cut`: for each cut a line of text, a line of seven numbers, and rows of a field whose |E|² is the gain."""

import re

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.errors import InputError
from multiq_cli.files.patterns.export import Export, Pattern
from multiq_cli.files.patterns.grid import on_sphere
from multiq_cli.files.patterns.polarization import from_circular, from_ludwig3
from multiq_cli.files.patterns.rows import as_field, numbers
from multiq_cli.files.patterns.sphere import field_of_gain
from multiq_cli.files.text import line_at

_REAL = rb"([-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?)[ \t,]++"
_WHOLE = rb"(-?\d{1,9})\b[ \t,]*+"
_HEADER = re.compile(rb"\n[ \t]*+%b$" % b"".join([_REAL, _REAL, _WHOLE, _REAL, _WHOLE, _WHOLE, _WHOLE]), re.MULTILINE)
_LOST_E = re.compile(rb"-(?<=\d-)(?=\d{3}\b)")  # Fortran writes 0.1E-100 as 0.1-100
_THETA_PHI, _CIRCULAR, _LUDWIG3 = 1, 2, 3  # the values of ICOMP
_POLAR, _CONICAL = 1, 2  # those of ICUT
_FAR_FIELD = 2  # and that of NCOMP
_NUMBERS_IN_A_ROW = (4, 6)  # two or three complex components
_MOST_LINES_ABOVE = 10


def recognizes(head: bytes) -> bool:
    """Whether a cut's seven numbers stand near the start, above a row of its components."""
    header = _HEADER.search(b"\n" + head)
    if not header or head.count(b"\n", 0, header.start()) > _MOST_LINES_ABOVE:
        return False
    row, _, _ = header.string[header.end() :].lstrip().partition(b"\n")
    return len(row.replace(b",", b" ").split()) in _NUMBERS_IN_A_ROW


def read(text: bytes) -> Export:
    if _HEADER.match(b"\n" + text[:200]):  # the first line of text has been lost
        text = b"\n" + text
    text = _LOST_E.sub(b"E-", text)
    headers = list(_HEADER.finditer(text))
    if not headers:
        raise InputError("this holds no GRASP cut: a line of text, a line of seven numbers, and rows. Export it again.")
    stops = [header.start() for header in headers[1:]] + [len(text)]
    cuts = [_cut(text, header, stop) for header, stop in zip(headers, stops, strict=True)]
    if len({header.group(1, 4) for header in headers}) < len(headers):
        raise InputError("the same cut comes twice, as for several frequencies, which it does not state. Export one.")
    theta, phi, field = map(np.concatenate, zip(*cuts, strict=True))
    pattern = Pattern(None, on_sphere(theta, phi, field_of_gain(field)))
    return Export([[pattern]], "gain", ("The patterns are GRASP cuts, whose |E|² was taken as the gain.",))


def _cut(text: bytes, header: re.Match[bytes], stop: int) -> tuple[RealArray, RealArray, ComplexArray]:
    """θ and φ in degrees, and Eθ and Eφ, of the cut that ends at the offset `stop`."""
    first, step, fixed_angle = map(float, header.group(1, 2, 4))
    count, components, kind, component_count = map(int, header.group(3, 5, 6, 7))
    if refusal := _refusal(components, kind, component_count):
        raise InputError(refusal, line_at(text, header.end()))

    lines = text[header.end() : stop].rstrip().split(b"\n")
    if sum(1 for line in lines if line.strip()) > count:
        lines.pop()  # the next cut's line of text
    field = as_field(numbers(text, header.end(), header.end() + len(b"\n".join(lines)), count, 4))

    swept = first + step * np.arange(count)
    fixed = np.full(count, fixed_angle)
    theta, phi = (swept, fixed) if kind == _POLAR else (fixed, swept)
    if components == _CIRCULAR:  # GRASP forms these from Ludwig's third definition
        field = from_circular(field)
    if components != _THETA_PHI:
        field = from_ludwig3(field, np.radians(phi))
    return theta, phi, field


def _refusal(components: int, kind: int, component_count: int) -> str | None:
    """Why a cut with this ICOMP, ICUT and NCOMP cannot be read, if so."""
    if component_count != _FAR_FIELD:
        return f"NCOMP is {component_count}, as for a near field. Export the far field, which has 2 components."
    if components not in (_THETA_PHI, _CIRCULAR, _LUDWIG3):
        return f"ICOMP is {components}, which is no complex field in the cut's own axes. Export theta_phi (1)."
    if kind not in (_POLAR, _CONICAL):
        return f"ICUT is {kind}, which is neither a polar nor a conical cut. Export polar cuts (1)."
    return None
