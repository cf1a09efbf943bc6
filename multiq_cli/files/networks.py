"""The one way in for S-parameters, from a file of any format or from a `skrf.Network`."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import skrf

from multiq_cli.core import WaveDefinition
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.errors import InputError, Notice, SettingError, blaming
from multiq_cli.files.foreign import naming_other_kinds
from multiq_cli.files.source import Source
from multiq_cli.files.sweep import Loaded, Unloaded, above_dc, check_finite
from multiq_cli.files.text import as_string
from multiq_cli.files.touchstone.header import check_size
from multiq_cli.files.touchstone.reader import read_touchstone
from multiq_cli.files.touchstone.text import decoded, is_plain_touchstone
from multiq_cli.files.variables.headers import header_variables
from multiq_cli.files.variations import Variation, choose
from multiq_cli.settings.reading import Reading

_HEAD = 2**16


def read_network(source: Source, reading: Reading | None = None) -> Loaded:
    """The network in a file, whose content tells its format. `reading` overrules what the source says of itself."""
    found = _read(source, reading or Reading(), takes_all=False)
    assert isinstance(found, Loaded)
    return found


def read_designs(source: Source, reading: Reading) -> Loaded | list[Unloaded]:
    """The same, or every design of a file that holds several, unless `--variation` picks one.

    A source that holds one of those designs gives its network, and the file is not read again.
    """
    return _read(source, reading, takes_all=reading.variation is None)


def _read(source: Source, reading: Reading, takes_all: bool) -> Loaded | list[Unloaded]:
    held = source.held
    with blaming(source.name):
        if held is None:
            return _from_file(source, reading, takes_all)
        if isinstance(held, Loaded):
            return held
        if isinstance(held, Variation):
            design: Unloaded = held
            return design.content()
        if not isinstance(held, skrf.Network):
            raise SettingError(f"the source is a {type(held).__name__}. Give a path or a skrf.Network.")
        return _as_only_design(_copied(source.name, held, reading.wave_def), _variables_of(held), reading)


def network_of(name: str, frequency: RealArray, s: ComplexArray, z0: float, remarks: Iterable[str]) -> skrf.Network:
    """S (F, P, P) on `z0` ohms. Each remark stays one line of plain text."""
    comments = "\n".join(f" {remark.encode('unicode_escape').decode()}" for remark in remarks)
    return skrf.Network(frequency=skrf.Frequency.from_f(frequency, unit="Hz"), s=s, z0=z0, name=name, comments=comments)


def _from_file(source: Source, reading: Reading, takes_all: bool) -> Loaded | list[Unloaded]:
    # The Touchstone reader gets the only reference to the text, so that it can free it early.
    held = [decoded(source.read())]
    head = held[0][:_HEAD]
    with naming_other_kinds(head, wanted="sweep"):
        if not is_plain_touchstone(held[0]):
            from multiq_cli.files.other_formats import designs_of_other_format  # most runs are spared loading these

            designs = designs_of_other_format(source.name, held[0], reading)
            if takes_all and len(designs) > 1:
                _need_a_sweep(designs)
                return designs
            if designs:
                load, notes = choose(designs, reading.variation)
                loaded = load()
                return replace(loaded, notes=(*notes, *loaded.notes))
        loaded = read_touchstone(source.name, held.pop(), reading.wave_def)
        return _as_only_design(loaded, header_variables(as_string(head)), reading)


def _need_a_sweep(designs: list[Unloaded]) -> None:
    """Refuse once a file none of whose designs is a sweep, such as a table of another kind."""
    errors = []
    for design in designs:
        try:
            design.content()
        except InputError as error:
            errors.append(error)
        else:
            return
    raise errors[0]


def _as_only_design(loaded: Loaded, variables: dict[str, str], reading: Reading) -> Loaded:
    """A network from a source that holds just one, which `--variation` must then fit."""
    choose([Variation(variables, loaded)], reading.variation)
    return replace(loaded, notes=(*loaded.notes, *reading.notes_on_unused_columns()), variables=variables)


def _variables_of(network: skrf.Network) -> dict[str, str]:
    """Those in the header of the file that scikit-rf read, and the `params` of a member of a `NetworkSet`."""
    header = "".join(f"!{line}\n" for line in (network.comments or "").splitlines())
    return header_variables(header) | {str(name): str(value) for name, value in (network.params or {}).items()}


def _copied(name: str, network: skrf.Network, wave_def: WaveDefinition | None) -> Loaded:
    """A checked copy of a network that the caller already holds."""
    frequency = np.array(network.f, float)
    if not len(frequency):
        raise InputError("the network holds no data. Give it frequencies and S-parameters.")
    check_size(network.nports, len(frequency))
    if any(mode != "S" for mode in getattr(network, "port_modes", ())):
        raise InputError("the network is in mixed mode. Convert it with `gmm2se`, or pass the file's path.")
    notices: list[Notice] = []
    keep = above_dc(frequency, notices, lambda _: None)
    s = np.array(network.s, complex)[keep]
    z0 = np.array(network.z0, complex)[keep]
    check_finite(s, z0, lambda _: None)
    return Loaded.of(name, frequency[keep], s, z0, wave_def or network.s_def, notices)
