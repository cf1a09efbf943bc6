"""The design that `--at` names."""

from collections.abc import Mapping

import numpy as np

from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import SettingError, listed, quoted
from multiq_cli.files.variables.values import Value, converted, quantity
from multiq_cli.folders.explore.study import Study


def wanted_values(at: Mapping[str, str], study: Study, units: Mapping[str, str]) -> dict[str, Value]:
    """The stated values under the designs' own names, and in their units."""
    any_case = {name.casefold(): name for name in units}
    values: dict[str, Value] = {}
    for stated, text in at.items():
        name = stated if stated in units else any_case.get(stated.casefold())
        if name is None:
            raise SettingError(
                f"{quoted(stated)} does not differ among the designs. Use the {listed('variable', units)}."
            )
        values[name] = _word(name, text, study) if name in study.words else _number(name, text, units[name])
    return values


def _word(name: str, text: str, study: Study) -> str:
    known = dict.fromkeys(design.variables[name] for design in study.designs if name in design.variables)
    if text not in known:
        raise SettingError(
            f"{name} is a word, which is never interpolated, and no design has {quoted(text)}. "
            f"Choose from the {listed('value', known)}."
        )
    return text


def _number(name: str, text: str, unit: str) -> float:
    stated = quantity(text)
    number = converted(stated[0], stated[1] or unit, unit) if stated else None
    if number is None:
        advice = f"Give it in {unit}." if unit else "The designs state it without a unit, so give a plain number."
        raise SettingError(f"{quoted(text)} is no value of {name}. {advice}")
    return number


def free_values_of(wanted: Mapping[str, Value], study: Study) -> RealArray:
    """The free variables of the design with the `wanted` values, which must fix them all."""
    fixed = study.designs[0].variables
    for name, value in wanted.items():
        if name not in study.numbers and value != fixed.get(name):
            raise SettingError(f"{name} does not differ among the designs with these words. Leave it out.")
    names = [name for name in study.numbers if name in wanted]
    found, agree = None, True
    if names:
        columns = [study.numbers.index(name) for name in names]
        found, agree = study.space.solved(columns, np.array([wanted[name] for name in names], float))
    if found is None:
        raise SettingError(f"that leaves the design open. Give the {listed('variable', study.free)}.")
    if not agree:
        raise SettingError(
            f"these values contradict each other, since the designs fix the {listed('variable', study.dependent)} "
            f"by the others. Give only the {listed('variable', study.free)}."
        )
    return found
