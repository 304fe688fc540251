"""Which rows of a wharf to repair (Note 501, 6.4, the second way of its Table 6)."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from corroshell.assess.port.wharf import Wharf, WharfLoad
from corroshell.errors import InputError, MemberSevered

_MOST_ROWS = 10  # every combination is tried


@dataclass(frozen=True, kw_only=True)
class Repair:
    """A plate of this `thickness` welded round every pile of a row, from the head down to `depth`; in mm.

    As in the Note, the repaired wharf is analysed afresh, so the plate shares the weight that was there before it.
    """

    thickness: float
    depth: float

    def applied(self, wharf: Wharf, rows: Collection[int]) -> Wharf:
        """Rows count from 0."""
        if not set(rows) <= set(range(len(wharf.piles))):
            raise InputError(f"rows: should be from 0 to {len(wharf.piles) - 1}")
        piles = [
            pile.repaired(self.thickness, self.depth) if row in rows else pile for row, pile in enumerate(wharf.piles)
        ]
        return replace(wharf, piles=piles)

    def fewest_rows(self, wharf: Wharf, loads: Sequence[WharfLoad], years: float = 0.0) -> tuple[int, ...] | None:
        """Those that make the block sound by method 5, both now and after `years`; None if even all do not.

        Of equally few, those that leave the lowest stress.
        """
        rows = range(len(wharf.piles))
        if len(rows) > _MOST_ROWS:
            raise InputError(f"rows: the search is for up to {_MOST_ROWS}")
        # Each pile is solved once, bare and repaired, at each age.
        states = [(wharf.aged(age), self.applied(wharf, rows).aged(age)) for age in {0.0, years}]

        def worst(chosen: tuple[int, ...]) -> float:
            blocks = (replace(wharf, piles=[pair[row in chosen].piles[row] for row in rows]) for pair in states)
            try:
                return float(max(block.utilisation(loads).max() for block in blocks))
            except MemberSevered:
                return float("inf")

        for count in range(len(rows) + 1):
            utilisation, best = min((worst(chosen), chosen) for chosen in combinations(rows, count))
            if utilisation <= 1:
                return best
        return None
