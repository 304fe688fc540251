"""Frames and their index, for ParaView."""

from collections.abc import Sequence
from pathlib import Path

import meshio
import numpy as np

from corroshell.arrays import Floats, Indices
from corroshell.formats.atomic import replacing, write_text
from corroshell.formats.result import NODE_FIELDS, Frame


def write_frame(path: Path, nodes: Floats, elements: Indices, frame: Frame) -> None:
    """The undeformed mesh without its holes, and the fields in single precision."""
    solid = frame["thickness"] > 0
    single = {name: values.astype(np.float32) for name, values in frame.items()}
    mesh = meshio.Mesh(
        nodes,
        [("quad", elements[solid].astype(np.int32))],
        point_data={name: values for name, values in single.items() if name in NODE_FIELDS},
        cell_data={name: [values[solid]] for name, values in single.items() if name not in NODE_FIELDS},
    )
    with replacing(path) as draft:
        meshio.vtu.write(draft, mesh)


def write_index(path: Path, frames: Sequence[str]) -> None:
    """Time is the row of curve.csv, from 1, because neither load nor displacement need be monotone."""
    entries = [f'    <DataSet timestep="{time}" part="0" file="{name}"/>' for time, name in enumerate(frames, 1)]
    lines = ['<?xml version="1.0"?>', '<VTKFile type="Collection" version="0.1">', "  <Collection>", *entries]
    write_text(path, "\n".join([*lines, "  </Collection>", "</VTKFile>", ""]))
