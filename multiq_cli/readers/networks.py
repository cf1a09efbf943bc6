"""The one way in for S-parameters, from a file of any format or from a `skrf.Network`."""

from collections.abc import Iterable

import numpy as np
import skrf

from multiq_cli.errors import InputError, Notice, SettingError, blaming
from multiq_cli.readers.network_tables import as_table, read_network_table
from multiq_cli.readers.source import Source
from multiq_cli.readers.sweep import Loaded, above_dc, check_finite
from multiq_cli.readers.touchstone.header import check_size
from multiq_cli.readers.touchstone.reader import read_touchstone
from multiq_cli.readers.touchstone.text import decoded
from multiq_cli.settings.reading import Reading
from multiq_cli.theory.admittance import WaveDefinition
from multiq_cli.theory.arrays import ComplexArray, RealArray


def read_network(source: Source, reading: Reading | None = None) -> Loaded:
    """`reading` overrules what the source says of itself."""
    wave_def = reading.wave_def if reading else None
    if source.held is None:
        with blaming(source.name):
            if table := as_table((content := [decoded(source.read())])[0]):
                return read_network_table(source.name, table)
            return read_touchstone(source.name, content.pop(), wave_def)  # so that the reader can free it
    if not isinstance(source.held, skrf.Network):
        raise SettingError(f"the source is a {type(source.held).__name__}. Give a path or a skrf.Network.")
    return _copied(source.name, source.held, wave_def)


def network_of(name: str, frequency: RealArray, s: ComplexArray, z0: float, remarks: Iterable[str]) -> skrf.Network:
    """S (F, P, P) on `z0` ohms. Each remark stays one line of plain text."""
    comments = "\n".join(f" {remark.encode('unicode_escape').decode()}" for remark in remarks)
    return skrf.Network(frequency=skrf.Frequency.from_f(frequency, unit="Hz"), s=s, z0=z0, name=name, comments=comments)


def _copied(name: str, network: skrf.Network, wave_def: WaveDefinition | None) -> Loaded:
    """A checked copy of a network that the caller already holds."""
    notices: list[Notice] = []
    with blaming(name):
        frequency = np.array(network.f, float)
        if not len(frequency):
            raise InputError("the network holds no data. Give it frequencies and S-parameters.")
        check_size(network.nports, len(frequency))
        if any(mode != "S" for mode in getattr(network, "port_modes", ())):
            raise InputError("the network is in mixed mode. Convert it with `gmm2se`, or pass the file's path.")
        keep = above_dc(frequency, notices, lambda _: None)
        s, z0 = np.array(network.s, complex)[keep], np.array(network.z0, complex)[keep]
        check_finite(s, z0, lambda _: None)
        return Loaded.of(name, frequency[keep], s, z0, wave_def or network.s_def, notices)
