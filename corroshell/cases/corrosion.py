"""The `surface` table of a case."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from corroshell.arrays import Floats
from corroshell.cases.tube import Tube
from corroshell.errors import InputError
from corroshell.schema import KeyProblem, NonNegative, Number, Positive, Table, Whole
from corroshell.surfaces import Statistics, Surface, Survey, Zone, generate
from corroshell.surfaces.statistics import Correlation, Lengths, Share
from corroshell.surfaces.survey import Readings

_MILL_TOLERANCE = 1.25  # a reading this far above the wall is a slip of the pen


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def thickness_facts(thickness: Floats) -> dict[str, float]:
    values = thickness.mean(), thickness.std(), thickness.min()
    return dict(zip(("mean_thickness", "deviation", "min_thickness"), map(float, values), strict=True))


def averaging_doubts(kept: float) -> Iterator[str]:
    """`kept` is the share of a surface's deviation that is left once it is averaged onto elements."""
    if kept < 0.85:
        yield (
            f"The mesh is coarse for the surface: the elements keep only {kept:.0%} of its deviation."
            " The peak is likely to be too high."
        )


class _Region(Table):
    """Thickness by `mean_thickness` and `deviation`, or by gauge `readings` and their `alpha`.

    On a deck or mesh, `elements` names the sets that it applies to; by default all.
    """

    mean_thickness: NonNegative | None = None
    deviation: NonNegative | None = None
    readings: Readings | None = None
    alpha: NonNegative | None = None
    elements: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ()

    @model_validator(mode="after")
    def _check_one_source(self) -> Self:
        for key, other in ("mean_thickness", "deviation"), ("deviation", "mean_thickness"):
            if getattr(self, key) is not None and self.readings is not None:
                raise KeyProblem(key, "give this or readings, not both")
            if getattr(self, key) is None and getattr(self, other) is not None:
                raise KeyProblem(key, f"missing; it goes with {other}")
        if self.alpha is not None and self.readings is None:
            raise KeyProblem("alpha", "needs readings")
        return self

    @property
    def is_given(self) -> bool:
        return self.mean_thickness is not None or self.readings is not None

    @property
    def survey(self) -> Survey | None:
        if self.readings is None:
            return None
        return Survey(readings=self.readings, alpha=1.0 if self.alpha is None else self.alpha)

    def statistics(self, wall: float, lengths: tuple[float, float], share: float, faces: float) -> Statistics:
        """Raises `KeyProblem` if they cannot be had within the wall."""
        mean, deviation = wall if self.mean_thickness is None else self.mean_thickness, self.deviation or 0.0
        if survey := self.survey:
            mean, deviation = survey.evaluation_thickness, survey.deviation
            if max(survey.readings) > _MILL_TOLERANCE * wall:
                raise KeyProblem("readings", f"{max(survey.readings):g} is far above the wall, {wall:g}")
            if mean <= 0:
                raise KeyProblem("readings", f"their evaluation thickness is {mean:.3g}: nothing is left to analyse")
        statistics = Statistics(
            mean_thickness=mean,
            deviation=deviation,
            correlation_length=lengths,
            top_share=share,
            face_correlation=faces,
        )
        try:
            statistics.check_within(wall)
        except KeyProblem as problem:
            if survey and problem.key != "face_correlation":
                raise KeyProblem("readings", f"with their evaluation thickness as the mean, {problem}") from None
            raise
        return statistics


class CorrosionZone(_Region):
    """A part of the tube with its own thickness: from and to in `z` (mm) and in `angle` (degrees).

    A range left out is the whole. The last three keys are by default those of the surface.
    """

    z: tuple[NonNegative, NonNegative] | None = None
    angle: tuple[Number, Number] | None = None
    correlation_length: Lengths | None = None
    outer_share: Share | None = None
    face_correlation: Correlation | None = None

    @model_validator(mode="after")
    def _check_extent(self) -> Self:
        if not self.is_given:
            raise KeyProblem("mean_thickness", "missing; a zone needs this and deviation, or readings")
        if self.z and self.z[0] >= self.z[1]:
            raise KeyProblem("z", "should be [from, to], with from below to")
        if self.angle and not 0 < self.angle[1] - self.angle[0] <= 360:
            raise KeyProblem("angle", "should be [from, to], rising by up to 360; write [-30, 30] to cross 0")
        return self


