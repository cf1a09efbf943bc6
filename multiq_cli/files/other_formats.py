"""Telling the formats of sweeps apart that are not Touchstone, and finding the designs in one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from multiq_cli.errors import InputError
from multiq_cli.files.datasets import citi, mdif, nec, qucs
from multiq_cli.files.matrices import Entries, network_from
from multiq_cli.files.sweep import Loaded, Unloaded
from multiq_cli.files.tables.sweeps import sweep_tables, variations_in
from multiq_cli.files.touchstone.text import has_option_line
from multiq_cli.files.variations import Variation
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.reading import Reading

_Unparsed = Variation[Callable[[], Entries]]
_LOSSLESS = 0.9995


def designs_of_other_format(name: str, text: bytes, reading: Reading) -> list[Unloaded]:
    """The designs in a plain text, or none if that can only be Touchstone."""
    return [Variation(each.variables, partial(_loaded, name, each, reading)) for each in _variations(text, reading)]


def entries_of_other_format(text: bytes) -> Variation[Entries] | None:
    """The entries of the one design in a plain text, which need not make a network, or None for Touchstone."""
    designs = _variations(text, Reading())
    if not designs:
        return None
    if len(designs) > 1:
        raise InputError(f"the file holds {len(designs)} designs. Export one alone.")
    return Variation(designs[0].variables, designs[0].content())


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
    entries = design.content()
    loaded = network_from(name, entries, reading.wave_def, _used_ports(reading))
    notes = (*loaded.notes, *_notes_on_efficiency(entries.efficiency, reading))
    return replace(loaded, notes=notes, variables=design.variables)


def _used_ports(reading: Reading) -> tuple[int, ...] | None:
    """The only ports on whose entries the results depend, or None for all."""
    if not isinstance(reading, Settings) or reading.balanced or reading.patterns or reading.terminate != "load":
        return None
    return reading.ports


def _notes_on_efficiency(stated: Sequence[float], reading: Reading) -> list[str]:
    """A note on losses that the file states, unless the user has given some."""
    if not stated or min(stated) > _LOSSLESS:
        return []
    if isinstance(reading, Settings) and any(map(reading.given, ("rad_eff", "total_eff", "patterns"))):
        return []
    ends = dict.fromkeys(f"{100 * efficiency:.3g}" for efficiency in (min(stated), max(stated)))
    return [
        f"The file states a radiation efficiency of {' to '.join(ends)} %, which was not used. Give it with --rad-eff, "
        "or give the file to --patterns too if it holds the far field."
    ]
