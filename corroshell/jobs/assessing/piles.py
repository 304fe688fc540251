"""The keys of a pile, which a single pile, a wharf and raked pairs share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any

from corroshell.assess import Layer, Pile, Segment
from corroshell.assess.port.pile import Support
from corroshell.assess.ranges import warn
from corroshell.errors import InputError, MemberSevered
from corroshell.jobs.assessing.base import Assessment, Modulus, Reach, Size, Stress, Thickness, blaming, given
from corroshell.report.calculation import Calculation
from corroshell.report.calculation import Quantity as Q
from corroshell.schema import AnyCase, NonNegative, Positive, Table


class LayerKeys(Table):
    thickness: Size | None = None
    subgrade_modulus: NonNegative


class SegmentKeys(Table):
    length: Size
    loss: NonNegative = 0.0
    rate: NonNegative | None = None
    wall: Thickness | None = None


class PileKeys(Table):
    """`segments` run down from the head; the rest of the `length` is sound."""

    diameter: Size
    wall: Thickness
    length: Size
    free_length: Reach
    support: Annotated[Support, AnyCase] = "end-bearing"
    segments: tuple[SegmentKeys, ...] = ()
    layers: tuple[LayerKeys, ...] = ()


class PortInput(Assessment):
    allowable_stress: Stress = given("Allowable stress", "MPa")
    age: Positive | None = given("Age at the survey", "years", None)
    years_ahead: Positive | None = given("Time ahead", "years", None)

    def judge(
        self, sheet: Calculation, what: str, stresses: Callable[[float], dict[str, Any]], state: str = ""
    ) -> None:
        """Now and ahead. For so many years, `stresses` writes its part and returns at least the utilisation."""
        times = {0.0: "now"} | ({self.years_ahead: f"in {self.years_ahead:g} years"} if self.years_ahead else {})
        for years, when in times.items():
            sheet.part(f"Stress {when}{state}")
            try:
                found = stresses(years)
                reason = f"the greatest stress is {found['utilisation']:.3f} of the allowable"
            except MemberSevered as problem:
                found, reason = {"utilisation": None}, str(problem)
                sheet.say(f"{reason[0].upper()}{reason[1:]}.")
            sound = bool(found["utilisation"] is not None and found["utilisation"] <= 1)
            sheet.results.setdefault("states", []).append({"years": years, "sound": sound, **found})
            sheet.conclusions.append(f"{what} {'sound' if sound else 'NOT sound'} {when}{state}: {reason}.")

    def rate(self, key: str, rate: float | None, loss: float) -> float:
        """As given, or else the mean so far."""
        if rate is None and loss and self.years_ahead and not self.age:
            raise InputError(f"{key}: missing; years_ahead needs it, or the age")
        return rate if rate is not None else loss / self.age if self.age else 0.0


class PiledInput(PortInput):
    youngs_modulus: Modulus = given("Young's modulus, E", "MPa", 200e3)

    def _segments(self, keys: PileKeys) -> list[Segment]:
        segments = []
        for number, each in enumerate(keys.segments):
            wall, rate = each.wall or keys.wall, self.rate(f"segments.{number}.rate", each.rate, each.loss)
            if each.loss >= wall:
                raise InputError(f"segments.{number}.loss: leaves nothing of the wall of {wall:g} mm")
            segments.append(Segment(length=each.length, wall=wall, loss=each.loss, rate=rate))
        rest = keys.length - sum(each.length for each in segments)
        if rest < -1e-6:
            raise InputError(f"segments: are {-rest:g} mm longer than the pile")
        if segments and (bare := keys.free_length - keys.length + rest) > 1e-6:
            warn(f"The segments of a pile end {bare:g} mm above the ground. Below them it is taken as sound, for good.")
        if self.years_ahead and not any(each.rate for each in segments):
            warn("A pile has no rate of corrosion, and does not change with age.")
        return segments + [Segment(length=max(rest, 1e-6), wall=keys.wall)] * (rest > 1e-6)

    def pile_of(self, place: str, keys: PileKeys, layers: Sequence[LayerKeys] = (), fixed_head: bool = True) -> Pile:
        with blaming(place):
            if keys.length < 3 * keys.diameter:
                raise InputError("length: is under three diameters; it is in mm")
            ground = [Layer(**each.model_dump(exclude_none=True)) for each in keys.layers or layers]
            if ground and keys.free_length + sum(each.thickness for each in ground) < keys.length:
                warn("The layers end above a pile's toe. The last is taken to go on down.")
            sizes = keys.model_dump(include={"diameter", "free_length", "support"})
            return Pile(
                segments=self._segments(keys),
                layers=ground,
                youngs_modulus=self.youngs_modulus,
                fixed_head=fixed_head,
                **sizes,
            )


def describe_piles(sheet: Calculation, piles: Mapping[str, Pile]) -> None:
    sheet.part("Piles, as surveyed" if len(piles) > 1 else "Pile, as surveyed")
    sheet.say("The loss is off the outside. Depths are below the head.")
    name, ends = Q("pile", "Pile"), [Q("top", "From", "mm"), Q("bottom", "To", "mm")]
    columns = [Q(key, key.title(), "mm") for key in ("diameter", "wall", "loss")] + [Q("rate", "Rate", "mm/year", 3)]
    columns += [Q("area", "A", "mm2", 0), Q("section_modulus", "Z", "cm3", 0)]
    rows = [
        [
            label,
            top,
            top + each.length,
            pile.diameter,
            each.wall,
            each.loss,
            each.rate,
            section.area,
            section.section_modulus,
        ]
        for label, pile in piles.items()
        for each, section, top in zip(pile.segments, pile.sections, pile.edges, strict=False)
    ]
    sheet.table("segments", [name, *ends, *columns], rows)
    sheet.part("Ground")
    rows = []
    for label, pile in piles.items():
        layers, moduli = [each.thickness for each in pile.layers[:-1]], [each.subgrade_modulus for each in pile.layers]
        rows.append([label, pile.free_length, pile.support, layers or None, moduli or None])
    columns = [Q("free_length", "Free length", "mm"), Q("support", "Support"), Q("layers", "Upper layers", "mm")]
    sheet.table("", [name, *columns, Q("moduli", "k_h", "N/mm3")], rows)
