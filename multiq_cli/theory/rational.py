"""A whole sweep from a few frequencies at which y and y′ are known: rational interpolation by Loewner matrices.

After Mayo and Antoulas, Linear Algebra Appl. 425 (2007) 634. It is done on S, which has no poles near the axis.
"""

from collections.abc import Callable, Mapping

import numpy as np

from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.jet import Jet

_TOLERANCE = 3e-4  # of the ports' conductance, between one model and the next


def interpolated(nodes: RealArray, values: ComplexArray, slopes: ComplexArray, x: RealArray) -> ComplexArray:
    """The rational function (X, P, P) that has these `values` and `slopes` (M, P, P) at the `nodes`."""
    count, ports, _ = values.shape
    steps = (nodes[:, None] - nodes + np.eye(count))[..., None, None]

    def divided(samples: ComplexArray, derivatives: ComplexArray) -> ComplexArray:
        blocks = (samples[:, None] - samples) / steps
        blocks[range(count), range(count)] = derivatives
        return blocks.swapaxes(1, 2).reshape(count * ports, -1)

    at = nodes[:, None, None]
    plain, shifted = divided(values, slopes), divided(at * values, values + at * slopes)
    left, sizes, _ = np.linalg.svd(np.hstack([plain, shifted]), full_matrices=False)
    rank = np.count_nonzero(sizes > 1e-13 * sizes[0])
    left, right = (
        left[:, :rank].conj().T,
        np.linalg.svd(np.vstack([plain, shifted]), full_matrices=False)[2][:rank].conj().T,
    )
    plain, shifted = left @ plain @ right, left @ shifted @ right
    into, out = left @ values.reshape(-1, ports), np.hstack(list(values)) @ right
    return np.array([out @ np.linalg.solve(shifted - each * plain, into) for each in x])


def swept(solve: Callable[[float], Jet], frequency: RealArray, known: Mapping[float, Jet], z0: float) -> ComplexArray:
    """S (F, P, P) on `z0` ohms. `solve` gives y and ωy′. It is asked at the ends, and then where the last two models
    differ most, until they agree.
    """
    low, width = frequency[0], frequency[-1] - frequency[0]
    solved = {f: y for f, y in known.items() if 0 <= f - low <= width}
    probes = frequency[np.unique(np.linspace(0, len(frequency) - 1, 401).round().astype(int))]

    def through(at: RealArray) -> ComplexArray:
        """(1 + S)/2."""
        nodes, (y, slope) = np.array(list(solved)), np.array([each.terms for each in solved.values()]).swapaxes(0, 1)
        values = np.linalg.inv(np.eye(y.shape[-1]) + z0 * y)
        slopes = -z0 * values @ slope @ values * width / nodes[:, None, None]
        return interpolated((nodes - low) / width, values, slopes, (at - low) / width)

    last, doubt = None, np.abs(probes - low - width / 2) / width + 1
    while (doubt := doubt * np.all(np.abs(probes[:, None] - list(solved)) > 1e-4 * width, axis=1)).max() > _TOLERANCE:
        place = float(probes[doubt.argmax()])
        solved[place] = solve(place)
        model = np.linalg.inv(through(probes))
        y = (model - np.eye(model.shape[-1])) / z0
        if len(solved) > 2 and last is not None:
            root = np.sqrt(np.abs(np.diagonal(y, axis1=1, axis2=2).real))
            doubt = np.max(np.abs(y - last) / root[:, None] / root[:, :, None], axis=(1, 2))
        last = y
    found = through(frequency)
    return np.asarray(found + found.mT - np.eye(found.shape[-1]))
