"""The tables of options in the manual, written from the options' own declarations.

A table stands between `<!-- options: NAME -->` and `<!-- end -->`. NAME is a command or a group of shared options.
"""

import re

from multiq_cli.cli.groups import SHARED_OPTIONS, option_groups
from multiq_cli.cli.main import main

BLOCK = re.compile(r"^<!-- options: ([^\n]+) -->\n.*?^<!-- end -->", re.DOTALL | re.MULTILINE)
_EARLIER = ["batch", "scan", "design"]  # whose tables other commands refer to
_HEAD = "| Option | Meaning | Default |\n|---|---|---|"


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
    """A table of the options that no earlier command has alike, and sentences that name the others."""
    options = _options(name)
    own = dict(options)
    sentences = []
    for earlier in ["analyze", *_EARLIER[: _EARLIER.index(name) if name in _EARLIER else None]]:
        theirs = _options(earlier)
        alike = [flag for flag, option in own.items() if flag in theirs and _row(option) == _row(theirs[flag])]
        own = {flag: option for flag, option in own.items() if flag not in alike}
        if alike:
            sentences.append(
                _shared_in_words(options)
                if earlier == "analyze"
                else f"As for [`{earlier}`](#{earlier}): {_listed(alike)}."
            )

    groups = option_groups(name, own)
    rows = [_row(options[flag]) for flags in groups.values() for flag in flags]
    return "\n\n".join(filter(None, ["\n".join([_HEAD, *rows]) if rows else "", " ".join(sentences)]))


def _shared_in_words(options):
    shared = " ".join(SHARED_OPTIONS.values()).split()
    taken = [flag for flag in shared if flag in options]
    lacking = [flag for flag in shared if flag not in options]
    if not lacking:
        return "It takes all the [shared options](#shared-options)."
    if len(lacking) < len(taken):
        return f"It takes the [shared options](#shared-options) except {_listed(lacking)}."
    return f"Of the [shared options](#shared-options), it takes {_listed(taken)}."


def _listed(flags):
    return ", ".join(f"`{flag}`" for flag in flags)


def _row(option):
    value = "\\|".join(option.choices) or option.metavar or ""
    typed = f"{', '.join(option.flags)} {value}".strip()
    meaning = option.meaning + (" Repeatable." if option.repeats == "all" else "")
    return f"| `{typed}` | {_markdown(meaning)} | {_markdown(option.usual)} |"


def _markdown(text):
    """A line of help as a table's cell, with its flags as code."""
    text = re.sub(r"([|*<])", r"\\\1", text)
    return re.sub(r"(?<![\w`-])(--[a-z][\w-]*|-o\b)", r"`\1`", text)
