"""Metal surfaces with their ports, from a shape file to operators, admittances and patterns."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multiq_cli.errors import InputError, Notice, listed
from multiq_cli.readers.machine import free_memory
from multiq_cli.readers.operators import Operators
from multiq_cli.readers.shapes import Geometry
from multiq_cli.settings.units import SPEED_OF_LIGHT, si, significant
from multiq_cli.solvers import plates
from multiq_cli.solvers.efie import Efie
from multiq_cli.solvers.gaps import Joints, ahead_of, indexing
from multiq_cli.solvers.mesh import Mesh, place
from multiq_cli.solvers.reduction import PortMatrices, surface_resistance
from multiq_cli.solvers.rwg import Basis
from multiq_cli.theory.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.theory.jet import Jet

_COARSE, _TOO_COARSE = 10, 5  # cells to a wavelength
_SMALLEST, _LARGEST = 1e-3, 50  # in wavelengths across: below, rounding drowns the radiation


@dataclass(frozen=True, eq=False)
class Surface:
    """`pixels` (T,) is the pixel that each triangle of the `mesh` belongs to, or −1."""

    geometry: Geometry
    mesh: Mesh
    pixels: IndexArray

    @classmethod
    def of(cls, geometry: Geometry, lowest: float, highest: float, refine: int = 1, matrices: float = 3) -> "Surface":
        """Meshed for these frequencies, if so many complex `matrices` of its size will fit in memory."""
        corners, wavelength = geometry.triangles, SPEED_OF_LIGHT / highest
        if corners is None:
            _check_size(np.array([(plate.low, plate.high) for plate in geometry.plates]), geometry, lowest, highest)
            rulers = plates.rulers(geometry, wavelength)
            _check_memory(3 * plates.cell_count(rulers) * refine**2, matrices, geometry)
            corners, pixels = plates.triangles(geometry.plates, rulers)
            mesh = Mesh.of(corners)
        else:
            _check_size(corners, geometry, lowest, highest)
            _check_memory(1.5 * len(corners), matrices, geometry)
            (mesh := Mesh.of(corners)).check(geometry.metres)
            refine *= int(np.ceil(mesh.cell / geometry.cell * (1 - 1e-6))) if geometry.cell else 1
            _check_memory(1.5 * len(corners) * refine**2, matrices, geometry)
            pixels = np.full(len(corners), -1)
        surface = cls(geometry, mesh.refined(refine), pixels.repeat(refine**2))
        if surface.mesh.cell > wavelength / _TOO_COARSE:
            raise InputError(f"the mesh is too coarse to solve. {surface._coarseness(highest)}")
        if not len(surface.basis):
            raise InputError("no two triangles of the mesh share an edge. Unite the surfaces before you mesh them.")
        return surface

    @cached_property
    def basis(self) -> Basis:
        return Basis(self.mesh)

    @cached_property
    def ahead(self) -> IndexArray:
        return ahead_of(self.mesh, self.geometry.gaps)

    @cached_property
    def joints(self) -> Joints:
        return Joints(self.mesh, self.ahead)

    @cached_property
    def _efie(self) -> Efie:
        return Efie(self.basis)

    def operators(self, frequency: float) -> Operators:
        ports, omega = indexing(self.basis, self.ahead), 2 * np.pi * frequency
        z, slope = self._efie.matrices(omega / SPEED_OF_LIGHT)
        resistance = surface_resistance(frequency, self.geometry.conductivity)
        slope *= 1 / omega
        return Operators(frequency, z, slope, ports, r_loss=resistance * self.basis.gram if resistance else None)

    def admittance(self, frequency: float, solved: PortMatrices) -> Jet:
        """y and ωy′, with the growth of the skin loss as √ω, which operators at one frequency leave out."""
        resistance = surface_resistance(frequency, self.geometry.conductivity)
        skin = resistance / 2 * solved.currents.T @ np.asarray(self.basis.gram @ solved.currents)
        return Jet((solved.y.value, solved.y.terms[1] - skin))

    def far_field(self, frequency: float, currents: ComplexArray, rows: int) -> ComplexArray:
        return self._efie.far_field(2 * np.pi * frequency / SPEED_OF_LIGHT, currents, rows)

    def notices(self, highest: float) -> Iterator[Notice]:
        """What makes the model other than the metal, up to this frequency."""
        if self.mesh.cell > SPEED_OF_LIGHT / highest / _COARSE * (1 + 1e-3):
            yield Notice("coarse-mesh", f"The mesh is too coarse to trust. {self._coarseness(highest)}")
        joints = self.joints
        if corners := [n for n, around in enumerate(joints.around) if joints.is_corner(n, around)]:
            yield Notice(
                "corner-contact",
                f"Metal meets at a point alone at {place(self.mesh.vertices[corners[0]] / self.geometry.metres)}. The "
                "model has it apart, and the copper may not. Join the parts along an edge, or move them apart.",
            )
        for slot in self._hairlines(highest)[:1]:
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

    def _hairlines(self, frequency: float) -> list[plates.Slot]:
        """Slots that are more likely a slip than meant, being next to nothing beside the plates and the wavelength."""
        found = plates.slots(self.geometry.plates) if self.geometry.plates else []
        return [slot for slot in found if slot.width < min(0.02 * slot.side, SPEED_OF_LIGHT / frequency / 2000)]

    def _coarseness(self, frequency: float) -> str:
        wavelength, geometry = SPEED_OF_LIGHT / frequency, self.geometry
        return (
            f"A cell is {significant(self.mesh.cell / geometry.metres, 3)} {geometry.unit} long, which is "
            f"{significant(self.mesh.cell / wavelength, 2)} wavelengths at {si(frequency, 'Hz')}. "
            f"Put cell = {wavelength / 15 / geometry.metres:.2g} at the top of the file."
        )


def _check_memory(unknowns: float, matrices: float, geometry: Geometry) -> None:
    if (needed := 16 * matrices * unknowns**2) > (free := free_memory()):
        fewer = "Mesh it more coarsely" if geometry.triangles is not None else "Raise cell, or use fewer pixels"
        raise InputError(
            f"about {unknowns:.3g} unknowns would need {needed / 2**30:.3g} GiB of memory, and {free / 2**30:.3g} GiB "
            f"is free. {fewer}, and check the unit and the frequency."
        )


def _check_size(points: RealArray, geometry: Geometry, lowest: float, highest: float) -> None:
    size = float(np.linalg.norm(np.ptp(points, axis=(0, 1))))
    for frequency in (lowest, highest):
        if not _SMALLEST <= (across := size * frequency / SPEED_OF_LIGHT) <= _LARGEST:
            raise InputError(
                f"the shape is {across:.3g} wavelengths across at {si(frequency, 'Hz')}, and the solver takes "
                f"{_SMALLEST:g} to {_LARGEST}. Check the frequency, and that its lengths are in {geometry.unit}."
            )
