"""Published shell benchmarks, the tube that CalculiX has solved, and the statistics of generated surfaces.

    python -m benchmarks.verification

Prints the tables of docs/verification.md, in a few minutes.
"""

from pathlib import Path

import numpy as np

import corroshell
from benchmarks import sze
from corroshell import fe
from corroshell.arrays import Floats
from corroshell.surfaces import Statistics, generate

PEER_TUBE = Path(__file__).with_name("peer-tube.toml")
# CalculiX 2.20 with S4 shells, on the deck that speed.py writes.
CALCULIX_PEAKS = {(80, 75): 3398e3, (160, 150): 3364e3}


def correlations(fields: Floats, axis: int, lags: int) -> Floats:
    """Of a stack of fields, at lags of 0, 1, 2... cells along an axis."""
    centred = np.moveaxis(fields - fields.mean(), axis, -1)
    products = [np.mean(centred[..., lag:] * centred[..., :-lag]) for lag in range(1, lags)]
    return np.array([1, *(products / centred.var())])


def correlation_cells(fields: Floats, axis: int) -> float:
    """The lag at which the correlation falls to 1/e."""
    curve = correlations(fields, axis, 25)
    end = np.argmax(curve < 1 / np.e) + 1
    return float(np.interp(-1 / np.e, -curve[:end], np.arange(end)))


def print_shells() -> None:
    print("| Problem | Elements | Distance from the table |\n|---|---|---|")
    for name, make in sze.PROBLEMS.items():
        problem = make()
        path = sze.path(problem, list(fe.solve(problem.model, [problem.step])))
        print(f"| {name} | {len(problem.model.elements)} | {100 * sze.distance(sze.table(name), path):.1f} % |")


def print_tubes() -> None:
    print("\n| Mesh | CalculiX, kN | Displacement control | Arc-length control |\n|---|---|---|---|")
    for (around, along), peer in CALCULIX_PEAKS.items():
        changes = {"member.elements_around": around, "member.elements_along": along, "analysis.end_below_peak": 0.99}
        peaks = [
            corroshell.run(PEER_TUBE, changes={**changes, "analysis.control": control}).peak_load
            for control in ("displacement", "arc-length")
        ]
        ours = " | ".join(f"{peak / 1e3:.0f} ({100 * (peak / peer - 1):+.1f} %)" for peak in peaks)
        print(f"| {around} x {along} | {peer / 1e3:.0f} | {ours} |")


def print_surfaces() -> None:
    print("\n| Asked for, mm | Mean | Deviation | Correlation length, around and along | Seam |\n|---|---|---|---|---|")
    for mean, deviation in (7.99, 0.83), (6.30, 1.00), (4.42, 1.80):
        statistics = Statistics(mean_thickness=mean, deviation=deviation)
        surfaces = [generate(9.0, (1248.5, 1200.0), statistics, seed, periodic=True) for seed in range(200)]
        fields, (dx, dy) = np.array([surface.thickness for surface in surfaces]), surfaces[0].grid.spacing
        jump = np.mean((fields - np.roll(fields, 1, axis=2)) ** 2, axis=(0, 1))
        lengths = f"{dx * correlation_cells(fields, 2):.1f}, {dy * correlation_cells(fields, 1):.1f}"
        seam = (jump[0] - jump[1:].mean()) / jump[1:].std()
        print(f"| {mean:.2f} / {deviation:.2f} | {fields.mean():.3f} | {fields.std():.3f} | {lengths} | {seam:+.1f} |")


if __name__ == "__main__":
    print_shells()
    print_tubes()
    print_surfaces()
