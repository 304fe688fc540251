"""`corroshell assess raked`"""

from pydantic import StrictBool

from corroshell.assess import Pile, RakedPair, raked_shares
from corroshell.errors import InputError
from corroshell.jobs.assessing.base import Distance, Several, blaming, doubt_small, given
from corroshell.jobs.assessing.piles import PiledInput, PileKeys, describe_piles
from corroshell.report.calculation import Calculation
from corroshell.report.calculation import Quantity as Q
from corroshell.schema import NonNegative, Number, Table


class RakedPileKeys(PileKeys):
    rake: NonNegative


class PairKeys(Table):
    """One pair at each of the positions."""

    positions: Several[Distance]
    vertical: Number = 0.0
    piles: tuple[RakedPileKeys, RakedPileKeys]


class RakedInput(PiledInput):
    subject = "Soundness of a wharf's raked pairs"
    source = "PHRI Technical Note 501 (1984), 3.6, 5.1 and equation 3.6; its equation 3.11 derived anew"
    force: Number = given("Horizontal force, H, towards the first piles' toes", "kN")
    at: Distance | None = given("Its position along the wharf", "mm", None)
    either_way: StrictBool = given("It acts either way", default=False)
    pairs: Several[PairKeys]

    def _pairs(self, sheet: Calculation) -> list[tuple[str, float, RakedPair]]:
        """With the name of its kind and its vertical load."""
        pairs, piles = [], dict[str, Pile]()
        for number, keys in enumerate(self.pairs):
            if any(each.layers for each in keys.piles):
                raise InputError(f"pairs.{number}: raked piles carry only axial force, and take no layers")
            first, second = (self.pile_of(f"pairs.{number}.piles.{side}", each) for side, each in enumerate(keys.piles))
            name, rakes = str(number + 1), (keys.piles[0].rake, keys.piles[1].rake)
            piles |= {f"{name}a": first, f"{name}b": second}
            with blaming(f"pairs.{number}"):
                pairs += [
                    (name, keys.vertical, RakedPair(piles=(first, second), rakes=rakes, position=y))
                    for y in keys.positions
                ]
        describe_piles(sheet, piles)
        return sorted(pairs, key=lambda each: each[2].position)

    def _stresses(self, sheet: Calculation, pairs: list[tuple[str, float, RakedPair]], years: float) -> float:
        aged, rows = [pair.aged(years) for _, _, pair in pairs], []
        shares = raked_shares(aged, self.force, self.at)
        for (name, vertical, _), pair, share in zip(pairs, aged, shares, strict=True):
            ways = [pair.axial_forces(sign * share, vertical) for sign in (1, -1)[: 1 + self.either_way]]
            for side, pile, rake, *forces in zip("ab", pair.piles, pair.rakes, *ways, strict=True):
                stress = pile.stresses(force := max(forces, key=abs), 0.0).max()
                rows.append(
                    [
                        years,
                        pair.position,
                        name + side,
                        rake,
                        pile.axial_stiffness,
                        pair.stiffness,
                        share,
                        vertical,
                        force,
                        stress,
                    ]
                )
        swaying = max(pair.piles[0].stresses(pair.axial_forces(abs(shares).max())[0], 0.0).max() for pair in aged)
        for _, vertical, pair in pairs:
            doubt_small(abs(vertical) / pair.piles[0].sections[0].area, self.allowable_stress, "A vertical load", "N")
        doubt_small(swaying, self.allowable_stress, "The force", "N")
        columns = [
            Q("years", "Ahead", "years"),
            Q("position", "Position", "mm"),
            Q("pile", "Pile"),
            Q("rake", "Rake", "degrees"),
        ]
        columns += [
            Q("axial_stiffness", "omega", "kN/mm", 1),
            Q("stiffness", "Pair's C", "kN/mm", 2),
            Q("share", "H_i", "kN", 1),
        ]
        columns += [Q("vertical", "V", "kN", 1), Q("axial_force", "P", "kN", 1), Q("stress", "P / A", "MPa", 1)]
        sheet.table("piles", columns, rows)
        return float(max(row[-1] for row in rows)) / self.allowable_stress

    def work(self, sheet: Calculation) -> None:
        pairs = self._pairs(sheet)
        sheet.part("Formulas")
        sheet.say("C = sin^2(t_a + t_b) / (cos^2 t_b / omega_a + cos^2 t_a / omega_b), for the rakes t")
        sheet.say("H_i = H C_i / sum C + e H C_i X_i / sum C X^2, with e and X from the centre of stiffness")
        sheet.say("P_a = (V sin t_b + H_i cos t_b) / sin(t_a + t_b); P_b = (V sin t_a - H_i cos t_a) / sin(t_a + t_b)")
        self.judge(sheet, "The pairs are", lambda years: {"utilisation": self._stresses(sheet, pairs, years)})
        sheet.notes.append(
            "The piles are pinned, and compression is positive. The allowable stress must allow for buckling. The"
            " ground's bearing and pull-out, and the sway that V causes, are left out."
        )
