"""The schema of a case."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from corroshell.cases.corrosion import Corrosion
from corroshell.cases.imperfection import Imperfection
from corroshell.cases.imported import DeckMember, MeshMember
from corroshell.cases.tube import Tube
from corroshell.fe import Step, Support
from corroshell.fe.loads import Load
from corroshell.materials import Steel
from corroshell.schema import AnyCase, KeyProblem, Number, Positive, Table, Whole, plain_word


def _odd(points: int) -> int:
    if points % 2 == 0:
        raise ValueError(f"Simpson's rule needs an odd number, not {points}")
    return points


class Analysis(Table):
    """The top is pushed down by up to `shortening` (by default 1 % of the length), and no further once the load
    has fallen to `end_below_peak` of its peak (0 for never).

    Under `arc-length` control the shortening may also fall, which follows a snap-back; under `displacement`
    control the load jumps down there. Elsewhere the two give the same curve.
    """

    control: Annotated[Literal["displacement", "arc-length"], AnyCase] = "displacement"
    shortening: Positive | None = None
    end_below_peak: Annotated[Number, Field(ge=0, lt=1)] = 0.9
    section_points: Annotated[Whole, Field(ge=3, le=99), AfterValidator(_odd)] = 5
    max_increment: Annotated[Number, Field(gt=0, le=1)] = 0.1
    max_increments: Annotated[Whole, Field(ge=1)] = 500
    tolerance: Annotated[Number, Field(ge=1e-10, le=0.01)] = 1e-3

    def step(self, loads: Sequence[Load] = (), supports: Sequence[Support] = (), first_increment: float = 0.05) -> Step:
        return Step(
            loads,
            supports,
            arc_length=self.control == "arc-length",
            end_below_peak=self.end_below_peak or None,
            first_increment=first_increment,
            max_increment=self.max_increment,
            max_increments=self.max_increments,
            tolerance=self.tolerance,
        )


def _member_type(member: Any) -> str:
    kind = member.get("type", "tube") if isinstance(member, dict) else getattr(member, "type", "tube")
    return f"<{plain_word(kind)}>"


Member = Annotated[
    Annotated[Tube, Tag("<tube>")] | Annotated[DeckMember, Tag("<deck>")] | Annotated[MeshMember, Tag("<mesh>")],
    Discriminator(_member_type, custom_error_type="member", custom_error_message="type should be tube, deck or mesh"),
]


class Case(Table):
    """Everything that decides a result, in N, mm and MPa."""

    format_version: Literal[1] = 1
    title: str = ""
    member: Member
    steel: Steel | None = None
    surface: Corrosion = Field(default_factory=Corrosion)
    imperfection: Imperfection = Field(default_factory=Imperfection)
    analysis: Analysis = Field(default_factory=Analysis)

    @model_validator(mode="after")
    def _check_parts_agree(self) -> Self:
        if isinstance(self.member, DeckMember):
            if self.steel or self.analysis != Analysis():
                raise KeyProblem("steel" if self.steel else "analysis", "a deck brings its own")
        elif self.steel is None:
            raise KeyProblem("steel", "missing")
        else:
            self._check_units(self.steel)
        if isinstance(self.member, Tube):
            self._check_tube(self.member)
        else:
            self._check_imported()
        return self

    @staticmethod
    def _check_units(steel: Steel) -> None:
        modulus, strength = steel.youngs_modulus, steel.hardening()[0, 1]
        if not 1e3 <= modulus <= 2e6:
            raise KeyProblem("steel.youngs_modulus", f"{modulus:g} is not in MPa; steel has about 205000")
        if steel.yield_stress and not 1e-5 * modulus <= strength <= 0.05 * modulus:
            raise KeyProblem("steel.yield_stress", f"{strength:g} does not go with youngs_modulus; both are in MPa")

    def _check_imported(self) -> None:
        surface, waves = self.surface, self.imperfection
        for_tubes = {f"surface.{key}": getattr(surface, key) for key in ("thin_spots", "blend", "spacing")}
        for_tubes["analysis.shortening"] = self.analysis.shortening
        lengths = {"surface": surface.correlation_length, "imperfection": waves.correlation_length}
        for number, zone in enumerate(surface.zones):
            for_tubes |= {f"surface.zones.{number}.z": zone.z, f"surface.zones.{number}.angle": zone.angle}
            lengths[f"surface.zones.{number}"] = zone.correlation_length
        for key in filter(for_tubes.get, for_tubes):
            raise KeyProblem(key, "is for tubes only")
        for key, pair in lengths.items():
            if pair and pair[0] != pair[1]:
                raise KeyProblem(f"{key}.correlation_length", "on a deck or mesh it is the same in every direction")
        if waves.amplitude and not waves.correlation_length:
            raise KeyProblem("imperfection.correlation_length", "missing; only a tube has a default")

    def _check_tube(self, tube: Tube) -> None:
        if any(region.elements for region in (self.surface, *self.surface.zones)):
            raise KeyProblem("surface.elements", "is for decks and meshes; a tube's zones have z and angle")
        if (self.imperfection.amplitude or 0) > tube.radius / 5:
            raise KeyProblem("imperfection.amplitude", "is over a fifth of the tube's radius")
        if (self.analysis.shortening or 0) >= tube.length:
            raise KeyProblem("analysis.shortening", "is not less than the tube's length")
        try:
            self.surface.regions(tube)
        except KeyProblem as problem:
            raise problem.within("surface") from None

    def resolved(self) -> "Case":
        """The same case with the defaults that depend on the member written out."""
        tube, keys = self.member, self.model_dump()
        if not isinstance(tube, Tube):
            return self
        defaults = {
            ("imperfection", "amplitude"): 0.0 if self.imperfection.has_shape else tube.wall / 10,
            ("imperfection", "correlation_length"): (tube.radius * tube.wall) ** 0.5,
            ("surface", "hole_below"): tube.wall / 50,
            ("analysis", "shortening"): tube.length / 100,
        }
        for (table, key), value in defaults.items():
            if keys[table][key] is None:
                keys[table][key] = value
        return Case.from_keys(keys)
