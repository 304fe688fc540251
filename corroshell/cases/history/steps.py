"""The `steps` of a case."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, StrictBool, Tag, model_validator

from corroshell.cases.corrosion import Corrosion
from corroshell.cases.walls import Place, PlateNames, listed
from corroshell.materials import Steel
from corroshell.schema import AnyCase, KeyProblem, NonNegative, Number, Positive, Table, Whole, plain_word


class LoadStep(Table):
    """The member's own load is brought to this force, which then stands."""

    type: Annotated[Literal["load"], AnyCase] = "load"
    load: NonNegative


class CorrodeStep(Table):
    """The faces recede under the standing load: to a `share` of the case's loss, to an `age`, or to another `surface`.

    The last such step has none of the three, and ends at the case's own surface. Where the member ages or holes
    open, the way there is cut into so many `stretches`.
    """

    type: Annotated[Literal["corrode"], AnyCase] = "corrode"
    share: Annotated[Number, Field(ge=0, le=1)] | None = None
    age: NonNegative | None = None
    surface: Corrosion | None = None
    stretches: Annotated[Whole, Field(ge=1, le=200)] = 20

    @property
    def ends(self) -> list[str]:
        return [key for key in ("share", "age", "surface") if getattr(self, key) is not None]


class RepairStep(Place):
    """Metal that enters free of stress under the standing load, and does not corrode.

    A plate of `thickness` is bonded all over the place, on its as-built `face`. `restore` fills in what has been lost
    there. `parts` are plates of the member that have been absent until now, such as its angles.
    """

    type: Annotated[Literal["repair"], AnyCase] = "repair"
    thickness: Positive | None = None
    face: Annotated[Literal["outer", "inner", "both"], AnyCase] = "outer"
    restore: StrictBool = False
    parts: PlateNames = ()
    elements: Annotated[tuple[str, ...], BeforeValidator(listed)] = ()
    steel: Steel | None = None

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        if not (self.thickness or self.restore):
            if not self.parts:
                raise KeyProblem("thickness", "missing; a repair needs this, or restore, or parts")
            for key in filter(lambda key: getattr(self, key), ("plates", *self.ranges, "elements", "steel")):
                raise KeyProblem(key, "goes with thickness or restore, not with parts")
        return self


def _step_type(step: Any) -> str:
    return f"<{plain_word(step.get('type') if isinstance(step, dict) else getattr(step, 'type', None))}>"


CaseStep = Annotated[
    Annotated[LoadStep, Tag("<load>")]
    | Annotated[CorrodeStep, Tag("<corrode>")]
    | Annotated[RepairStep, Tag("<repair>")],
    Discriminator(_step_type, custom_error_type="type", custom_error_message="should be load, corrode or repair"),
]


def check_corrosion_steps(steps: Sequence[CaseStep], surface: Corrosion) -> None:
    """Raises `KeyProblem`."""
    own = [(f"steps.{number}", step) for number, step in enumerate(steps) if isinstance(step, CorrodeStep)]
    for key, step in own[-1:]:
        for end in step.ends:
            hint = "surface.ageing.age" if end == "age" else "the case's own surface"
            raise KeyProblem(f"{key}.{end}", f"the last corrode step ends at {hint}")
    for key, step in own[:-1]:
        if len(step.ends) != 1:
            raise KeyProblem(key, "needs one of share, age and surface, since another corrode step follows")
        if (step.age is None) == bool(surface.ageing):
            raise KeyProblem(
                f"{key}.age", "missing, since the surface ages" if surface.ageing else "needs surface.ageing"
            )
    for (_, earlier), (key, later) in pairwise(own[:-1]):
        if (end := later.ends[0]) != "surface" and getattr(later, end) < (getattr(earlier, end) or 0):
            raise KeyProblem(f"{key}.{end}", "is less than in the step before")


def reached(steps: Sequence[CaseStep], surface: Corrosion) -> list[CaseStep]:
    """The history ends at the age of the analysis: what would come later is left out."""
    for number, step in enumerate(steps):
        if isinstance(step, CorrodeStep) and surface.ageing and (step.age or 0) > surface.ageing.now:
            return [*steps[:number], step.model_copy(update={"age": None})]
    return list(steps)
