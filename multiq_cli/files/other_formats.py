"""Telling the formats of sweeps apart that are not Touchstone, and finding the designs in one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from multiq_cli.files.datasets import citi, mdif, nec, qucs
from multiq_cli.files.matrices import Entries, network_from
from multiq_cli.files.sweep import Loaded, Unloaded
from multiq_cli.files.tables.sweeps import sweep_tables, variations_in
from multiq_cli.files.touchstone.text import has_option_line
from multiq_cli.files.variations import Variation
from multiq_cli.settings.reading import Reading

_Unparsed = Variation[Callable[[], Entries]]


def designs_of_other_format(name: str, text: bytes, reading: Reading) -> list[Unloaded]:
    """The designs in a plain text, or none if that can only be Touchstone."""
    return [Variation(each.variables, partial(_loaded, name, each, reading)) for each in _variations(text, reading)]


def _variations(text: bytes, reading: Reading) -> list[_Unparsed]:
    for dataset in (citi, mdif, qucs):  # MDIF has option lines too
        if dataset.recognizes(text):
            return _of_dataset(dataset.variations(text), reading)
    if has_option_line(text):
        return []
    if nec.recognizes(text):
        return _of_dataset(nec.variations(text), reading)
    if tables := sweep_tables(text, reading):
        return variations_in(tables, reading)
    return []


def _of_dataset(variations: list[Variation[Entries]], reading: Reading) -> list[_Unparsed]:
    return [Variation(each.variables, partial(_with_notes, each.content, reading)) for each in variations]


def _with_notes(entries: Entries, reading: Reading) -> Entries:
    return replace(entries, notes=[*entries.notes, *reading.notes_on_unused_columns()])


def _loaded(name: str, design: _Unparsed, reading: Reading) -> Loaded:
    return replace(network_from(name, design.content(), reading.wave_def), variables=design.variables)
