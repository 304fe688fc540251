"""One block of a wharf on vertical piles, by the eight methods of Note 501's Table 2."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from corroshell.arrays import Floats
from corroshell.assess.port.beams import carried_lengths, exact_reactions, simple_reactions
from corroshell.assess.port.pile import Pile
from corroshell.assess.port.sharing import exact_shares, simple_shares
from corroshell.assess.port.uniform import as_uniform
from corroshell.assess.ranges import require_finite, require_non_negative, require_positive
from corroshell.errors import InputError


class Method(NamedTuple):
    stepped_pile: bool
    exact_shares: bool
    exact_axial_forces: bool


METHODS = {number: Method(number > 4, number % 4 in (1, 2), number % 2 == 1) for number in range(1, 9)}


@dataclass(frozen=True, kw_only=True)
class WharfLoad:
    """A horizontal force in N, `across` the wharf (x) and `along` it (y), through the point `at`.

    By default that is the deck's middle. `pressure`, in MPa, is all that bears down on the deck, with its own weight.
    With `either_way`, as in an earthquake, each pile takes the worse of the force and its reverse.
    """

    allowable_stress: float
    across: float = 0.0
    along: float = 0.0
    at: tuple[float, float] | None = None
    pressure: float = 0.0
    either_way: bool = False

    def __post_init__(self) -> None:
        require_positive(allowable_stress=self.allowable_stress)
        require_finite(across=self.across, along=self.along, pressure=self.pressure, at=sum(self.at or ()))


class PileForces(NamedTuple):
    """Each is indexed [row, bent]."""

    across: Floats
    along: Floats
    deflection: Floats
    head_moment: Floats
    axial_force: Floats
    """Compression is positive."""
    stress: Floats
    """The greatest down the pile."""
    depth: Floats
    """Where that is, below the head."""


@dataclass(frozen=True, kw_only=True)
class Wharf:
    """A rigid deck on a grid of piles with fixed heads (Note 501, 3.5), in N, mm and MPa.

    The `rows` run along the wharf, at these rising x; each has one of the `piles` at every y of the `bents`.
    `beam_rigidity` is the EI of the beams across and along. The deck reaches `overhangs` beyond the first and last
    row, and `end_overhangs` beyond the first and last bent. Neighbouring blocks give no help.
    """

    rows: Sequence[float]
    bents: Sequence[float]
    piles: Sequence[Pile]
    beam_rigidity: tuple[float, float]
    overhangs: tuple[float, float] = (0.0, 0.0)
    end_overhangs: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        if len(self.piles) != len(self.rows) or not all(pile.fixed_head for pile in self.piles):
            raise InputError("piles: give one for each row, with a fixed head")
        for name, places in ("rows", self.rows), ("bents", self.bents):
            if len(places) < 2 or not (np.diff(places) > max(pile.diameter for pile in self.piles)).all():
                raise InputError(f"{name}: give two or more, in rising order and over a diameter apart, in mm")
        require_positive(beam_rigidity=min(self.beam_rigidity))
        require_non_negative(overhangs=min(self.overhangs), end_overhangs=min(self.end_overhangs))

    @property
    def middle(self) -> tuple[float, float]:
        sides = (self.rows, self.overhangs), (self.bents, self.end_overhangs)
        x, y = ((places[0] - first + places[-1] + last) / 2 for places, (first, last) in sides)
        return x, y

    def aged(self, years: float) -> "Wharf":
        return replace(self, piles=[pile.aged(years) for pile in self.piles])

    def _shares(self, stiffness: Floats, load: WharfLoad, exact: bool) -> Floats:
        (x, y), at = np.meshgrid(self.rows, self.bents, indexing="ij"), load.at or self.middle
        if exact:
            return exact_shares(stiffness, x, y, (load.across, load.along), at)
        return np.array(
            [simple_shares(stiffness, y, load.across, at[1]), simple_shares(stiffness, x, load.along, at[0])]
        )

    def _overturning(self, moments: Floats, springs: Floats, exact: bool) -> Floats:
        """The axial forces from the beams across and from those along, added."""

        def reactions(places: Sequence[float], moments: Floats, springs: Floats, rigidity: float) -> Floats:
            if not exact:
                return np.array([simple_reactions(np.array(places), beam) for beam in moments])
            beams = zip(moments, springs, strict=True)
            return np.array([exact_reactions(np.array(places), *beam, rigidity) for beam in beams])

        across = reactions(self.rows, moments[0].T, springs.T, self.beam_rigidity[0]).T
        return across + reactions(self.bents, moments[1], springs, self.beam_rigidity[1])

    def forces(self, load: WharfLoad, method: int = 5) -> PileForces:
        """By one of `METHODS`. The fifth is exact in all three steps, and the one that the Note asks for after repair.

        Whichever pile is taken for the forces, the stresses are on the corroded sections.
        """
        if method not in METHODS:
            raise InputError(f"method: should be from 1 to 8, not {method}")
        chosen, each_bent = METHODS[method], np.ones(len(self.bents))
        models = [
            (pile.response, pile.axial_stiffness) if chosen.stepped_pile else as_uniform(pile) for pile in self.piles
        ]
        values = np.array([(response.stiffness, response.head_moment, spring) for response, spring in models])
        stiffness, lever, springs = np.multiply.outer(values.T, each_bent)
        shares = self._shares(stiffness, load, chosen.exact_shares)
        sway, force = self._overturning(lever * shares, springs, chosen.exact_axial_forces), np.hypot(*shares)
        weight = load.pressure * np.outer(
            carried_lengths(np.array(self.rows), self.overhangs),
            carried_lengths(np.array(self.bents), self.end_overhangs),
        )
        axial = weight + (np.copysign(sway, weight) if load.either_way else sway)
        stress, depth = np.zeros((2, *force.shape))
        for row, bent in np.ndindex(force.shape):
            response = models[row][0]
            stresses = self.piles[row].stresses(float(axial[row, bent]), force[row, bent] * response.moments)
            stress[row, bent], depth[row, bent] = stresses.max(), response.depths[stresses.argmax()]
        return PileForces(shares[0], shares[1], force / stiffness, lever * force, axial, stress, depth)

    def utilisation(self, loads: Sequence[WharfLoad], method: int = 5) -> Floats:
        """For each row, the greatest stress over the allowable. The block is sound if none is above 1 (5.1)."""
        if not loads:
            raise InputError("loads: give at least one")
        return np.max([self.forces(load, method).stress.max(axis=1) / load.allowable_stress for load in loads], axis=0)
