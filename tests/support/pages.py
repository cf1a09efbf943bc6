"""The commands in the manual. Run this module to rewrite the `console` blocks and the tables of options."""

import re
import shlex
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from tests.support.antennas import ROOT, SAMPLES
from tests.support.cli import multiq
from tests.support.option_tables import with_tables
from tests.support.systems import with_slashes

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_BLOCK = re.compile(r"^```(sh|console|toml)\n(.*?)^```", re.DOTALL | re.MULTILINE)
_SAMPLE = re.compile(r"sample_data\S*")
_MORE = "\n\n...\n"


def _as_far_as_shown(output, shown):
    """The whole output, or its first paragraphs where the page breaks off with a line of three dots."""
    if not shown.endswith(_MORE):
        return output
    paragraphs = output.split("\n\n")
    return "\n\n".join(paragraphs[: shown.count("\n\n")]) + _MORE


def replayed(page, folder):
    """The page's text after running its commands in order in `folder`. Each must succeed.

    A `toml` block is a file, which its first line names.
    """

    def run(block):
        kind, body = block.groups()
        if kind == "toml":
            Path(re.match(r"# (\S+)", body)[1]).write_text(body, encoding="utf-8")
        elif kind == "console":
            typed, _, shown = body.partition("\n")
            output = multiq(*shlex.split(typed)[2:]).output
            output = _SAMPLE.sub(lambda path: with_slashes(path[0]), output)
            return f"```console\n{typed}\n{_as_far_as_shown(output, shown)}```"
        for command in re.findall(r"(?:^|/)multiq (.*)", body, re.MULTILINE):
            multiq(*shlex.split(command))
        return block[0]

    shutil.copytree(SAMPLES, Path(folder, SAMPLES.name))
    with chdir(folder):
        return _BLOCK.sub(run, with_tables(page.read_text(encoding="utf-8")))


if __name__ == "__main__":
    for each in PAGES:
        with tempfile.TemporaryDirectory() as scratch:
            each.write_text(replayed(each, scratch), encoding="utf-8")
