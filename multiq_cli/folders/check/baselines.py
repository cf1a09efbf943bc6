"""Results that were saved earlier, and finding the one that a new result may be compared with."""

import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from multiq_cli.analysis.result import Result
from multiq_cli.errors import InputError
from multiq_cli.files.source import STANDARD_INPUT, Source, in_folder, place_of
from multiq_cli.files.text import read_text
from multiq_cli.files.variables.values import column_of
from multiq_cli.report.report import SCHEMA

Saved = dict[str, Any]
"""One result, as JSON holds it."""

_SAVE_AGAIN = "Save it with `multiq batch ... -o FILE.json`."
_SAME_FEED = 1e-5  # of its largest entry


@dataclass(frozen=True)
class Baseline:
    """The saved results of each file, by the file's place on disk, and the `places` that each saved name may mean."""

    name: str
    results: dict[str, tuple[Saved, ...]]
    places: dict[str, list[str]]
    saved: Sequence[Saved] = ()

    def of_file(self, name: str) -> "Baseline":
        """The part that concerns one file, under the name that the file's results will carry."""
        return Baseline(self.name, {name: self.results.get(place_of(name), ())}, {})

    def of_designs(self, name: str, designs: Sequence[Mapping[str, str]]) -> list["Baseline"]:
        """The part for each design of a file. They are paired by their variables, since an export may reorder them."""
        saved = self.results.get(name, ())
        names = [variable for variable in designs[0] if saved and variable in _variables_of(saved[0])]
        by_values: dict[tuple[object, ...], list[Saved]] = {}
        for each in saved:
            by_values.setdefault(tuple(_variables_of(each).get(variable) for variable in names), []).append(each)
        columns = [column_of([design.get(variable) for design in designs]).values for variable in names]

        parts = []
        for index in range(len(designs)):
            number = str(index + 1)
            alike = by_values.get(tuple(column[index] for column in columns), [])
            if len({str(each["settings"].get("variation")) for each in alike}) == 1 and names:
                own = [each | {"settings": each["settings"] | {"variation": number}} for each in alike]
            else:  # the variables do not tell them apart
                own = [each for each in alike if each["settings"].get("variation") == number]
            parts.append(Baseline(self.name, {name: tuple(own)}, {}))
        return parts

    def counterpart(self, result: Result) -> Saved | str:
        """The saved result with the same file and settings, or the reason why there is none."""
        saved = self.results.get(result.file)
        if not saved:
            what = "design" if result.settings["variation"] else "file"
            return f"the {what} is not in the baseline {self.name}. Add it with --update-baseline."
        closest = min(saved, key=lambda each: len(_differences(each, result)))
        if differences := _differences(closest, result):
            return (
                f"the baseline {self.name} was made with other settings ({', '.join(differences)}). "
                "Use the same ones, or renew it with --update-baseline."
            )
        return closest


def _variables_of(saved: Saved) -> dict[str, Any]:
    variables = saved.get("variables")
    if not isinstance(variables, dict):
        return {}
    return {name: value for name, value in variables.items() if isinstance(value, str | int | float)}


def read_baseline(name: str) -> Baseline:
    """The baseline in a JSON file. Its file names count from the working folder, or else from its own."""
    saved_results = _saved_results(name)
    results: dict[str, tuple[Saved, ...]] = {}
    places: dict[str, list[str]] = {}
    for folder in (Path(name).parent, Path()):
        grouped: dict[str, list[Saved]] = {}
        for saved in saved_results:
            place = place_of(str(Path(in_folder(str(folder), saved["file"]))))
            grouped.setdefault(place, []).append(saved)
            places.setdefault(saved["file"], []).append(place)
        results |= {place: tuple(group) for place, group in grouped.items()}
    places.pop(STANDARD_INPUT, None)
    return Baseline(name, results, places, saved_results)


def _saved_results(name: str) -> list[Saved]:
    if name != STANDARD_INPUT and not os.path.lexists(name):
        raise InputError("no such file. Check the name, or make the baseline with --update-baseline.", file=name)
    try:
        document = json.loads(read_text(Source(name)))
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not JSON. {_SAVE_AGAIN}", getattr(error, "lineno", None), name) from None
    if not isinstance(document, dict) or "schema" not in document or not isinstance(document.get("results"), list):
        raise InputError(f"this JSON does not hold multiq results. {_SAVE_AGAIN}", file=name)
    if document["schema"] != SCHEMA:
        raise InputError(f"schema {document['schema']} is unknown to this release. Upgrade multiq.", file=name)
    if not all(map(_is_whole, document["results"])):
        raise InputError(f"a result in it is damaged or incomplete. {_SAVE_AGAIN}", file=name)
    return list(document["results"])


def _is_whole(saved: Any) -> bool:
    """Whether it has all that a comparison needs, each of the right kind."""
    try:
        sizes = [saved[key] for key in ("f0_hz", "tarc_max", "rad_eff")]
        sizes += [saved[key] for key in ("q_tarc", "fbw_swept") if saved[key] is not None]
        sizes += [saved[key] for key in ("f_low_hz", "f_high_hz") if saved.get(key) is not None]
        sizes.append(sum(map(abs, _feed_of(saved["feed"]))))
        return (
            all(0 < size < math.inf for size in sizes)
            and all(isinstance(saved[key], str) for key in ("file", "drive", "match"))
            and "\0" not in saved["file"]
            and isinstance(saved["settings"], dict)
        )
    except (KeyError, TypeError, ValueError, OverflowError):
        return False


def knows_of_clutter(saved: Saved) -> bool:
    """A result without `q_tarc_local` has its Q from the slope as measured, even with --smooth auto."""
    return "q_tarc_local" in saved


def _differences(saved: Saved, result: Result) -> list[str]:
    """The options in which two results differ."""
    old, new = saved["settings"], result.settings
    same = {key: (old.get(key) or None) == (value or None) for key, value in new.items()}
    both_at_their_dips = old.get("f0") is None and new["f0"] is None
    same["f0"] = both_at_their_dips or math.isclose(saved["f0_hz"], result.f0_hz)
    same["feed"] = _proportional(_feed_of(saved["feed"]), _feed_of(result.feed))
    same["drive"] = saved["drive"] == result.drive
    same["match"] = saved["match"] == result.match and "networks" not in saved
    same["tarc_max"] = math.isclose(saved["tarc_max"], result.tarc_max, rel_tol=1e-6)
    if not knows_of_clutter(saved) and (old.get("smooth"), new["smooth"]) == ("auto", "local"):
        same["smooth"] = True

    is_derived = any(each.get(key) for each in (old, new) for key in ("patterns", "total_eff"))
    efficiency_varies = is_derived or isinstance(new["rad_eff"], str)
    if not efficiency_varies and saved["rad_eff"] != result.rad_eff:
        same["rad_eff"] = False
    return [f"--{key.replace('_', '-')}" for key, agrees in same.items() if not agrees]


def _feed_of(pairs: Sequence[Sequence[float]]) -> list[complex]:
    return [complex(*pair) for pair in pairs]


def _proportional(old: list[complex], new: list[complex]) -> bool:
    if len(old) != len(new):
        return False
    top = max(range(len(old)), key=lambda port: abs(old[port]))
    if not new[top]:
        return False
    return all(abs(a / old[top] - b / new[top]) < _SAME_FEED for a, b in zip(old, new, strict=True))
