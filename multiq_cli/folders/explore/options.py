"""The options of `explore`."""

import re
from collections.abc import Mapping
from typing import Any

from multiq_cli.errors import SettingError, quoted
from multiq_cli.folders.options import FolderOptions
from multiq_cli.settings.bands import bands
from multiq_cli.settings.options import Help, Option, joined, path


def _design(value: Any) -> dict[str, str]:
    """The value of each variable as text, from `L=28,W=3` or a dict."""
    if isinstance(value, Mapping):
        value = [f"{name}={item}" for name, item in value.items()]
    text = joined(value, ",")
    values = {}
    for item in re.split(r"[,;](?=[^,;=]*=)", text):  # any other comma is a decimal mark
        name, _, stated = (part.strip() for part in item.partition("="))
        if not name or not stated or name in values:
            raise SettingError(f'{quoted(text)} is no design. Give each variable once, like "L=56.5,feed=11".')
        values[name] = stated
    return values


class ExploreOptions(FolderOptions):
    HELP = Help(
        operand="PATH...",
        summary="Rank the designs of a parameter sweep, and propose the next.",
        examples=[
            "patches/ --band 2.40GHz:2.43GHz --plot map.png",
            'patches/ --at "L=56.5,feed=11" --export next.s1p',
            'rows/ --f0 1GHz --feed "1,1" --feed "1,-1" --plot q.png',
        ],
        groups={"Designs": "--band --variables --at --export", "Workers": "--jobs --scheduler"},
        also_called="study parametric rank interpolate predict",
    )

    band = Option(
        bands,
        (),
        "LO:HI",
        "Rank by the highest TARC here, as built unless --match is given.",
        "rank by the bandwidth",
        raw=True,
        repeats="all",
    )
    at = Option(_design, None, "NAME=VALUE,...", 'Predict this design: "L=56.5,feed=11".', "the best", raw=True)
    export = path("output", "Write the predicted design's sweep to this .sNp file.")

    @property
    def is_as_built(self) -> bool:
        """Whether the bands are judged without a matching."""
        return self.match == "none" or not self.given("match")
