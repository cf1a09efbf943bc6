"""The variables that solvers list in the comments of a Touchstone file."""

import re

_CST = re.compile(r"(?m)^[ \t]*![ \t]*Parameters ?= ?\{(.*)\}")
_CST_PARAMETER = re.compile(r"(?:^|;)\s*([^=;]+)=([^;]*)")
_HFSS = re.compile(r"(?m)^[ \t]*![ \t]*Variables:[ \t]*\n((?:[ \t]*![ \t]*[\w$]+ ?=.*\n)+)")
_SONNET = re.compile(r"(?m)^[ \t]*!<[ \t]*PARAMS[ \t]*\n((?:[ \t]*!<[ \t]*[\w$]+ ?=.*\n)+)")
_ASSIGNMENT = re.compile(r"([\w$]+) ?=(.*)")


def header_variables(head: str) -> dict[str, str]:
    """Each name with its value as written, from the top of a file of CST, HFSS or Sonnet. Constants are among them."""
    if line := _CST.search(head):
        return cst_parameters(line[1])
    if block := _HFSS.search(head) or _SONNET.search(head):
        return {name: value.strip() for name, value in _ASSIGNMENT.findall(block[1])}
    return {}


def cst_parameters(text: str) -> dict[str, str]:
    """The variables in a list like `L=28; W=37`."""
    return {name.strip(): value.strip() for name, value in _CST_PARAMETER.findall(text)}
