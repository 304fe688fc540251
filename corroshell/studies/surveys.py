"""How often a survey of a few squares overestimates a tube's wall (Satake 2015, 5.3 and 5.4.2)."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from corroshell.arrays import Floats
from corroshell.assess.tube import BAND_DEVIATIONS, band_length
from corroshell.cases import Case, Tube, read_case
from corroshell.cases.corroding import Corroding
from corroshell.errors import InputError
from corroshell.surfaces import Surface
from corroshell.surfaces.gauging import SQUARE, draw_surveys, worst_band

_STRETCH = 200.0  # mm of the tube that a survey stands for, as in the thesis
_SECTIONS, _DRAWS = 21, 1000  # on each stretch, as in the thesis; and at each section


def _truths(surface: Surface, tube: Tube) -> tuple[Floats, Floats, Floats]:
    """For each stretch of the tube: its middle, its mean thickness, and its worst band's representative one."""
    rows, step = round(_STRETCH / surface.grid.spacing[1]), surface.grid.spacing[1]
    stretches = surface.thickness[: surface.grid.rows // rows * rows].reshape(-1, rows, surface.grid.columns)
    band = round(band_length(tube.outer_diameter / 2, tube.wall) / step)
    mean, deviation = np.array([worst_band(each, band, BAND_DEVIATIONS) for each in stretches]).T
    return (
        (np.arange(len(stretches)) + 0.5) * rows * step,
        stretches.mean(axis=(1, 2)),
        mean - BAND_DEVIATIONS * deviation,
    )


def _surveys(surface: Surface, middle: float, squares: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """T_ave and S, indexed [section, draw]."""
    sections = middle + np.linspace(-0.5, 0.5, _SECTIONS) * (_STRETCH - SQUARE)
    readings = draw_surveys(surface.grid, surface.thickness, sections.repeat(_DRAWS), squares, random)
    return readings.mean(axis=1).reshape(_SECTIONS, -1), readings.std(axis=1, ddof=1).reshape(_SECTIONS, -1)


def simulate_surveys(
    case: Case | str | Path,
    *,
    squares: Sequence[int] = (2, 4, 6, 10),
    alphas: Sequence[float] = (0.6, 1.0),
    gammas: Sequence[float] = (1.8,),
    surfaces: int = 10,
    changes: Mapping[str, Any] | None = None,
) -> list[dict[str, float]]:
    """A row for each number of five-point squares round a tube, over surfaces from the case's seed onwards.

    `alpha A` is the chance that T_ave - A S is above the true mean of the 200 mm around the survey, and `gamma G` that
    T_ave - G S is above the representative thickness there. `worst alpha A` and `worst gamma G` are those at the worst
    of a stretch's 21 sections, averaged over the stretches. 99 % of the surveys' means are within `mean_error`.
    """
    resolved = read_case(case, changes).resolved()
    if not isinstance(tube := resolved.member, Tube) or tube.length < 1.01 * _STRETCH:
        raise InputError(f"surveys are simulated on a tube that is longer than {_STRETCH:g} mm")
    if min(surfaces, *squares) < 1 or max(squares) > 100:
        raise InputError("surfaces and squares: should be at least 1, and the squares at most 100")
    rules = {f"alpha {each:g}": (each, 0) for each in alphas} | {f"gamma {each:g}": (each, 1) for each in gammas}
    errors, chances = ({count: list[Floats]() for count in squares} for _ in range(2))
    for seed in range(resolved.surface.seed, resolved.surface.seed + surfaces):
        (surface,) = Corroding(resolved.surface.model_copy(update={"seed": seed}), tube.walls()).surfaces().values()
        for count in errors:
            random = np.random.default_rng([seed, count])
            for middle, *truths in zip(*_truths(surface, tube), strict=True):
                mean, deviation = _surveys(surface, middle, count, random)
                errors[count].append(np.abs(mean - truths[0]).astype(np.float32))
                over = [mean - weight * deviation > truths[truth] + 1e-9 for weight, truth in rules.values()]
                chances[count].append(np.mean(over, axis=2))
    table = []
    for count, each in chances.items():  # indexed [stretch, rule, section]
        table.append({"squares": count, "mean_error": float(np.quantile(errors[count], 0.99))})
        table[-1] |= zip(rules, np.mean(each, axis=(0, 2)).tolist(), strict=True)
        table[-1] |= zip((f"worst {name}" for name in rules), np.max(each, axis=2).mean(axis=0).tolist(), strict=True)
    return table
