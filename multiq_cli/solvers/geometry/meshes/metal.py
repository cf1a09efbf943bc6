"""The metal of a mesh file, as triangles. Nothing else in the file becomes metal, and no metal is dropped unsaid."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import InputError, blaming, counted, listed, quoted
from multiq_cli.solvers.geometry.meshes.elements import Element, MeshFile
from multiq_cli.solvers.geometry.meshes.formats import read_mesh
from multiq_cli.solvers.geometry.polygons import triangulated

_MOST_LISTED = 30


@dataclass(frozen=True, eq=False)
class Metal:
    """The corners (T, 3, 3) of its `triangles` in the file's unit, and `notes` on what was taken for metal."""

    triangles: RealArray
    notes: tuple[str, ...]


def read_metal(name: str, groups: Sequence[str] = ()) -> Metal:
    """The faces of these `groups` of a mesh file. Without groups it is all faces, unless the file has a choice."""
    with blaming(name):
        try:
            return _metal_of(read_mesh(name), groups)
        except MemoryError:
            raise InputError("the mesh does not fit in memory. Export the metal alone, more coarsely.") from None


def _metal_of(mesh: MeshFile, groups: Sequence[str]) -> Metal:
    if not mesh.faces:
        raise InputError("the mesh has no triangles. Export the metal's surface, not its volume or its outline.")
    sizes = _group_sizes(mesh.faces)
    if groups:
        faces = _in_groups(mesh.faces, groups)
        _refuse_wires(mesh, faces, _in_groups(mesh.lines, groups))
        _check_chosen(groups, sizes)
        notes = _notes_on_choice(mesh, faces, groups)
    else:
        _check_all_is_metal(mesh, sizes)
        faces = mesh.faces
        _refuse_wires(mesh, faces, mesh.lines)
        notes = _notes_on_whole(mesh, sizes)
    return Metal(_triangles(mesh, faces), (*notes, *mesh.notes))


def _group_sizes(elements: Iterable[Element]) -> Counter[str]:
    """How many of the `elements` each group holds."""
    return Counter(chain.from_iterable(dict.fromkeys(element.groups) for element in elements))


def _in_groups(elements: Iterable[Element], groups: Sequence[str]) -> list[Element]:
    chosen = set(groups)
    return [element for element in elements if not chosen.isdisjoint(element.groups)]


def _listed(groups: Iterable[str]) -> str:
    return listed("group", [quoted(group, 80) for group in groups], _MOST_LISTED)


def _check_chosen(groups: Sequence[str], sizes: Counter[str]) -> None:
    for group in groups:
        if group not in sizes:
            advice = f"Choose from its {_listed(sizes)}." if sizes else "It has no groups, so leave out groups."
            raise InputError(f"the mesh has no surface in a group {quoted(group, 80)}. {advice}")


def _check_all_is_metal(mesh: MeshFile, sizes: Counter[str]) -> None:
    """A group may be an air box or a substrate, which its name does not tell."""
    named = [group for group in sizes if group in mesh.named_groups]
    if not named or any(sizes[group] == len(mesh.faces) for group in named):
        return
    ungrouped = sum(mesh.named_groups.isdisjoint(face.groups) for face in mesh.faces)
    rest = f" and {counted(ungrouped, 'face')} in no group" if ungrouped else ""
    raise InputError(
        f"the mesh has the {_listed(named)}{rest}, and some may be air or a substrate. List those that are metal "
        'at the top of the shape file, as groups = ["NAME", ...].'
    )


def _refuse_wires(mesh: MeshFile, faces: list[Element], lines: list[Element]) -> None:
    """Meshers save the outlines of surfaces as lines. Any other line is a wire."""
    wires = _off_the_edges(mesh, faces, lines)
    if not wires:
        return
    start, end = mesh.points(wires[0].nodes).tolist()
    advice = "Draw each as a strip, four times as wide as its radius."
    if _group_sizes(faces).keys() - _group_sizes(wires).keys():
        advice += (
            f" If they are no metal, set groups to what is. The surfaces are in the {_listed(_group_sizes(faces))}."
        )
    raise InputError(
        f"the mesh has wires, which cannot be solved: it has {counted(len(wires), 'line')} along no edge of the "
        f"metal's triangles, as from {_place(start)} to {_place(end)}. {advice}"
    )


def _off_the_edges(mesh: MeshFile, faces: list[Element], lines: list[Element]) -> list[Element]:
    """The `lines` that are no side of any face. Nodes are compared by their places, since a file may repeat them."""
    if not lines:
        return []
    sides: set[frozenset[tuple[float, ...]]] = set()
    for face in faces:
        corners = _places(mesh, face)
        sides.update(map(frozenset, zip(corners, [*corners[1:], corners[0]], strict=True)))
    wires = []
    for line in lines:
        ends = frozenset(_places(mesh, line))
        if len(ends) == 2 and ends not in sides:
            wires.append(line)
    return wires


def _places(mesh: MeshFile, element: Element) -> list[tuple[float, ...]]:
    return [tuple(point) for point in mesh.points(element.nodes).tolist()]


def _place(point: Sequence[float]) -> str:
    return "[{:.6g}, {:.6g}, {:.6g}]".format(*point)


def _triangles(mesh: MeshFile, faces: list[Element]) -> RealArray:
    """The corners (T, 3, 3) of the faces, of which those with more than three corners are cut up."""
    nodes: list[int] = []
    for face in faces:
        corners = face.nodes
        if len(corners) > 3:  # some programs write a triangle as a quadrilateral with a corner twice
            corners = tuple(node for n, node in enumerate(corners) if node != corners[n - 1])
        if len(corners) == 3:
            nodes += corners
            continue
        triangles = triangulated(mesh.points(corners))
        if not triangles:
            place = _place(mesh.points(face.nodes).mean(axis=0).tolist())
            raise InputError(f"the face at {place} has no area, or crosses itself. Export the mesh as triangles.")
        nodes += [corners[corner] for corner in chain.from_iterable(triangles)]
    return mesh.points(nodes).reshape(-1, 3, 3)


def _notes_on_choice(mesh: MeshFile, faces: list[Element], groups: Sequence[str]) -> Iterator[str]:
    """What the chosen `groups`, which hold these `faces`, leave out."""
    total = len(mesh.faces)
    if len(faces) < total:
        yield f"The metal is the {_listed(groups)}, which leaves out {total - len(faces)} of the mesh's {total} faces."
    if wires := _off_the_edges(mesh, mesh.faces, mesh.lines):
        yield f"Wires outside the chosen groups were left out: {counted(len(wires), 'line')} along no edge of a face."


def _notes_on_whole(mesh: MeshFile, sizes: Counter[str]) -> Iterator[str]:
    """The groups among which one could have chosen."""
    if parts := [group for group, size in sizes.items() if size < len(mesh.faces)]:
        yield f"The whole mesh was taken as metal, with its {_listed(parts)}. To take less, set groups."
