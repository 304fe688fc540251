"""From the `surface` table to the corroded faces of a member's walls. They do not depend on its mesh."""

import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from corroshell.arrays import Floats
from corroshell.cases.corrosion import Corrosion, LocatedReadings, survey_doubts
from corroshell.cases.damage import Damage, Parting
from corroshell.cases.measured import WallScan
from corroshell.cases.walls import Wall, named_walls
from corroshell.errors import InputError
from corroshell.formats.scans.reading import losses
from corroshell.schema import KeyProblem
from corroshell.surfaces import Statistics, Surface, Zone, generate
from corroshell.surfaces.damage import Window

DAMAGE = "patches", "grooves", "pits", "thin_spots", "holes", "partings"  # in the order of their work
_COARSEST_EDGE = 1.25  # mm: a sharp edge is placed to within half of this


@dataclass
class _WallPlan:
    background: Statistics | None = None
    zones: list[Zone] = field(default_factory=list)
    located: list[tuple[str, LocatedReadings]] = field(default_factory=list)
    scans: list[tuple[str, WallScan]] = field(default_factory=list)
    damage: list[tuple[str, Damage, Window]] = field(default_factory=list)


@contextmanager
def _blamed_on(table: str) -> Iterator[None]:
    try:
        yield
    except KeyProblem as problem:
        raise problem.within(table) from None
    except InputError as error:
        raise InputError(f"{table}: {error}") from None


def _stream(seed: int, *names: str) -> np.random.SeedSequence:
    return np.random.SeedSequence(seed, spawn_key=[zlib.crc32(name.encode()) for name in names])


class Corroding:
    """What the table asks of each wall. Making one raises `KeyProblem` for what does not fit the member."""

    def __init__(self, table: Corrosion, walls: Sequence[Wall]) -> None:
        self._table, self._walls = table, walls
        self._plans: dict[Wall, _WallPlan] = defaultdict(_WallPlan)
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.edges: dict[str, list[float]] = defaultdict(list)
        """Where the mesh should have lines, by coordinate."""
        with _blamed_on("surface"):
            for wall in named_walls(walls, table.plates):
                if table.is_given or wall.periodic:
                    self._plans[wall].background = table.statistics_of(table, wall.thickness)
                    self.warnings += survey_doubts(table, wall.thickness)
        self._plan_zones()
        self._plan_measurements()
        self._plan_damage()

    def _plan_zones(self) -> None:
        for number, zone in enumerate(self._table.zones):
            with _blamed_on(f"surface.zones.{number}"):
                for wall, window in zone.windows(self._walls, self._table.plates):
                    spans = (
                        span if axis.name in zone.ranges else None for axis, span in zip(wall.axes, window, strict=True)
                    )
                    self._plans[wall].zones.append(Zone(self._table.statistics_of(zone, wall.thickness), *spans))
                    self.warnings += survey_doubts(zone, wall.thickness)

    def _plan_measurements(self) -> None:
        for kind in "located_readings", "scans":
            for number, each in enumerate(getattr(self._table, kind)):
                with _blamed_on(key := f"surface.{kind}.{number}"):
                    wall, *others = named_walls(self._walls, each.plates or self._table.plates)
                    if others:
                        raise KeyProblem("plates", "name the one plate that was measured")
                    (self._plans[wall].scans if kind == "scans" else self._plans[wall].located).append((key, each))

    def _plan_damage(self) -> None:
        for kind in DAMAGE:
            for number, each in enumerate(getattr(self._table, kind)):
                with _blamed_on(key := f"surface.{kind}.{number}"):
                    damage = each.as_hole(self._walls) if isinstance(each, Parting) else each
                    for wall, window in damage.windows(self._walls, self._table.plates):
                        self._plans[wall].damage.append((key, damage, window))
                for name, values in damage.edges().items():
                    self.edges[name] += values

    def _located(self, wall: Wall) -> Floats | None:
        rows = []
        for key, each in self._plans[wall].located:
            with _blamed_on(key):
                if each.rows:
                    *places, thickness = np.array(each.rows).T
                    places = [axis.local(values) for axis, values in zip(wall.axes, places, strict=True)]
                    if above := np.sum(thickness > wall.thickness):
                        self.warnings.append(f"{above} located readings are above the wall, and are taken as the wall.")
                else:
                    loss = losses(each.placed(wall), wall.thickness, each.name, self.warnings)
                    places, thickness = [values.ravel() for values in loss.places], wall.thickness - loss.values.ravel()
                rows.append(np.column_stack([*places, thickness])[np.isfinite(thickness)])
        return np.concatenate(rows) if rows else None

    def _generated(self, wall: Wall) -> Surface:
        table, plan, located = self._table, self._plans[wall], self._located(wall)
        sound = Statistics(mean_thickness=wall.thickness, deviation=0, correlation_length=table.correlation_length)
        # Each plate draws its own numbers, so that corroding one more changes none of the others.
        seed = table.seed if wall is self._walls[0] else int(_stream(table.seed, wall.name).generate_state(1)[0])
        try:
            return generate(
                wall.thickness,
                wall.size,
                plan.background or sound,
                seed,
                periodic=wall.periodic,
                zones=plan.zones,
                blend=table.blend,
                spacing=table.spacing,
                located_readings=located,
            )
        except InputError as error:
            raise InputError(f"surface.{error}") from None

    def _surface(self, wall: Wall) -> Surface:
        surface, table, plan = self._generated(wall), self._table, self._plans[wall]
        for key, scan in plan.scans:
            with _blamed_on(key):
                surface = scan.applied(surface, wall, table.share_of(scan.outer_share), self.notes, self.warnings)
        for key, damage, window in plan.damage:
            finest = _COARSEST_EDGE if damage.edges() else np.inf
            across, along = (min(size / damage.cells, finest) for size in damage.detail(window))
            with _blamed_on(key):
                surface = surface.refined((across, along))
            random = np.random.default_rng(_stream(table.seed, wall.name, key))
            surface = damage.applied(surface, window, table.share_of(damage.outer_share), random)
        return surface

    def surfaces(self) -> dict[str, Surface]:
        """Of the walls that have any corrosion, by name. Raises `InputError`."""
        return {wall.name: self._surface(wall) for wall in self._walls if wall in self._plans}
