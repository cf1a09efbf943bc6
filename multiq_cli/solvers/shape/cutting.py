"""The port matrices of every shape that is one pixel away, from one fill of Z and without a solve.

Each function is a variable with an input and an output. An absent one has its current as input, which is zero, and the
voltage that is left over as output. A present one has them the other way round. The ports have their voltages as
input. So flipping a pixel exchanges the roles of a few variables, which is a pivot of Gauss and Jordan on the matrix
from inputs to outputs. The forms of Z′ and of the loss follow the same change of variables.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import zgemm

from multiq_cli.core.arrays import ComplexArray, IndexArray, Mask
from multiq_cli.core.jet import Jet
from multiq_cli.solvers.operators.file import Operators


@dataclass(frozen=True)
class Forms:
    """The port matrices (..., P, P) of one shape or of many.

    `y` holds y and ωy′. For port voltages v with current I, vᴴ·stored·v is ω·IᴴX′I, and vᴴ·lost·v is IᴴR_loss·I.
    """

    y: Jet
    stored: ComplexArray
    lost: ComplexArray | None

    @classmethod
    def of(cls, blocks: ComplexArray) -> "Forms":
        """From the ports' blocks of a `Cutter`'s matrices."""
        mapping, slope, stored, *lost = blocks
        return cls(Jet((-mapping, -slope)), stored, lost[0] if lost else None)


class Cutter:
    """A `shape` whose pixels are flipped one by one, with its port matrices. Call `reset` first.

    `owners` (N, 2) are the entries of the shape's mask that each function needs. The last entry always stays.

    `_matrices` holds the map from inputs to outputs, the bilinear form of ωZ′, and the Hermitian forms, with the metal
    that stays eliminated. The functions that can go are followed by the ports, and by idle variables for padding.
    """

    def __init__(self, operators: Operators, owners: IndexArray) -> None:
        pixel_count = owners.max()
        can_go = np.any(owners != pixel_count, axis=1)
        self._owners = owners[can_go]
        functions = [np.flatnonzero(np.any(self._owners == pixel, axis=1)) for pixel in range(pixel_count)]
        width = max(map(len, functions))
        self._ports = len(self._owners) + np.arange(operators.indexing.shape[1])
        self._idle = self._ports[-1] + 1 + np.arange(width)
        self._functions = np.array([[*own, *self._idle[len(own) :]] for own in functions])
        self._partners = self._other_owners()
        self._without_pixels = np.pad(_condensed(operators, can_go), [(0, 0), (0, width), (0, width)])
        self._without_pixels[0, self._idle, self._idle] = 1
        self._matrices = self._without_pixels.copy()
        self._is_fresh = True
        self.shape = np.arange(pixel_count + 1) == pixel_count

    def __len__(self) -> int:
        """The number of functions that can go."""
        return len(self._owners)

    def reset(self, shape: Mask) -> None:
        """Start afresh from this shape, without the rounding errors of the way there."""
        if self._is_fresh and np.array_equal(shape, self.shape):
            return
        self._is_fresh = False  # until the pivot is through, which Ctrl-C may prevent
        self.shape = shape.copy()
        self._matrices[:] = self._without_pixels
        self._pivot(np.flatnonzero(shape[self._owners].all(axis=1)))
        self._is_fresh = True

    def flip(self, pixel: int) -> None:
        """Cut a pixel away, or put it back."""
        self._is_fresh = False
        changed = self._changed(np.array([pixel]))[0]
        self._pivot(changed[changed < self._ports[0]])
        self.shape[pixel] ^= True

    @property
    def forms(self) -> Forms:
        """The port matrices of the present shape."""
        return Forms.of(self._matrices[:, self._ports[:, None], self._ports])

    def flipped(self, pixels: IndexArray) -> Forms:
        """The port matrices of the shapes in which one of the `pixels` is flipped."""
        width = len(self._idle)
        ports = len(self._ports)
        variables = np.hstack([self._changed(pixels), np.broadcast_to(self._ports, (len(pixels), ports))])
        flat_indices = variables[:, :, None] * self._matrices.shape[-1] + variables[:, None]
        blocks = self._matrices.reshape(len(self._matrices), -1).take(flat_indices, axis=1)
        mapping = blocks[0]

        inputs = np.zeros((len(pixels), width + ports, ports), complex)
        inputs[:, :width] = -np.linalg.solve(mapping[:, :width, :width].mT, mapping[:, width:, :width].mT)
        inputs[:, width:] = np.eye(ports)

        outputs = inputs.mT @ mapping[:, :, width:]
        applied = blocks[1:] @ inputs
        bilinear = inputs.mT @ applied[0]
        hermitian = inputs.mT.conj() @ applied[1:]
        return Forms.of(np.concatenate([[outputs, bilinear], hermitian]))

    def _other_owners(self) -> IndexArray:
        """The entry of the mask that each function of each pixel needs besides that pixel."""
        pixel_count = len(self._functions)
        pixel = np.arange(pixel_count)[:, None]
        padding = np.zeros((len(self._ports) + len(self._idle), 2), int)
        owners = np.concatenate([self._owners, padding])[self._functions]
        other = np.where(owners[..., 0] == pixel, owners[..., 1], owners[..., 0])
        return np.where(other == pixel, pixel_count, other)

    def _changed(self, pixels: IndexArray) -> IndexArray:
        """The functions that come or go with each of the `pixels`, padded with idle variables."""
        return np.where(self.shape[self._partners[pixels]], self._functions[pixels], self._idle)

    def _pivot(self, changed: IndexArray) -> None:
        """Exchange the input and the output of the `changed` variables, in place.

        Every variable's current gains `change` times the currents of those.
        """
        if not len(changed):
            return
        mapping, bilinear, *hermitian = self._matrices
        inverse = np.linalg.inv(mapping[changed[:, None], changed])
        new_columns = -mapping[:, changed] @ inverse
        new_columns[changed] = inverse
        change = new_columns.copy()
        change[changed, np.arange(len(changed))] -= 1
        _add_product(mapping, change, mapping[changed])
        mapping[:, changed] = new_columns

        rows = _half_changed_rows(bilinear, changed, change)
        _add_product(bilinear, np.hstack([change, rows.T]), np.vstack([rows, change.T]))
        for form in hermitian:
            rows = _half_changed_rows(form, changed, change)
            _add_product(form, np.hstack([change, rows.T]).conj(), np.vstack([rows, change.T]))


def _half_changed_rows(form: ComplexArray, changed: IndexArray, change: ComplexArray) -> ComplexArray:
    """The `changed` rows of a form with half of the second-order term, so that one product updates the form."""
    rows = form[changed]
    rows += rows[:, changed] @ change.T / 2
    return rows


def _add_product(matrix: ComplexArray, left: ComplexArray, right: ComplexArray) -> None:
    """matrix += left @ right, without a temporary of the matrix's size."""
    zgemm(1, right.T, left.T, 1, matrix.T, overwrite_c=True)


def _condensed(operators: Operators, can_go: Mask) -> ComplexArray:
    """The matrices over the functions that can go and the ports, while only the other functions are present."""
    loss = operators.dense_loss
    ports = operators.indexing
    port_count = ports.shape[1]
    stays = ~can_go
    system = operators.z if loss is None else operators.z + loss
    driving = np.hstack([system[:, can_go], -ports])
    induced = -np.linalg.solve(system[np.ix_(stays, stays)], driving[stays])

    def tested(columns: ComplexArray, weights: ComplexArray) -> ComplexArray:
        """Each variable's current times the `columns`: 1 on its own function, and `weights` on those that stay."""
        product = weights.T @ columns[stays]
        product[:-port_count] += columns[can_go]
        return product

    def applied(form: ComplexArray) -> ComplexArray:
        """The `form` times each variable's current."""
        return tested(form.T, induced).T

    mapping = tested(driving, induced)
    mapping[-port_count:, :-port_count] -= ports[can_go].T
    slope = 2 * np.pi * operators.frequency * operators.dz_domega
    matrices = [mapping, tested(applied(slope), induced), tested(applied(slope.imag), induced.conj())]
    if loss is not None:
        matrices.append(tested(applied(loss), induced.conj()))
    return np.array(matrices)
