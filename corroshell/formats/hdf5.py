"""result.h5: a whole result in one file."""

import io
import json
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from corroshell.errors import InputError
from corroshell.formats.atomic import replacing
from corroshell.formats.result import FORMAT_VERSION, Result
from corroshell.surfaces import Surface
from corroshell.surfaces.grid import Grid

_GROUPS = "curve", "peak", "last", "at_load", "restart"


def write_result(path: Path, result: Result) -> None:
    """It is put together in memory, because HDF5 does not recover from a full disk."""
    _fill(image := io.BytesIO(), result)
    with replacing(path) as draft:
        draft.write_bytes(image.getbuffer())


def _fill(image: io.BytesIO, result: Result) -> None:
    with h5py.File(image, "w") as file:
        for key in "format_version", "package_version", "seed":
            if result.summary[key] is not None:
                file.attrs[key] = result.summary[key]
        file["summary"], file["input"] = json.dumps(result.summary), json.dumps(result.input)
        file["mesh/nodes"], file["mesh/elements"] = result.nodes, result.elements
        for name in _GROUPS:
            group = file.create_group(name, track_order=True)
            for key, values in getattr(result, name).items():
                # A slash in a set's name would open a subgroup.
                group[key.replace("%", "%25").replace("/", "%2F")] = values
        if len(result.modes):
            file["modes"] = result.modes
        walls = file.create_group("surfaces", track_order=True)
        for name, surface in result.surfaces.items():
            group, grid = walls.create_group(name), surface.grid
            group["top_loss"], group["bottom_loss"] = surface.top_loss, surface.bottom_loss
            group.attrs.update(wall=surface.wall, width=grid.width, length=grid.length, periodic=grid.periodic)
            if surface is result.surface:
                file["surface"] = group  # a second name, not a copy


def _surface(group: Any) -> Surface:
    rows, columns = group["top_loss"].shape
    wall, width, length = (float(group.attrs[key]) for key in ("wall", "width", "length"))
    grid = Grid(width, length, columns, rows, bool(group.attrs["periodic"]))
    return Surface(wall, grid, group["top_loss"][()], group["bottom_loss"][()])


def read_result(path: str | Path) -> Result:
    """A stored result, from its folder or its result.h5."""
    path = Path(path) / "result.h5" if Path(path).is_dir() else Path(path)
    try:
        with h5py.File(path, "r", locking=False) as file:
            if (version := file.attrs["format_version"]) > FORMAT_VERSION:
                raise InputError(f"{path}: has format version {version}, and needs a newer corroshell")
            groups = {
                name: {
                    key.replace("%2F", "/").replace("%25", "%"): data[()] for key, data in file.get(name, {}).items()
                }
                for name in _GROUPS
            }
            walls = file.get("surfaces", {"tube": file["surface"]} if "surface" in file else {})
            return Result(
                summary=json.loads(file["summary"][()]),
                input=json.loads(file["input"][()]),
                nodes=file["mesh/nodes"][()],
                elements=file["mesh/elements"][()],
                surfaces={name: _surface(group) for name, group in walls.items()},
                modes=file["modes"][()] if "modes" in file else np.zeros((0, *file["mesh/nodes"].shape)),
                **groups,
            )
    except (OSError, KeyError) as error:
        problem = "is not a corroshell result" if path.exists() else "no such file"
        raise InputError(f"{path}: {problem}") from error
