"""A whole sweep from a few frequencies at which y and y′ are known: rational interpolation by Loewner matrices.

After Mayo and Antoulas, Linear Algebra Appl. 425 (2007) 634. It is done on S, which has no poles near the axis.
"""

from collections.abc import Callable, Mapping

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.jet import Jet

_TOLERANCE = 3e-4  # of the ports' conductance, between one model and the next
_NEGLIGIBLE = 1e-13  # of the largest singular value
_PROBES = 401  # the frequencies at which two models are compared, at the most
_SAME = 1e-4  # of the sweep's width: a frequency this close to a solved one is not solved
_FEWEST_SOLVED = 3  # before two models' agreement counts


def interpolated(nodes: RealArray, values: ComplexArray, slopes: ComplexArray, x: RealArray) -> ComplexArray:
    """The rational function (X, P, P) that has these `values` and `slopes` (M, P, P) at the `nodes`."""
    count, ports, _ = values.shape
    steps = (nodes[:, None] - nodes + np.eye(count))[..., None, None]

    def divided(samples: ComplexArray, derivatives: ComplexArray) -> ComplexArray:
        """The Loewner matrix of divided differences."""
        blocks = (samples[:, None] - samples) / steps
        blocks[range(count), range(count)] = derivatives
        return blocks.swapaxes(1, 2).reshape(count * ports, -1)

    at = nodes[:, None, None]
    plain = divided(values, slopes)
    shifted = divided(at * values, values + at * slopes)
    left, sizes, _ = np.linalg.svd(np.hstack([plain, shifted]), full_matrices=False)
    _, _, right = np.linalg.svd(np.vstack([plain, shifted]), full_matrices=False)
    rank = np.count_nonzero(sizes > _NEGLIGIBLE * sizes[0])
    left = left[:, :rank].conj().T
    right = right[:rank].conj().T

    plain = left @ plain @ right
    shifted = left @ shifted @ right
    inputs = left @ values.reshape(-1, ports)
    outputs = np.hstack(list(values)) @ right
    return np.array([outputs @ np.linalg.solve(shifted - place * plain, inputs) for place in x])


def swept(solve: Callable[[float], Jet], frequency: RealArray, known: Mapping[float, Jet], z0: float) -> ComplexArray:
    """S (F, P, P) on `z0` ohms at each `frequency`, from few calls of `solve`, which gives y and ωy′.

    It is called at the ends, and then where the last two models differ most, until they agree.
    """
    low = frequency[0]
    width = frequency[-1] - low
    solved = {f: y for f, y in known.items() if 0 <= f - low <= width}
    probes = frequency[np.unique(np.linspace(0, len(frequency) - 1, _PROBES).round().astype(int))]

    def model(at: RealArray) -> ComplexArray:
        """The interpolant of (1 + S)/2 through all that is solved."""
        nodes = np.array(list(solved))
        y, slope = np.array([jet.terms for jet in solved.values()]).swapaxes(0, 1)
        values = np.linalg.inv(np.eye(y.shape[-1]) + z0 * y)
        slopes = -z0 * values @ slope @ values * width / nodes[:, None, None]
        return interpolated((nodes - low) / width, values, slopes, (at - low) / width)

    last_y = None
    doubt = 1 + np.abs(probes - low - width / 2) / width  # the ends come first
    while True:
        is_unsolved = np.all(np.abs(probes[:, None] - list(solved)) > _SAME * width, axis=1)
        doubt = doubt * is_unsolved
        if not doubt.max() > _TOLERANCE:
            break
        place = float(probes[doubt.argmax()])
        solved[place] = solve(place)
        inverse = np.linalg.inv(model(probes))
        y = (inverse - np.eye(inverse.shape[-1])) / z0
        if last_y is not None and len(solved) >= _FEWEST_SOLVED:
            doubt = _relative_change(y, last_y)
        last_y = y
    halves = model(frequency)
    return np.asarray(halves + halves.mT - np.eye(halves.shape[-1]))  # reciprocal, as the true S is


def _relative_change(y: ComplexArray, last_y: ComplexArray) -> RealArray:
    """The largest change of an entry of y (F, P, P) at each frequency, over the conductances of its two ports."""
    root = np.sqrt(np.abs(np.diagonal(y, axis1=1, axis2=2).real))
    return np.asarray(np.max(np.abs(y - last_y) / root[:, None] / root[:, :, None], axis=(1, 2)))
