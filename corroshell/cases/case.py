"""The schema of a case."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from corroshell.cases.corrosion import Corrosion
from corroshell.cases.tube import Tube
from corroshell.materials import Steel
from corroshell.schema import AnyCase, KeyProblem, NonNegative, Number, Positive, Table, Whole
from corroshell.surfaces.statistics import Lengths


def _odd(points: int) -> int:
    if points % 2 == 0:
        raise ValueError(f"Simpson's rule needs an odd number, not {points}")
    return points


class Imperfection(Table):
    """A random radial waviness, drawn from the surface's seed.

    `amplitude` is its largest magnitude, by default a tenth of the wall. `correlation_length` is by default
    sqrt(radius * wall), the length over which a tube's wall bends.
    """

    amplitude: NonNegative | None = None
    correlation_length: Lengths | None = None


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


class Case(Table):
    """Everything that decides a result, in N, mm and MPa."""

    format_version: Literal[1] = 1
    title: str = ""
    member: Tube
    steel: Steel
    surface: Corrosion = Field(default_factory=Corrosion)
    imperfection: Imperfection = Field(default_factory=Imperfection)
    analysis: Analysis = Field(default_factory=Analysis)

    @model_validator(mode="after")
    def _check_parts_agree(self) -> Self:
        modulus, strength = self.steel.youngs_modulus, self.steel.hardening()[0, 1]
        if not 1e3 <= modulus <= 2e6:
            raise KeyProblem("steel.youngs_modulus", f"{modulus:g} is not in MPa; steel has about 205000")
        if self.steel.yield_stress and not 1e-5 * modulus <= strength <= 0.05 * modulus:
            raise KeyProblem("steel.yield_stress", f"{strength:g} does not go with youngs_modulus; both are in MPa")
        if (self.imperfection.amplitude or 0) > self.member.radius / 5:
            raise KeyProblem("imperfection.amplitude", "is over a fifth of the tube's radius")
        if (self.analysis.shortening or 0) >= self.member.length:
            raise KeyProblem("analysis.shortening", "is not less than the tube's length")
        try:
            self.surface.regions(self.member)
        except KeyProblem as problem:
            raise problem.within("surface") from None
        return self

    def resolved(self) -> "Case":
        """The same case with the defaults that depend on the member written out."""
        tube, keys = self.member, self.model_dump()
        defaults = {
            ("imperfection", "amplitude"): tube.wall / 10,
            ("imperfection", "correlation_length"): (tube.radius * tube.wall) ** 0.5,
            ("surface", "hole_below"): tube.wall / 50,
            ("analysis", "shortening"): tube.length / 100,
        }
        for (table, key), value in defaults.items():
            if keys[table][key] is None:
                keys[table][key] = value
        return Case.from_keys(keys)
