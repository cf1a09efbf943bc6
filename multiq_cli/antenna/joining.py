"""One network from two-port sweeps, each taken with the idle ports on loads."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from multiq_cli.antenna.ports import measured_ports
from multiq_cli.errors import InputError, Notice, blaming, listed
from multiq_cli.readers.sweep import Loaded
from multiq_cli.settings.units import si, span
from multiq_cli.theory.arrays import ComplexArray

_AGREEMENT = 0.05

Sweep = tuple[tuple[int, int], Loaded]
"""A two-port, with the antenna's ports, from 1, that were on the instrument's ports 1 and 2."""

_Seen = dict[tuple[int, int], list[tuple[str, ComplexArray]]]
"""Every measurement of each entry of S, with its file."""


@dataclass
class Joined:
    """S (F, P, P) on `z0` ohms, with what the user should know of it."""

    s: ComplexArray
    z0: float
    warnings: list[Notice] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def joined(sweeps: list[Sweep], ports: int, symmetric: bool, allow_missing: bool) -> Joined:
    """Each entry is the mean of all its measurements."""
    first = sweeps[0][1]
    whole = Joined(np.zeros((len(first.network.f), ports, ports), complex), float(first.network.z0[0, 0].real))
    seen: _Seen = defaultdict(list)
    for pair, loaded in sweeps:
        with blaming(loaded.name):
            _check_alike(loaded, first, whole.z0)
            driven = np.flatnonzero(measured_ports(loaded.network.s, [])).tolist()
        whole.warnings += [Notice(each.code, f"{loaded.name}: {each.message}") for each in loaded.notices]
        for row, column in ((row, column) for column in driven for row in (0, 1)):
            seen[pair[row], pair[column]].append((loaded.name, loaded.network.s[:, row, column]))
    _compare_reflections(seen, first, whole)
    _complete(seen, ports, symmetric, allow_missing, whole)
    for (row, column), measured in seen.items():
        whole.s[:, row - 1, column - 1] = np.mean([values for _, values in measured], axis=0)
    return whole


def _check_alike(loaded: Loaded, first: Loaded, z0: float) -> None:
    own, usual = loaded.network.f, first.network.f
    if loaded.network.nports != 2:
        raise InputError(f"join takes two-ports, and this has {loaded.network.nports}. Give it the .s2p files alone.")
    if len(own) != len(usual) or np.abs(own - usual).max() > 0.01 * np.diff(usual).min():
        raise InputError(
            f"its frequencies ({len(own)} from {span(own[0], own[-1])}) are not those of {first.name} "
            f"({len(usual)} from {span(usual[0], usual[-1])}). Measure every pair with the same sweep."
        )
    if not np.allclose(loaded.network.z0, z0):
        raise InputError(f"its reference is not {z0:g} ohms throughout. Save every pair on that of the idle loads.")


def _compare_reflections(seen: _Seen, first: Loaded, whole: Joined) -> None:
    """Each reflection is measured once for each other port, which checks the loads and the files' names."""
    spreads = []
    for (port, other), measured in seen.items():
        if len(measured) > 1:
            values = np.array([each for _, each in measured])
            odd = int(np.abs(values - values.mean(axis=0)).max(axis=1).argmax())
            apart = np.abs(values - values[odd])
            rival, at = np.unravel_index(apart.argmax(), apart.shape)
            spreads.append(
                (float(apart.max()), f"S{port},{other}", measured[odd][0], measured[rival][0], first.network.f[at])
            )
    if spreads:
        size, entry, name, rival_name, frequency = max(spreads)
        found = f"Repeated measurements were averaged. Their spread is at most {size:.2g}"
        whole.notes.append(f"{found}, in {entry}." if size else f"{found}.")
        if size > _AGREEMENT:
            whole.warnings.append(
                Notice(
                    "pairs-disagree",
                    f"{entry} differs by {size:.2g} between {name} and {rival_name}, at "
                    f"{si(frequency, 'Hz', 4)}. Check the ports in their names, and the loads on the idle ports.",
                )
            )


def _complete(seen: _Seen, ports: int, symmetric: bool, allow_missing: bool, whole: Joined) -> None:
    every = range(1, ports + 1)
    if unseen := [port for port in every if not any(port in pair for pair in seen)]:
        raise InputError(f"no file holds {listed('port', unseen)}. Add its pairs, or number the ports from 1.")
    missing = [f"{p} and {q}" for p in every for q in every if p < q and not {(p, q), (q, p)} & seen.keys()]
    if missing and not allow_missing:
        raise InputError(
            f"no file holds the {listed('pair', missing)}. Measure that too, or give --missing zero if those ports "
            "hardly couple."
        )
    if missing:
        whole.notes.append(f"The coupling of the {listed('pair', missing)} was taken as zero.")
    one_way = [(column, row) for row, column in seen if (column, row) not in seen]
    if one_way and not symmetric:
        raise InputError(
            f"the {listed('pair', (f'{p} and {q}' for p, q in one_way))} came in one direction alone. Swap the cables "
            f"and add that sweep as {one_way[0][1]},{one_way[0][0]}=FILE, or give --symmetric."
        )
    mirrored = [(p, q) for p, q in one_way if (q, q) not in seen]
    seen |= {(p, q): seen[q, p] for p, q in one_way} | {(q, q): seen[p, p] for p, q in mirrored}
    if one_way:
        copied = "".join(f", and port {q} to reflect as port {p} does" for q, p in {q: p for p, q in mirrored}.items())
        whole.notes.append(f"Each coupling was taken to be the same both ways{copied}.")
