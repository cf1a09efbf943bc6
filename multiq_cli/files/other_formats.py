"""Telling the formats of sweeps apart that are not Touchstone, and reading the chosen design of one."""

from dataclasses import replace

from multiq_cli.files.datasets import citi, mdif, nec, qucs
from multiq_cli.files.matrices import Entries, network_from
from multiq_cli.files.sweep import Loaded
from multiq_cli.files.tables.sweeps import entries_in, sweep_tables
from multiq_cli.files.touchstone.text import has_option_line
from multiq_cli.files.variations import Variation, choose
from multiq_cli.settings.reading import Reading


def read_other_format(name: str, text: bytes, reading: Reading) -> Loaded | None:
    """The network in a plain text, or None if that can only be Touchstone."""
    entries = _entries(text, reading)
    return network_from(name, entries, reading.wave_def) if entries else None


def _entries(text: bytes, reading: Reading) -> Entries | None:
    for dataset in (citi, mdif, qucs):  # MDIF has option lines too
        if dataset.recognizes(text):
            return _chosen(dataset.variations(text), reading)
    if has_option_line(text):
        return None
    if nec.recognizes(text):
        return _chosen(nec.variations(text), reading)
    if tables := sweep_tables(text, reading):
        return entries_in(tables, reading)
    return None


def _chosen(variations: list[Variation[Entries]], reading: Reading) -> Entries:
    entries, notes = choose(variations, reading.variation)
    return replace(entries, notes=[*notes, *entries.notes, *reading.notes_on_unused_columns()])
