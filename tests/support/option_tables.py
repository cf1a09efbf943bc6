"""The tables of options in the manual, written from the options' own declarations.

A table stands between `<!-- options: NAME -->` and `<!-- end -->`. NAME is a command or a group of shared options.
"""

import re

from multiq_cli.cli.groups import SHARED_OPTIONS, option_groups
from multiq_cli.cli.main import main

BLOCK = re.compile(r"^<!-- options: ([^\n]+) -->\n.*?^<!-- end -->", re.DOTALL | re.MULTILINE)
_HEAD = "| Option | Takes | Meaning | Default |\n|---|---|---|---|"


def with_tables(text):
    """The text of a page with each table of options written anew."""

    def rewritten(block):
        name = block[1]
        body = _of_shared_group(name) if name in SHARED_OPTIONS else _of_command(name)
        return f"<!-- options: {name} -->\n{body}\n<!-- end -->"

    return BLOCK.sub(rewritten, text)


def _options(command):
    return {option.flag: option for option in main.commands[command].declared.values()}


def _of_shared_group(title):
    options = _options("analyze")
    rows = [_row(options[flag]) for flag in SHARED_OPTIONS[title].split()]
    return "\n".join([_HEAD, *rows])


def _of_command(name):
    """A table of the options that are the command's own or differ here, and a list of those that it shares."""
    options = _options(name)
    usual = _options("analyze")
    shared = {flag for flag, option in options.items() if flag in usual and _row(option) == _row(usual[flag])}
    own_groups = option_groups(name, [flag for flag in options if flag not in shared])
    rows = []
    for title, flags in own_groups.items():
        if len(own_groups) > 1:
            rows.append(f"| **{title}** | | | |")
        rows += [_row(options[flag]) for flag in flags]

    paragraphs = []
    if rows:
        paragraphs.append("\n".join([_HEAD, *rows]))
    if shared:
        paragraphs.append(_shared_in_words(options))
    return "\n\n".join(paragraphs)


def _shared_in_words(options):
    if options.keys() >= _options("analyze").keys():
        return "It takes all the [shared options](#shared-options)."
    lines = ["It takes these shared options:", ""]
    for title, listed in SHARED_OPTIONS.items():
        flags = [f"`{flag}`" for flag in listed.split() if flag in options]
        anchor = title.lower().replace(" ", "-")
        if flags:
            lines.append(f"- [{title}](#{anchor}): {', '.join(flags)}")
    return "\n".join(lines)


def _row(option):
    flags = ", ".join(f"`{flag}`" for flag in option.flags)
    values = option.choices or [option.metavar]
    meaning = option.meaning + (" Repeatable." if option.repeats == "all" else "")
    cells = [flags, ", ".join(f"`{value}`" for value in values if value), _markdown(meaning), _markdown(option.usual)]
    return f"| {' | '.join(cells)} |"


def _markdown(text):
    """A line of help as a table's cell, with its flags as code."""
    text = re.sub(r"([|*<])", r"\\\1", text)
    return re.sub(r"(?<![\w`-])(--[a-z][\w-]*|-o\b)", r"`\1`", text)
