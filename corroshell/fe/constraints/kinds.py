"""The constraints that a model can have. `name` is for error messages."""

from dataclasses import dataclass

from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Equation:
    """sum(coefficient * displacement) = 0. `nodes` is one node for each term, or rows of them for several equations.

    The first term is the one eliminated, unless it is held.
    """

    nodes: ArrayLike
    dofs: ArrayLike
    coefficients: ArrayLike
    name: str = "an equation"


@dataclass(frozen=True, eq=False)
class Link:
    """Nodes that follow a leader in the given degrees of freedom, as a rigid body does through any rotation.

    `leaders` is one node, or one for each; or for each a row of nodes with `weights` that add up to 1, which
    stands for a point between them. Without `arm` the displacements are simply equal: a pin or a tie.
    """

    nodes: ArrayLike
    leaders: ArrayLike
    dofs: ArrayLike = (1, 2, 3, 4, 5, 6)
    weights: ArrayLike = 1.0
    arm: bool = True
    name: str = "a link"


@dataclass(frozen=True, eq=False)
class Distributing:
    """A reference node that follows the rigid motion which best fits the nodes' displacements.

    It adds no stiffness, and spreads its load over them like a bolt group.
    """

    reference: int
    nodes: ArrayLike
    weights: ArrayLike = 1.0
    dofs: ArrayLike = (1, 2, 3, 4, 5, 6)
    name: str = "a distributing coupling"


Constraint = Equation | Link | Distributing
