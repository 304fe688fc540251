"""Extra columns of the curve: the mean displacement and the total reaction of a set of nodes."""

from typing import NamedTuple

import numpy as np

from corroshell.arrays import Indices
from corroshell.cases.job import Job
from corroshell.errors import InputError
from corroshell.formats.result import Frame


class Monitor(NamedTuple):
    headings: tuple[str, str]
    nodes: Indices
    dof: int
    sign: float = 1.0

    def read(self, frame: Frame) -> dict[str, float]:
        names = ("displacement", "reaction_force") if self.dof <= 3 else ("rotation", "reaction_moment")
        moved, reaction = (self.sign * frame[name][self.nodes, (self.dof - 1) % 3] for name in names)
        return dict(zip(self.headings, (float(moved.mean()), float(reaction.sum())), strict=True))


def monitor(job: Job, text: str) -> Monitor:
    """From SET:DOF, where SET is a node set in any letter case, or a node's label."""
    name, _, dof = (part.strip() for part in text.rpartition(":"))
    if not name or dof not in list("123456"):
        raise InputError(f"monitor {text}: expected SET:DOF, with a degree of freedom from 1 to 6")
    model = job.model
    sets = {known.upper(): nodes for known, nodes in model.node_sets.items()}
    if name.upper() in sets:
        nodes = sets[name.upper()]
    elif name.isdecimal() and 1 <= int(name) <= len(model.nodes):
        nodes = np.array([int(name) - 1])
    else:
        known = f"the sets are {', '.join(model.node_sets)}, and the nodes 1 to {len(model.nodes)}"
        raise InputError(f"monitor {text}: no such node set or node; {known}")
    if not model.attached[nodes].any():
        raise InputError(f"monitor {text}: touches no metal")
    return Monitor((f"U{dof}@{name}", f"RF{dof}@{name}"), nodes[model.attached[nodes]], int(dof))
