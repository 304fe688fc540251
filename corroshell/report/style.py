"""What all the pictures share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib import style
from matplotlib.figure import Figure

from corroshell.formats.atomic import replacing

BLUE, RED = "#1f4e79", "#c0392b"
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.linewidth": 0.7,
    "xtick.direction": "in",
    "ytick.direction": "in",
}


@contextmanager
def picture(path: Path, inches: tuple[float, float]) -> Iterator[Figure]:
    """A figure that is saved as a PNG of 300 dots an inch. It needs no display, and ignores the user's styles."""
    with style.context(["default", _STYLE]):
        figure = Figure(figsize=inches, dpi=300)
        yield figure
        with replacing(path) as draft:
            figure.savefig(draft, format="png", pil_kwargs={"compress_level": 1})
