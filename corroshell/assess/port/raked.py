"""Pairs of raked piles (Note 501, 3.6)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from corroshell.arrays import Floats
from corroshell.assess.port.pile import Pile
from corroshell.assess.port.sharing import simple_shares
from corroshell.assess.ranges import require_finite, require_within
from corroshell.errors import InputError


@dataclass(frozen=True, kw_only=True)
class RakedPair:
    """Two piles pinned together at their heads, which carry only axial force. In N, mm and MPa.

    `rakes` are in degrees from the vertical, up to 45, and away from each other. A positive horizontal force is towards
    the first pile's toe. The piles' lengths are along them. `position` is along the wharf.
    """

    piles: tuple[Pile, Pile]
    rakes: tuple[float, float]
    position: float = 0.0

    def __post_init__(self) -> None:
        require_finite(position=self.position)
        for rake in self.rakes:
            require_within(0, 45, "degrees", rake=rake)
        if sum(self.rakes) < 5:
            raise InputError("rake: the two should add up to 5 degrees or more, or the piles carry the load by bending")

    @property
    def stiffness(self) -> float:
        """C = sin^2(t_1 + t_2) / (cos^2 t_2 / omega_1 + cos^2 t_1 / omega_2), in N/mm, by virtual work.

        Equation 3.11 has lost the squares of its cosines in the copy at hand.
        """
        forces = self.axial_forces(1.0)
        return 1 / sum(force**2 / pile.axial_stiffness for force, pile in zip(forces, self.piles, strict=True))

    def axial_forces(self, horizontal: float, vertical: float = 0.0) -> tuple[float, float]:
        """(V sin t_2 + H cos t_2, V sin t_1 - H cos t_1) / sin(t_1 + t_2); compression, and V downwards, positive."""
        require_finite(horizontal=horizontal, vertical=vertical)
        first, second = map(math.radians, self.rakes)
        opening = math.sin(first + second)
        return (
            (vertical * math.sin(second) + horizontal * math.cos(second)) / opening,
            (vertical * math.sin(first) - horizontal * math.cos(first)) / opening,
        )

    def aged(self, years: float) -> "RakedPair":
        return replace(self, piles=(self.piles[0].aged(years), self.piles[1].aged(years)))


def raked_shares(pairs: Sequence[RakedPair], force: float, at: float | None = None) -> Floats:
    """H_i = H C_i / sum C + e H C_i X_i / sum C X^2, in N: the pairs take all of a block's horizontal force.

    It acts `at` a position along the wharf, by default midway between the outermost pairs.
    """
    places = np.array([pair.position for pair in pairs])
    line = (places.min() + places.max()) / 2 if at is None else at
    return simple_shares(np.array([pair.stiffness for pair in pairs]), places, force, line)
