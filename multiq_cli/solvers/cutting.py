"""The port matrices of every shape that is one pixel away, from one fill of Z and without a solve.

Each function is a variable with an input and an output. An absent one has its current as input, which is zero, and the
voltage that is left over as output. A present one has them the other way round. The ports have their voltages as
input. So flipping a pixel exchanges the roles of a few variables, which is a pivot of Gauss and Jordan on the matrix
from inputs to outputs. The forms of Z′ and of the loss follow the same change of variables.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import zgemm

from multiq_cli.readers.operators import Operators
from multiq_cli.theory.arrays import ComplexArray, IndexArray, Mask
from multiq_cli.theory.jet import Jet


@dataclass(frozen=True)
class Forms:
    """Stacks (..., P, P) for port voltages v with current I: y and ωy′, ω·IᴴX′I, and IᴴR_loss·I."""

    y: Jet
    stored: ComplexArray
    lost: ComplexArray | None

    @classmethod
    def of(cls, blocks: ComplexArray) -> "Forms":
        return cls(Jet((-blocks[0], -blocks[1])), blocks[2], blocks[3] if len(blocks) > 3 else None)


class Cutter:
    """A shape that changes. `owners` (N, 2) are the entries of its mask that each function needs; the last stays.

    `_matrices` holds the map from inputs to outputs, the bilinear form of ωZ′, and the Hermitian ones, with the metal
    that stays eliminated. The functions that can go are followed by the ports, and by idle variables for padding.
    """

    def __init__(self, operators: Operators, owners: IndexArray) -> None:
        stays, ports = owners.max(), operators.indexing.shape[1]
        loose = np.any(owners != stays, axis=1)
        self._owners, count = owners[loose], np.count_nonzero(loose)
        own = [np.flatnonzero(np.any(self._owners == pixel, axis=1)) for pixel in range(stays)]
        width = max(map(len, own))
        self._ports, self._idle = count + np.arange(ports), count + ports + np.arange(width)
        self._own = np.array([[*each, *self._idle[len(each) :]] for each in own])
        needs = np.append(self._owners, np.zeros((ports + width, 2), int), axis=0)[self._own]
        other = np.where(needs[..., 0] == np.arange(stays)[:, None], needs[..., 1], needs[..., 0])
        self._other = np.where(other == np.arange(stays)[:, None], stays, other)
        self._bare = np.pad(_condensed(operators, loose), [(0, 0), (0, width), (0, width)])
        self._bare[0, self._idle, self._idle] = 1
        self.reset(np.ones(stays + 1, bool))

    def __len__(self) -> int:
        """The number of functions that can go."""
        return len(self._owners)

    def reset(self, shape: Mask) -> None:
        """Start afresh from this shape, without the rounding errors of the way there."""
        self.shape, self._matrices = shape.copy(), self._bare.copy()
        self._pivot(np.flatnonzero(shape[self._owners].all(axis=1)))

    def flip(self, pixel: int) -> None:
        changed = self._changed(np.array([pixel]))[0]
        self._pivot(changed[changed < self._ports[0]])
        self.shape[pixel] ^= True

    @property
    def forms(self) -> Forms:
        return Forms.of(self._matrices[:, self._ports[:, None], self._ports])

    def flipped(self, pixels: IndexArray) -> Forms:
        """Those of the shapes in which one of the `pixels` is flipped."""
        width, ports = len(self._idle), len(self._ports)
        variables = np.hstack([self._changed(pixels), np.broadcast_to(self._ports, (len(pixels), ports))])
        flat = variables[:, :, None] * self._matrices.shape[-1] + variables[:, None]
        blocks = self._matrices.reshape(len(self._matrices), -1).take(flat, axis=1)
        inputs = np.zeros((len(pixels), width + ports, ports), complex)
        inputs[:, :width] = -np.linalg.solve(blocks[0, :, :width, :width].mT, blocks[0, :, width:, :width].mT)
        inputs[:, width:] = np.eye(ports)
        halfway = blocks[1:] @ inputs
        outputs = inputs.mT @ blocks[0, :, :, width:]
        return Forms.of(np.concatenate([[outputs, inputs.mT @ halfway[0]], inputs.mT.conj() @ halfway[1:]]))

    def _changed(self, pixels: IndexArray) -> IndexArray:
        return np.where(self.shape[self._other[pixels]], self._own[pixels], self._idle)

    def _pivot(self, changed: IndexArray) -> None:
        """Every variable's current gains `change` times those of the `changed` ones. The matrices change in place."""
        if not len(changed):
            return
        mapping, *forms = self._matrices
        inverse = np.linalg.inv(mapping[changed[:, None], changed])
        change = -mapping[:, changed] @ inverse
        change[changed] = inverse
        column = change.copy()
        change[changed, np.arange(len(changed))] -= 1
        _add_product(mapping, change, mapping[changed])
        mapping[:, changed] = column
        for n, form in enumerate(forms):
            left, rows = change.conj() if n else change, form[changed]
            rows += rows[:, changed] @ change.T / 2
            _add_product(form, np.hstack([left, rows.T.conj() if n else rows.T]), np.vstack([rows, change.T]))


def _add_product(matrix: ComplexArray, left: ComplexArray, right: ComplexArray) -> None:
    zgemm(1, right.T, left.T, 1, matrix.T, overwrite_c=True)


def _condensed(operators: Operators, loose: Mask) -> ComplexArray:
    """The matrices over the `loose` functions and the ports, while only the other functions are present."""
    loss, ports = operators.r_loss, operators.indexing
    system = np.asarray(operators.z if loss is None else operators.z + loss)
    driving = np.hstack([system[:, loose], -ports])
    currents = np.zeros_like(driving)
    currents[loose, np.arange(np.count_nonzero(loose))] = 1
    currents[~loose] = -np.linalg.solve(system[np.ix_(~loose, ~loose)], driving[~loose])
    mapping = currents.T @ driving
    mapping[-ports.shape[1] :, : -ports.shape[1]] -= ports[loose].T
    slope = 2 * np.pi * operators.frequency * operators.dz_domega
    hermitian = [currents.conj().T @ (form @ currents) for form in (slope.imag, loss) if form is not None]
    return np.array([mapping, currents.T @ slope @ currents, *hermitian])
