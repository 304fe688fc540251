"""Find parts of a model that nothing stops from moving as a rigid body."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from corroshell.arrays import Flags, Floats
from corroshell.errors import InputError
from corroshell.fe.model import Model

_MOTIONS = [f"{verb} {axis}" for verb in ("slide along", "turn about") for axis in "xyz"]


def _free_motions(positions: Floats, held: Flags) -> list[str]:
    centred = positions - positions.mean(axis=0)
    centred /= np.abs(centred).max()
    nodes, dofs = np.nonzero(held)
    # What each of the six rigid motions does to each held unknown.
    effect = np.eye(6)[dofs]
    effect[:, 3:] += np.cross(centred[nodes], effect[:, :3])
    strength, motions = np.linalg.eigh(effect.T @ effect)
    free = motions[:, strength <= 1e-13 * max(strength[-1], 1.0)]
    slides = [i for i in range(3) if not held[:, i].any()]
    turns = np.argsort(-np.linalg.norm(free[3:], axis=1))[: free.shape[1] - len(slides)]
    return [_MOTIONS[i] for i in (*slides, *sorted(3 + turns))]


def refuse_if_free(model: Model, graph: sparse.csr_array, held: Flags, when: str) -> None:
    """Elements have no zero-energy modes but the rigid ones, and a shared node is a rigid joint; so this is all."""
    _, part_of = csgraph.connected_components(graph, directed=False)
    parts = np.unique(part_of[model.attached])
    for part in parts:
        inside = part_of == part
        if motions := _free_motions(model.nodes[inside], held[inside]):
            place = ", ".join(f"{x:.5g}" for x in model.nodes[inside][0])
            what = "the model" if len(parts) == 1 else f"the separate piece with a node at ({place})"
            raise InputError(f"{what} is free to move{when}: it can {', '.join(motions)}")
