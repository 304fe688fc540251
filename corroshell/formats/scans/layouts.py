"""Tell a grid from a list of points, and take the readings out of either."""

import re
from typing import Literal, NamedTuple

import numpy as np

from corroshell.arrays import Floats
from corroshell.errors import InputError
from corroshell.formats.points import column_names
from corroshell.formats.scans.block import Block
from corroshell.formats.tables import number

Layout = Literal["grid", "grid-with-axes", "points"]
Quantity = Literal["thickness", "loss", "height"]

_QUANTITIES: dict[Quantity, tuple[str, ...]] = {
    "thickness": ("thickness", "t", "wt", "thk", "wall", "remaining", "板厚"),
    "loss": ("loss", "depth"),
    "height": ("height", "h", "w", "deviation"),
}
_ANGLES = "angle", "theta", "phi", "θ"
_COORDINATES = *_ANGLES, "x", "y", "z"


class Readings(NamedTuple):
    """In the file's own units. An axis that the file lacks is None."""

    x: Floats | None
    y: Floats | None
    values: Floats
    labels: tuple[str, str, str] = "", "", ""
    """What the file says of x, y and the values, which may hold their units."""
    quantity: Quantity | None = None
    angular: bool = False


def _named_columns(block: Block) -> tuple[list[int], Quantity | None] | None:
    """The columns of the two coordinates and the reading, if the heading names them."""
    names = column_names(block.heading) if block.heading else []
    places = [names.index(name) for name in _COORDINATES if name in names]
    if len(places) < 2 or max(places) >= block.numbers.shape[1]:
        return None
    assert block.heading
    named = [(names.index(word), kind) for kind, words in _QUANTITIES.items() for word in words if word in names]
    if named and len(places) > 2:  # a flat plate in space: one coordinate stands still
        places = [column for column in places if np.nanmax(np.abs(np.diff(block.numbers[:, column])), initial=0) > 0]
    if named and len(places) == 2 and named[0][0] < block.numbers.shape[1]:
        return [*places, named[0][0]], named[0][1]
    if not named and len(places + (others := [each for each in range(len(names)) if each not in places])) == 3:
        return places + others, None
    if not named and len(places) == 3:
        return places, None
    raise InputError(f"{block.heading.place}: name two columns x and y, and one thickness, loss or height")


def _points(block: Block, columns: list[int], quantity: Quantity | None) -> Readings:
    block.refuse_words(np.isin(np.arange(block.numbers.shape[1]), columns))
    heading = block.heading.cells if block.heading else []
    if block.heading and not block.heading.spaced and len(heading) > max(columns):
        for row in (row for row in block.rows if any(row.cells[len(heading) :])):
            raise InputError(f"{row.place}: has more cells than the heading")
    x, y, values = block.numbers[:, columns].T
    if (unplaced := np.isnan(x + y) & np.isfinite(values)).any():
        raise InputError(f"{block.place(int(unplaced.argmax()))}: a reading lacks a coordinate")
    labels = re.findall(r"\S+(?: [(\[]\S+)?", " ".join(heading)) if block.heading and block.heading.spaced else heading
    first, second, third = (labels[column] if column < len(labels) else "" for column in columns)
    placed = np.isfinite(x + y)
    angular = first.lower().startswith(_ANGLES)
    return Readings(x[placed], y[placed], values[placed], (first, second, third), quantity, angular)


def _is_monotone(line: Floats) -> bool:
    return len(line) > 1 and bool((np.diff(line) > 0).all() or (np.diff(line) < 0).all())


def _is_like_an_axis(line: Floats) -> bool:
    """Readings would hardly rise or fall throughout."""
    return np.isfinite(line).sum() > 2 and _is_monotone(line[np.isfinite(line)])


def _is_ruler(line: Floats, beside: Floats) -> bool:
    """Evenly stepped, unlike the line beside it. Readings are not, short of a machined wedge."""
    steps = np.diff(line)
    even = len(line) > 2 and _is_monotone(line) and np.ptp(steps) <= 0.02 * np.abs(steps).min()
    return bool(even and not np.allclose(steps, np.diff(beside), rtol=0.3))


