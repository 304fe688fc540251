"""One stage of an analysis."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from corroshell.errors import InputError
from corroshell.fe.loads import Load, Support


@dataclass(frozen=True, eq=False)
class Step:
    """All the loads and supports in force at load factor 1, apart from the model's own supports.

    They are ramped from wherever the step before ended. So a load that is to stay must be listed again, and
    one that is left out fades to zero, as does the reaction of a support that is left out.

    With `arc_length` the load factor is an unknown, which may fall as well as rise. Without it this is load
    or displacement control, as the step has loads or moving supports.
    """

    loads: Sequence[Load] = ()
    supports: Sequence[Support] = ()
    _: KW_ONLY
    arc_length: bool = False
    end_factor: float = 1.0
    """The step ends at this load factor, which may be infinite with `arc_length`..."""
    end_below_peak: float | None = None
    """...or once the load has fallen to this share of its peak..."""
    end_displacement: tuple[int, int, float] | None = None
    """...or once this (node, degree of freedom) has passed this displacement."""
    first_increment: float = 0.05
    max_increment: float = 0.1
    """The largest change of the load factor. Increments shrink from it by themselves."""
    max_increments: int = 1000
    tolerance: float = 1e-3
    """The residual beside the elements' forces, and the last correction beside the increment."""

    def __post_init__(self) -> None:
        for name in "end_factor", "first_increment", "max_increment", "max_increments":
            if not getattr(self, name) > 0:
                raise InputError(f"{name}: should be greater than 0, not {getattr(self, name)}")
        for name in "end_below_peak", "tolerance":
            if getattr(self, name) is not None and not 0 < getattr(self, name) < 1:
                raise InputError(f"{name}: should be between 0 and 1, not {getattr(self, name)}")
