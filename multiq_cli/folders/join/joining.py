"""One network from two-port sweeps, each taken with the idle ports on loads."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations, product

import numpy as np

from multiq_cli.antenna.ports import measured_ports
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.errors import InputError, Notice, blaming, listed
from multiq_cli.files.sweep import Loaded, check_same_frequencies
from multiq_cli.settings.readable import si

_AGREEMENT = 0.05  # between two measurements of one entry of S

Pair = tuple[int, int]
"""Two of the antenna's ports, counted from 1."""

Sweep = tuple[Pair, Loaded]
"""A two-port, with the antenna's ports that were on the instrument's ports 1 and 2."""


@dataclass(frozen=True)
class _Trace:
    """One measurement (F,) of an entry of S."""

    file: str
    values: ComplexArray


_Traces = dict[Pair, list[_Trace]]
"""Every measurement of each entry of S, by its row and column."""


@dataclass(frozen=True, order=True)
class _Spread:
    """The largest difference between two measurements of an `entry`, with their files and where it lies."""

    size: float
    entry: str
    file: str
    other_file: str
    frequency: float


@dataclass
class Joined:
    """S (F, P, P) on `z0` ohms, with what the user should know of it."""

    s: ComplexArray
    z0: float
    warnings: list[Notice] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def joined(sweeps: list[Sweep], ports: int, symmetric: bool, allow_missing: bool) -> Joined:
    """The network of so many `ports` in which each entry is the mean of all its measurements."""
    _, first = sweeps[0]
    frequency = first.network.f
    whole = Joined(np.zeros((len(frequency), ports, ports), complex), float(first.network.z0[0, 0].real))

    traces: _Traces = defaultdict(list)
    for pair, loaded in sweeps:
        with blaming(loaded.name):
            _check_alike(loaded, first, whole.z0)
            driven = np.flatnonzero(measured_ports(loaded.network.s)).tolist()
        whole.warnings += [Notice(each.code, f"{loaded.name}: {each.message}") for each in loaded.notices]
        for column, row in product(driven, (0, 1)):
            traces[pair[row], pair[column]].append(_Trace(loaded.name, loaded.network.s[:, row, column]))

    _report_spread(traces, frequency, whole)
    whole.notes += _check_pairs(traces, ports, allow_missing)
    whole.notes += _complete_directions(traces, symmetric)
    for (row, column), measured in traces.items():
        whole.s[:, row - 1, column - 1] = np.mean([trace.values for trace in measured], axis=0)
    return whole


def _check_alike(loaded: Loaded, first: Loaded, z0: float) -> None:
    if loaded.network.nports != 2:
        raise InputError(f"join takes two-ports, and this has {loaded.network.nports}. Give it the .s2p files alone.")
    check_same_frequencies(loaded, first, "Measure every pair with the same sweep.")
    if not np.allclose(loaded.network.z0, z0):
        raise InputError(f"its reference is not {z0:g} ohms throughout. Save every pair on that of the idle loads.")


def _report_spread(traces: _Traces, frequency: RealArray, whole: Joined) -> None:
    """Say how far repeated measurements differ.

    Each reflection is measured once for each other port, which checks the loads and the files' names.
    """
    spreads = [_spread(entry, measured, frequency) for entry, measured in traces.items() if len(measured) > 1]
    if not spreads:
        return
    widest = max(spreads)
    where = f", in {widest.entry}" if widest.size else ""
    whole.notes.append(f"Repeated measurements were averaged. Their spread is at most {widest.size:.2g}{where}.")
    if widest.size > _AGREEMENT:
        whole.warnings.append(
            Notice(
                "pairs-disagree",
                f"{widest.entry} differs by {widest.size:.2g} between {widest.file} and {widest.other_file}, at "
                f"{si(widest.frequency, 'Hz', 4)}. Check the ports in their names, and the loads on the idle ports.",
            )
        )


def _spread(entry: Pair, measured: list[_Trace], frequency: RealArray) -> _Spread:
    """How far the measurement that strays most from the mean lies from the others."""
    values = np.array([trace.values for trace in measured])
    from_mean = np.abs(values - values.mean(axis=0)).max(axis=1)
    outlier = int(from_mean.argmax())
    distance = np.abs(values - values[outlier])
    farthest, sample = np.unravel_index(distance.argmax(), distance.shape)
    name = f"S{entry[0]},{entry[1]}"
    where = float(frequency[sample])
    return _Spread(float(distance.max()), name, measured[outlier].file, measured[farthest].file, where)


def _check_pairs(traces: _Traces, ports: int, allow_missing: bool) -> list[str]:
    """Refuse ports that no file holds, and such pairs unless they are allowed. Those give a note."""
    every = range(1, ports + 1)
    seen = {port for entry in traces for port in entry}
    if unseen := [port for port in every if port not in seen]:
        raise InputError(f"no file holds {listed('port', unseen)}. Add its pairs, or number the ports from 1.")

    missing = [(p, q) for p, q in combinations(every, 2) if (p, q) not in traces and (q, p) not in traces]
    if not missing:
        return []
    if not allow_missing:
        raise InputError(
            f"no file holds the {_named(missing)}. Measure that too, or give --missing zero if those ports "
            "hardly couple."
        )
    return [f"The coupling of the {_named(missing)} was taken as zero."]


def _complete_directions(traces: _Traces, symmetric: bool) -> list[str]:
    """Add to `traces` what a pair lacks that was swept in one direction alone, and give a note on it."""
    one_way = [(driven, idle) for idle, driven in traces if (driven, idle) not in traces]
    if not one_way:
        return []
    if not symmetric:
        driven, idle = one_way[0]
        raise InputError(
            f"the {_named(one_way)} came in one direction alone. Swap the cables and add that sweep as "
            f'"{idle},{driven}=FILE", or give --symmetric.'
        )

    note = "Each coupling was taken to be the same both ways"
    for driven, idle in one_way:
        traces[driven, idle] = traces[idle, driven]
    partners = {idle: driven for driven, idle in one_way if (idle, idle) not in traces}
    for idle, driven in partners.items():
        traces[idle, idle] = traces[driven, driven]
        note += f", and port {idle} to reflect as port {driven} does"
    return [f"{note}."]


def _named(pairs: list[Pair]) -> str:
    return listed("pair", [f"{p} and {q}" for p, q in pairs])