def _c_scan_axis(block: Block, name: str, given: Floats | None, count: int) -> Floats | None:
    """The grid's own axis, unless it has none or only counts the cells."""
    start, step = (
        next((number(value) for key, value in block.settings.items() if re.match(rf"{name} ?{word}", key)), np.nan)
        for word in ("start", "resol")
    )
    if not step > 0 or (given is not None and np.isclose(np.ptp(given), step * (count - 1), rtol=0.02)):
        return given
    if given is not None and not np.array_equal(np.diff(given), np.ones(count - 1)):
        raise InputError(f"{block.path}: its {name} resolution, {step:g}, does not agree with the grid's axis")
    return np.nan_to_num(start) + step * np.arange(count)


def _grid(block: Block, layout: Layout | None) -> Readings:
    numbers, x, y = block.numbers, None, None
    if min(numbers.shape) < 2:
        raise InputError(f"{block.path}: a grid needs at least two rows and two columns")
    top, left = numbers[0, 1:], numbers[1:, 0]
    both = _is_monotone(top) and _is_monotone(left)
    if layout == "grid-with-axes" and not both:
        raise InputError(f"{block.path}: its first row and first column should each rise or fall throughout")
    if layout is None and np.isnan(numbers[0, 0]) and not both and any(map(_is_like_an_axis, (top, left))):
        block.refuse_words(np.arange(numbers.size).reshape(numbers.shape) > 0)
        raise InputError(f"{block.path}: its first row and column look like axes, but one has a gap or turns back")
    if layout is None:
        rulers = _is_ruler(top, numbers[1, 1:]), _is_ruler(left, numbers[1:, 1])
        has_x = (both and (np.isnan(numbers[0, 0]) or any(rulers))) or rulers[0]
        has_y = (has_x and both) or _is_ruler(numbers[int(has_x) :, 0], numbers[int(has_x) :, 1])
    else:
        has_x = has_y = layout == "grid-with-axes"
    row, column = int(has_x), int(has_y or block.words[int(has_x) :, 0].all())
    x, y = numbers[0, column:] if has_x else None, numbers[row:, 0] if has_y else None
    body = np.zeros(numbers.shape, dtype=bool)
    body[:, column:] = True
    block.refuse_words(body)
    if x is not None and not _is_monotone(x):
        raise InputError(f"{block.path}: its first row looks like an axis, but does not rise or fall throughout")
    values = numbers[row:, column:]
    x, y = _c_scan_axis(block, "scan", x, values.shape[1]), _c_scan_axis(block, "index", y, len(values))
    corner = block.rows[0].cells[0] if block.words[0, 0] else ""
    label = " ".join([corner, *(key for key in block.settings if key.startswith(("scan", "index")))])
    return Readings(x, y, values, (label, label, label), next((each for each in _QUANTITIES if each in corner), None))


def take_readings(block: Block, layout: Layout | None) -> Readings:
    if layout in (None, "points") and (named := _named_columns(block)):
        return _points(block, *named)
    numbers = block.numbers
    if layout is None and numbers.shape[1] > 3 and np.isnan(numbers[:, 3:]).all(axis=1).mean() > 0.9:
        raise InputError(f"{block.place(int(np.isfinite(numbers[:, 3:]).any(axis=1).argmax()))}: has over three cells")
    if layout is None and numbers.shape[1] == 3 and np.isfinite(numbers[0, 0]):
        low, high = np.fmin.reduce(numbers), np.fmax.reduce(numbers)
        if low.min() > 0 and high.max() < 2 * high.min():
            raise InputError(f"{block.path}: its three columns could be points or a grid; give the layout")
        layout = "points"
    if layout != "points":
        return _grid(block, layout)
    if numbers.shape[1] != 3:
        raise InputError(f"{block.path}: points need three columns, or a heading that names x, y and the reading")
    return _points(block, [0, 1, 2], None)
