"""Shell meshes from other programs, through meshio."""

import contextlib
import io
from pathlib import Path
from typing import Any, NamedTuple

import meshio
import numpy as np

from corroshell.arrays import Floats, Indices
from corroshell.errors import InputError
from corroshell.formats.abaqus.mesh import Names

_SHELLS = {"quad": [0, 1, 2, 3], "triangle": [0, 1, 2, 2]}
_DIMENSIONS = {"vertex": 0, "line": 1, "quad": 2, "triangle": 2}


class ShellMesh(NamedTuple):
    nodes: Floats
    elements: Indices
    node_names: Names
    element_names: Names


def _read(path: Path) -> Any:
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    if path.suffix.lower() == ".inp":
        raise InputError(f'{path}: an ABAQUS deck needs type = "deck"')
    # meshio prints, exits or raises almost anything when a file is not what it expects.
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        try:
            return meshio.read(path, "gmsh" if path.suffix.lower() == ".msh" else None)
        except (Exception, SystemExit) as error:
            raise InputError(f"{path}: cannot be read as a mesh ({type(error).__name__}: {error})") from None


def _groups(mesh: Any) -> dict[str, list[Indices]]:
    """For each name, its cells in each block."""
    groups = {name: blocks for name, blocks in mesh.cell_sets.items() if not name.startswith("gmsh:")}
    if not groups and "gmsh:physical" in mesh.cell_data:  # Gmsh's format 2 has only tags
        for name, (tag, dimension) in mesh.field_data.items():
            pairs = zip(mesh.cells, mesh.cell_data["gmsh:physical"], strict=True)
            groups[name] = [np.flatnonzero((tags == tag) & (_DIMENSIONS[b.type] == dimension)) for b, tags in pairs]
    return {
        name: [np.asarray([] if cells is None else cells, np.int64) for cells in blocks]
        for name, blocks in groups.items()
    }


def read_mesh(path: Path) -> ShellMesh:
    """Every named group is a node set, and one of faces an element set too. Labels count from 1 in file order."""
    mesh = _read(path)
    if others := sorted({block.type for block in mesh.cells} - set(_DIMENSIONS)):
        raise InputError(f"{path}: has {', '.join(others)} cells; only first-order quads and triangles can be shells")
    shells = [
        block.data[:, _SHELLS[block.type]] if block.type in _SHELLS else np.zeros((0, 4), int) for block in mesh.cells
    ]
    if not sum(map(len, shells)):
        raise InputError(f"{path}: has no quads or triangles; in Gmsh, put the surfaces in a physical group")
    listed, starts = np.concatenate(shells), np.cumsum([0, *map(len, shells)])
    # Gmsh's format 2 repeats an element for each group that it is in.
    _, first, same = np.unique(np.sort(listed, axis=1), axis=0, return_index=True, return_inverse=True)
    index = np.argsort(np.argsort(first))[same.ravel()]
    nodes = np.pad(mesh.points, ((0, 0), (0, 3 - mesh.points.shape[1]))).astype(float)
    node_names, element_names = Names.counted("node", len(nodes)), Names.counted("element", len(first))
    for name, members in mesh.point_sets.items():
        node_names.extend(name.upper(), [np.asarray(members, np.int64)])
    for name, blocks in _groups(mesh).items():
        parts = list(zip(mesh.cells, blocks, starts, strict=False))
        node_names.extend(name.upper(), [block.data[cells].ravel().astype(np.int64) for block, cells, _ in parts])
        if faces := [index[start + cells] for block, cells, start in parts if block.type in _SHELLS and len(cells)]:
            element_names.extend(name.upper(), faces)
    return ShellMesh(nodes, listed[np.sort(first)].astype(np.int64), node_names, element_names)
