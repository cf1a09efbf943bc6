"""CST's ASCII export of a plot: curves one below another, each under its own titles and a rule of dashes."""

import re

from multiq_cli.files.tables.table import Table, table_under
from multiq_cli.files.text import as_string
from multiq_cli.files.variables.headers import cst_parameters

_HEADER = re.compile(
    rb"""(?mx)
    ^(?:\#Parameters\ ?=\ ?\{(?P<parameters>.*)\}[ \t]*+\n++)?
    [ \t]*+\#?(?P<titles>"?Freq\w*+\ ?/\ ?\w++.*)\n++
    \#?-{4,}+[ \t]*+$
    """
)
# What tells curves of one name apart: `S1,1 (7)`, `S1,1 (L=28)`, or `S1,1_1` for a copy.
_RUN = re.compile(r" \((?P<run>\d+|[^()=]*=[^()]*)\)|(?<=\d,\d)_(?P<copy>\w+)")
_HEAD = 2**16


def recognizes(text: bytes) -> bool:
    return bool(_HEADER.search(text, 0, _HEAD))


def tables(text: bytes) -> list[Table]:
    """A table for each curve, with the parameters of its run as its variables."""
    headers = list(_HEADER.finditer(text))
    ends = [header.start() for header in headers[1:]] + [len(text)]
    above = text[: headers[0].start()]
    curves = []
    parameters: dict[str, str] = {}
    line, counted_to = 1, 0
    for header, end in zip(headers, ends, strict=True):
        line += text.count(b"\n", counted_to, header.end())
        counted_to = header.end()
        rows = text[header.end() : end]
        if header["parameters"] is not None:
            parameters = cst_parameters(as_string(header["parameters"]))
        titles, run = name_and_run(as_string(header["titles"]).strip())
        curve = table_under(_split(titles), rows, line, above)
        curves.append(curve.of_design(parameters | run))
    return curves


def name_and_run(label: str) -> tuple[str, dict[str, str]]:
    """A curve's label without what tells its run, and the variables in that."""
    return _RUN.sub("", label), _run(label)


def _split(titles: str) -> list[str]:
    """Newer versions quote each title, and older ones part them by runs of spaces."""
    return re.findall(r'"([^"]*)"', titles) or re.split(r"\t+|\s{2,}", titles)


def _run(titles: str) -> dict[str, str]:
    """The variables that a curve's name carries."""
    found = _RUN.search(titles)
    if not found:
        return {}
    if found["copy"]:
        return {"copy": found["copy"]}
    if found["run"].isdecimal():
        return {"run": found["run"]}
    return cst_parameters(found["run"].replace(",", ";"))
