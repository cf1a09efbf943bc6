"""Metal surfaces with their ports, from a shape file to operators, admittances and patterns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multiq_cli.core.arrays import ComplexArray, IndexArray
from multiq_cli.core.jet import Jet
from multiq_cli.errors import InputError, Notice, listed
from multiq_cli.machine import free_memory
from multiq_cli.settings.readable import si, significant
from multiq_cli.settings.units import SPEED_OF_LIGHT
from multiq_cli.solvers.geometry.shape_file import Geometry
from multiq_cli.solvers.operators.file import Operators
from multiq_cli.solvers.operators.reduction import PortMatrices, surface_resistance
from multiq_cli.solvers.surface import plates
from multiq_cli.solvers.surface.efie import Efie
from multiq_cli.solvers.surface.enclosures import refuse_enclosed_ports
from multiq_cli.solvers.surface.gaps import Joints, ahead_of, indexing
from multiq_cli.solvers.surface.mesh import Mesh, place
from multiq_cli.solvers.surface.rwg import Basis

# The memory that each job needs, in complex matrices of the size of Z.
MATRICES_TO_SOLVE = 3
MATRICES_FOR_BOUND = 4.5
MATRICES_TO_EXPORT = 5.5
MATRICES_TO_SEARCH = 20

_UNKNOWNS_PER_TRIANGLE = 1.5
_COMPLEX_BYTES = 16
_GIB = 2**30

# Lengths in wavelengths.
_COARSE_CELL = 0.1001  # a tenth, with room for rounding
_TOO_COARSE_CELL = 0.2
_SMALLEST_SHAPE = 1e-3  # below this, rounding drowns the radiation
_LARGEST_SHAPE = 50
_HAIRLINE = 1 / 2000

_HAIRLINE_OF_PLATE = 0.02  # of its shorter side
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Surface:
    """The `mesh` of a `geometry`. `pixels` (T,) has the pixel that each triangle belongs to, or `NO_PIXEL`."""

    geometry: Geometry
    mesh: Mesh
    pixels: IndexArray

    @classmethod
    def of(
        cls, geometry: Geometry, lowest: float, highest: float, refine: int = 1, matrices: float = MATRICES_TO_SOLVE
    ) -> "Surface":
        """The geometry meshed for these frequencies, if so many complex `matrices` of its size will fit in memory."""
        wavelength = SPEED_OF_LIGHT / highest
        _check_size(geometry, lowest, highest)
        if geometry.triangles is None:
            rulers = plates.rulers(geometry, wavelength)
            _check_memory(plates.triangle_count(rulers) * refine**2, matrices, geometry)
            corners, pixels = plates.triangles(geometry.plates, rulers)
            mesh = Mesh.of(corners)
        else:
            count = len(geometry.triangles)
            _check_memory(count, matrices, geometry)
            mesh = Mesh.of(geometry.triangles)
            mesh.check(geometry.metres)
            refuse_enclosed_ports(mesh, geometry)
            if geometry.cell:
                refine *= math.ceil(mesh.cell / geometry.cell * (1 - _ROUNDING))
            _check_memory(count * refine**2, matrices, geometry)
            pixels = np.full(count, plates.NO_PIXEL)
        surface = cls(geometry, mesh.refined(refine), pixels.repeat(refine**2))
        if surface.mesh.cell > _TOO_COARSE_CELL * wavelength:
            raise InputError(f"the mesh is too coarse to solve. {surface._coarseness(wavelength)}")
        if not len(surface.basis):
            raise InputError("no two triangles of the mesh share an edge. Unite the surfaces before you mesh them.")
        return surface

    @cached_property
    def basis(self) -> Basis:
        return Basis(self.mesh)

    @cached_property
    def ahead(self) -> IndexArray:
        """Where the sides of the triangles lie to each gap, as `ahead_of` gives it."""
        return ahead_of(self.mesh, self.geometry.gaps)

    @cached_property
    def joints(self) -> Joints:
        return Joints(self.mesh, self.ahead)

    @cached_property
    def _efie(self) -> Efie:
        return Efie(self.basis)

    def operators(self, frequency: float) -> Operators:
        """Z, dZ/dω, the ports and the skin loss at a frequency."""
        ports = indexing(self.basis, self.ahead)
        omega = 2 * np.pi * frequency
        z, slope = self._efie.matrices(omega / SPEED_OF_LIGHT)
        slope *= 1 / omega
        resistance = surface_resistance(frequency, self.geometry.conductivity)
        loss = resistance * self.basis.gram if resistance else None
        return Operators(frequency, z, slope, ports, r_loss=loss)

    def admittance(self, frequency: float, solved: PortMatrices) -> Jet:
        """y and ωy′, with the growth of the skin loss as √ω, which operators at one frequency leave out."""
        resistance = surface_resistance(frequency, self.geometry.conductivity)
        skin = resistance / 2 * solved.currents.T @ np.asarray(self.basis.gram @ solved.currents)
        return Jet((solved.y.value, solved.y.terms[1] - skin))

    def far_field(self, frequency: float, currents: ComplexArray, rows: int) -> ComplexArray:
        """The far field rE (M, T, Φ, 2) of `currents` (N, M), on a grid of so many `rows` of θ."""
        return self._efie.far_field(2 * np.pi * frequency / SPEED_OF_LIGHT, currents, rows)

    def notices(self, highest: float) -> Iterator[Notice]:
        """Warnings of what makes the model other than the metal, up to this frequency."""
        wavelength = SPEED_OF_LIGHT / highest
        joints = self.joints
        if self.mesh.cell > _COARSE_CELL * wavelength:
            yield Notice("coarse-mesh", f"The mesh is too coarse to trust. {self._coarseness(wavelength)}")
        if corners := [vertex for vertex, around in enumerate(joints.around) if joints.is_corner(vertex, around)]:
            yield Notice(
                "corner-contact",
                f"Metal meets at a point alone at {place(self.mesh.vertices[corners[0]] / self.geometry.metres)}. The "
                "model has it apart, and the copper may not. Join the parts along an edge, or move them apart.",
            )
        if slot := self._hairline(wavelength):
            yield Notice(
                "hairline-gap",
                f"Plates {min(slot.plates) + 1} and {max(slot.plates) + 1} are "
                f"{slot.width / self.geometry.metres:.2g} {self.geometry.unit} apart, so they are not joined. To join "
                "them, give both the same coordinate there.",
            )
        if ports := joints.bypassed(np.ones(len(self.pixels), bool)):
            yield Notice(
                "bypassed-port",
                f"Metal leads around the end of the gap of {listed('port', ports)}, so the impedance is that of a "
                "short slot and depends on the mesh. Let the gap cross the whole strip, or draw the slot.",
            )

    def _hairline(self, wavelength: float) -> plates.Slot | None:
        """The first slot that is likely a slip, being next to nothing beside its plates and the wavelength."""
        if not self.geometry.plates:
            return None
        for slot in plates.slots(self.geometry.plates):
            if slot.width < min(_HAIRLINE_OF_PLATE * slot.side, _HAIRLINE * wavelength):
                return slot
        return None

    def _coarseness(self, wavelength: float) -> str:
        """The sentences that say how coarse the mesh is, and what to do."""
        geometry = self.geometry
        advised = wavelength / plates.CELLS_PER_WAVELENGTH / geometry.metres
        return (
            f"A cell is {significant(self.mesh.cell / geometry.metres, 3)} {geometry.unit} long, which is "
            f"{significant(self.mesh.cell / wavelength, 2)} wavelengths at {si(SPEED_OF_LIGHT / wavelength, 'Hz')}. "
            f"Put cell = {advised:.2g} at the top of the file."
        )


def _check_memory(triangles: float, matrices: float, geometry: Geometry) -> None:
    unknowns = _UNKNOWNS_PER_TRIANGLE * triangles
    needed = _COMPLEX_BYTES * matrices * unknowns**2
    free = free_memory()
    if needed > free:
        advice = "Raise cell, or use fewer pixels" if geometry.plates else "Mesh it more coarsely"
        raise InputError(
            f"about {unknowns:.3g} unknowns would need {needed / _GIB:.3g} GiB of memory, and {free / _GIB:.3g} GiB "
            f"is free. {advice}, and check the unit and the frequency."
        )


def _check_size(geometry: Geometry, lowest: float, highest: float) -> None:
    corners = geometry.triangles
    if corners is None:
        corners = np.array([(plate.low, plate.high) for plate in geometry.plates])
    diagonal = float(np.linalg.norm(np.ptp(corners, axis=(0, 1))))
    for frequency in (lowest, highest):
        across = diagonal * frequency / SPEED_OF_LIGHT
        if not _SMALLEST_SHAPE <= across <= _LARGEST_SHAPE:
            raise InputError(
                f"the shape is {across:.3g} wavelengths across at {si(frequency, 'Hz')}, and the solver takes "
                f"{_SMALLEST_SHAPE:g} to {_LARGEST_SHAPE}. Check the frequency, and that its lengths are in "
                f"{geometry.unit}."
            )