class ThinSpot(Table):
    """A smooth further loss, `depth` exp(-(distance / radius)^2). `radius` may be [around, along]."""

    depth: Positive
    z: NonNegative
    angle: Number = 0.0
    radius: Lengths


class Corrosion(_Region):
    """A random corroded wall. With neither statistics nor readings it is sound but for its zones and spots.

    `correlation_length` is one number or [around, along]. `outer_share` is the share of the mean loss that
    is on the outside. An element thinner than `hole_below`, by default 2 % of the wall, is a hole: such a
    foil carries next to nothing, and its wrinkling would hold up the analysis. See `surfaces.Statistics`
    and `surfaces.generate` for the rest.
    """

    correlation_length: Lengths = (30.0, 30.0)
    outer_share: Share = 1.0
    face_correlation: Correlation = 1.0
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 1
    zones: tuple[CorrosionZone, ...] = ()
    thin_spots: tuple[ThinSpot, ...] = ()
    blend: NonNegative | None = None
    spacing: Positive | None = None
    hole_below: NonNegative | None = None

    def statistics_of(self, region: "Corrosion | CorrosionZone", wall: float) -> Statistics:
        """Of this surface itself, or of a zone that takes its other keys from it."""
        share = self.outer_share if region.outer_share is None else region.outer_share
        faces = region.face_correlation
        if faces is None:
            faces = self.face_correlation if 0 < share < 1 and region.deviation != 0 else 1.0
        return region.statistics(wall, region.correlation_length or self.correlation_length, share, faces)

    def survey_facts(self) -> dict[str, Any]:
        if not (survey := self.survey):
            return {}
        names = "mean", "deviation", "alpha", "evaluation_thickness"
        return {"survey": {"readings": len(survey.readings), **{name: getattr(survey, name) for name in names}}}

    def survey_doubts(self, wall: float) -> Iterator[str]:
        for survey in filter(None, (region.survey for region in (self, *self.zones))):
            if above := sum(reading > wall for reading in survey.readings):
                yield f"{above} readings are above the wall of {wall:g} mm. They count in the mean and the deviation."
            if len(survey.readings) < 20:
                yield f"Only {len(survey.readings)} readings: the safety of the evaluation thickness is known for 20."

    def _zone(self, zone: CorrosionZone, tube: Tube) -> Zone:
        if zone.z and zone.z[1] > tube.length:
            raise KeyProblem("z", f"reaches beyond the tube's length, {tube.length:g}")
        statistics = self.statistics_of(zone, tube.wall)
        arcs = zone.angle and (
            math.radians(zone.angle[0]) * tube.radius,
            math.radians(zone.angle[1]) * tube.radius,
        )
        return Zone(statistics, arcs, zone.z)

    def regions(self, tube: Tube) -> tuple[Statistics, list[Zone]]:
        """The background and the zones on this tube. Raises `KeyProblem` for what does not fit it."""
        background = self.statistics_of(self, tube.wall)
        zones = []
        for number, zone in enumerate(self.zones):
            try:
                zones.append(self._zone(zone, tube))
            except KeyProblem as problem:
                raise problem.within(f"zones.{number}") from None
        for number, spot in enumerate(self.thin_spots):
            if spot.z > tube.length:
                raise KeyProblem(f"thin_spots.{number}.z", f"is beyond the tube's length, {tube.length:g}")
        return background, zones

    def generate(self, tube: Tube) -> Surface:
        """The surface, on the tube's unrolled mid-surface. It does not depend on the tube's mesh."""
        try:
            background, zones = self.regions(tube)
            surface = generate(
                tube.wall,
                tube.size,
                background,
                self.seed,
                periodic=True,
                zones=zones,
                blend=self.blend,
                spacing=self.spacing,
            )
        except KeyProblem as problem:
            raise InputError(f"surface.{problem.key}: {problem}") from None
        except InputError as error:
            raise InputError(f"surface.{error}") from None
        for number, spot in enumerate(self.thin_spots):
            if any(radius < 2 * step for radius, step in zip(spot.radius, surface.grid.spacing, strict=True)):
                raise InputError(
                    f"surface.thin_spots.{number}.radius: too small for the grid; set surface.spacing to half of it"
                )
            centre = math.radians(spot.angle) * tube.radius, spot.z
            surface = surface.with_thin_spot(centre, spot.radius, spot.depth, self.outer_share)
        return surface
