"""A scan file as readings in mm, by what the file says and what its user adds."""

import math
import re
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import StrictBool

from corroshell.arrays import Floats
from corroshell.errors import InputError
from corroshell.formats.scans.block import read_block
from corroshell.formats.scans.layouts import Layout, Quantity, Readings, take_readings
from corroshell.schema import AnyCase, Number, Table
from corroshell.surfaces.scan import Scan
from corroshell.surfaces.statistics import Lengths
from corroshell.surfaces.survey import MILL_TOLERANCE

_MM = {"mm": 1.0, "inch": 25.4, "in": 25.4, "inches": 25.4, "um": 1e-3, "μm": 1e-3, "cm": 10.0, "m": 1e3}


class Measured(NamedTuple):
    scan: Scan
    """In mm. But x is in radians if `angular`, and x and y count cells if not `spaced`."""
    quantity: Quantity
    angular: bool
    spaced: bool
    unit_known: bool
    description: str


def _stated_unit(label: str) -> float | None:
    return next((_MM[word] for word in re.findall(r"[^\W\d_]+", label.lower()) if word in _MM), None)


class ScanFile(Table):
    """A grid or scattered points, in CSV, text, xlsx, npy or a C-scan export.

    A grid's columns run along the first coordinate, and its rows along the second. A key left out is taken from
    the file; failing that, the readings are thicknesses in mm.
    """

    file: str
    quantity: Annotated[Quantity, AnyCase] | None = None
    unit: Annotated[Literal["mm", "inch"], AnyCase] | None = None
    spacing: Lengths | None = None
    layout: Annotated[Layout, AnyCase] | None = None
    sheet: str | None = None
    around: Annotated[Literal["length", "degrees", "radians"], AnyCase] | None = None
    transpose: StrictBool = False
    reverse_rows: StrictBool = False
    reverse_columns: StrictBool = False
    sound_height: Number | None = None

    def _around(self, found: Readings) -> str:
        if self.around or found.x is None or found.y is None or self.transpose:
            return self.around or "length"
        label, sweep = found.labels[0].lower(), np.ptp(found.x)
        full_turn = found.values.ndim == 1 and 0.95 < sweep / math.tau <= 1.001 and np.ptp(found.y) > 5 * sweep
        if "deg" in label or "°" in label:
            return "degrees"
        if "rad" in label or full_turn:
            return "radians"
        if found.angular and sweep <= 1.001 * math.tau:
            raise InputError(f"{self.file}: say by `around` whether its angles are degrees or radians")
        return "degrees" if found.angular else "length"

    def _scales(self, found: Readings) -> tuple[list[float], bool]:
        """mm for a unit of x, y and the values; and whether anything said so."""
        stated = [_stated_unit(label) for label in found.labels]
        if self.unit and stated[2] not in (None, _MM[self.unit]):
            raise InputError(f"{self.file}: names another unit than the {self.unit} that was given")
        usual = _MM[self.unit] if self.unit else stated[2] or stated[1] or stated[0]
        return [each or usual or 1.0 for each in stated], usual is not None

    def _axes(self, found: Readings) -> tuple[Floats, Floats]:
        """A grid without axes starts at 0, with each reading in the middle of its cell."""
        if self.spacing and found.values.ndim == 1:
            raise InputError(f"{self.file}: holds points, which take no spacing")
        x, y = (
            (np.arange(count) + 0.5) * step if given is None or self.spacing else given
            for given, count, step in zip(
                (found.x, found.y), np.resize(found.values.shape[::-1], 2), self.spacing or (1.0, 1.0), strict=True
            )
        )
        return x.min() + x.max() - x if self.reverse_columns else x, y.min() + y.max() - y if self.reverse_rows else y

    def read(self) -> Measured:
        found = take_readings(read_block(Path(self.file), self.sheet), self.layout)
        if np.isfinite(found.values).sum() < 3:
            raise InputError(f"{self.file}: has fewer than three readings")
        (x_scale, y_scale, scale), unit_known = self._scales(found)
        (x, y), values, around = self._axes(found), scale * found.values, self._around(found)
        if not (np.ptp(x) and np.ptp(y)):
            raise InputError(f"{self.file}: its readings lie on one line, and cover no area")
        spaced = bool(self.spacing) or (found.x is not None and found.y is not None)
        if not spaced:
            x, y, x_scale, y_scale = np.arange(len(x)) + 0.5, np.arange(len(y)) + 0.5, 1.0, 1.0
        if self.transpose:
            x, y, x_scale, y_scale, values = y, x, y_scale, x_scale, values.T
        x, y = x * {"length": x_scale, "degrees": math.pi / 180, "radians": 1.0}[around], y * y_scale
        scan = (Scan.of_grid if values.ndim == 2 else Scan.of_points)(x, y, values)

        # Readings about zero can only be heights. A few below it are a mistake, which `thickness` refuses.
        quantity = self.quantity or found.quantity or ("height" if np.mean(scan.readings < 0) > 0.1 else "thickness")
        if quantity == "thickness" and scan.readings.min() < 0:
            raise InputError(f"{self.file}: has a thickness below 0, {scan.readings.min() / scale:g}")
        if self.sound_height is not None:
            if quantity != "height":
                raise InputError(f"{self.file}: holds {quantity}, which takes no sound_height")
            scan, quantity = scan.with_values(scale * self.sound_height - scan.values), "loss"
        shape = f"a grid of {len(scan.y)} x {len(scan.x)}" if scan.is_grid else f"{len(scan.x):,} scattered points"
        unit = next(name for name, size in _MM.items() if size == scale)
        description = f"{shape}; {quantity} in {unit}" + (f"; angles in {around}" if around != "length" else "")
        return Measured(scan, quantity, around != "length", spaced, unit_known, description)


def losses(measured: Measured, wall: float, name: str, warnings: list[str]) -> Scan:
    """The loss from a wall. The highest point of a face is taken as sound, and no reading adds metal."""
    values, count = measured.scan.values, len(measured.scan.readings)
    sound = wall if measured.quantity == "thickness" else np.nanmax(values)
    loss = values if measured.quantity == "loss" else sound - values
    if np.sum(loss < (1 - MILL_TOLERANCE) * wall) > 0.01 * count:
        raise InputError(
            f"{name}: its readings give up to {wall - np.nanmin(loss):.4g} mm, far above the wall of {wall:g} mm;"
            " check the wall, the unit and the quantity"
        )
    if np.nanmax(loss) > MILL_TOLERANCE * wall:
        raise InputError(f"{name}: its readings give a loss of {np.nanmax(loss):.4g} mm, from a wall of {wall:g} mm")
    if measured.quantity == "thickness" and not measured.unit_known and np.nanmax(values) < wall / 10:
        raise InputError(
            f"{name}: no reading is above {np.nanmax(values):g}, on a wall of {wall:g} mm; give its unit, mm or inch"
        )
    if above := int(np.sum(loss < -1e-6 * wall)):
        warnings.append(
            f"{above:,} of the {count:,} readings of {name} are above the wall of {wall:g} mm, by up to"
            f" {-np.nanmin(loss):.3g} mm. They are taken as the wall, which lowers the mean by"
            f" {-np.nanmean(np.minimum(loss, 0)):.2g} mm."
        )
    return measured.scan.with_values(loss.clip(0, wall))
