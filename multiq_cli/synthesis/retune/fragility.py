"""The warning about parts that may well do much worse than computed, or worse than none."""

import math
from collections.abc import Iterator

from multiq_cli.errors import Notice
from multiq_cli.synthesis.retune.diagnosis import teaching_part
from multiq_cli.synthesis.retune.learned import KnownBoard
from multiq_cli.synthesis.retune.measurements import with_pads
from multiq_cli.synthesis.retune.result import Retuned

_MOST_UNDER_NOMINAL_DB = 3.0
_MOST_UNDER_BARE_DB = 0.5


def fragile_design(result: Retuned, known: KnownBoard) -> Iterator[Notice]:
    nominal, bare = result.efficiency_worst_db, result.efficiency_bare_db
    if nominal is None:
        return
    under_nominal = nominal - _MOST_UNDER_NOMINAL_DB
    under_bare = -math.inf if bare is None else bare - _MOST_UNDER_BARE_DB
    least = max(under_nominal, under_bare)
    promise = _or_nothing(result.efficiency_p05_db)
    if promise >= least:
        return

    reached = f"only {promise:.2f} dB" if math.isfinite(promise) else "next to nothing"
    if promise < under_nominal:
        finding = f"95 % of builds are sure of {reached}, far under the nominal {nominal:.2f} dB."
    else:
        finding = f"95 % of builds are sure of {reached}, and the board without parts has {bare:.2f} dB."

    advice = []
    if nominal < least:
        advice.append(f"Even the nominal parts do worse than none. {_what_to_change(result)}")
    elif _or_nothing(result.efficiency_p05_parts_db) < least:
        advice.append(f"The parts' tolerance alone does that. {_what_to_change(result, 'tighter parts')}")
    else:
        advice.append("The cause is what the measurements leave open about the board.")
    advice.append(_what_to_measure(result, known))
    yield Notice("fragile-design", " ".join([finding, *advice]))


def _or_nothing(decibels: float | None) -> float:
    return -math.inf if decibels is None else decibels


def _what_to_change(result: Retuned, *more: str) -> str:
    if result.parts_from == "tried":
        return "Leave out --try to get parts that hold."
    changes = list(more)
    if result.settings["objective"] != "yield":
        changes.insert(0, "--objective yield")
    if result.settings["stop"]:
        changes.append("a milder --stop")
    if result.margin_db is not None:
        changes.append("other levels")
    return f"Try {', or '.join(changes or ['a wider choice of parts'])}."


def _what_to_measure(result: Retuned, known: KnownBoard) -> str:
    """No sweep tells as much about some parts as one with those very parts. If there is one, a far different helps."""
    if all(with_pads(known.board, each.parts) != result.circuit for each in known.measurements):
        values = result.values
        return f'A sweep with these parts would help most: add it to the others as "FILE={values}".'
    return f"A sweep with about {teaching_part(known, result.f0_hz)} on pad 1 would help most: add it to the others."
