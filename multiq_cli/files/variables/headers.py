"""The variables that solvers list in the comments of a Touchstone file."""

import re

_CST = re.compile(r"(?m)^[ \t]*![ \t]*Parameters ?= ?\{(.*)\}")
_CST_PARAMETER = re.compile(r"(?:^|;)\s*([^=;]+)=([^;]*)")
_HFSS = re.compile(r"(?m)^[ \t]*![ \t]*Variables:[ \t]*\n((?:[ \t]*![ \t]*[\w$]+ ?=.*\n)+)")
_SONNET = re.compile(r"(?m)^[ \t]*!<[ \t]*PARAMS[ \t]*\n((?:[ \t]*!<[ \t]*[\w$]+ ?=.*\n)+)")
_DIPOLES = re.compile(
    r"(?m)^! *In wavelengths at .*: length (?P<length>\S+), radius (?P<radius>\S+), spacing (?P<spacing>\S+)"
)
_ASSIGNMENT = re.compile(r"([\w$]+) ?=(.*)")

OF_DIPOLES = "dipoles."
"""Marks the variables in the header of `multiq dipoles`. The user did not name them, so a file's name comes first."""


def header_variables(head: str) -> dict[str, str]:
    """Each name with its value as written, from the top of a file of CST, HFSS or Sonnet. Constants are among them."""
    end_of_comments = head.find("\n", head.rfind("!") + 1)
    if end_of_comments >= 0:
        head = head[: end_of_comments + 1]  # the rest is numbers, and slow to search
    if line := _CST.search(head):
        return cst_parameters(line[1])
    if block := _HFSS.search(head) or _SONNET.search(head):
        return {name: value.strip() for name, value in _ASSIGNMENT.findall(block[1])}
    if line := _DIPOLES.search(head):
        return {OF_DIPOLES + name: value for name, value in line.groupdict().items()}
    return {}


def cst_parameters(text: str) -> dict[str, str]:
    """The variables in a list like `L=28; W=37`."""
    return {name.strip(): value.strip() for name, value in _CST_PARAMETER.findall(text)}
