"""Satake's tube over many surfaces, and how its peak depends on what had to be assumed.

    python -m benchmarks.tubes [--workers N] [--store FILE]

Prints the tables of docs/tubes.md. It takes about an hour of one core; with --store it can be resumed.
"""

import argparse
import json
import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import corroshell


class Row(NamedTuple):
    label: str
    case: str
    seeds: int
    changes: dict[str, Any]

    def samples(self) -> list[str]:
        return [json.dumps([self.case, {**self.changes, "surface.seed": n + 1}]) for n in range(self.seeds)]


def mesh(around: int, along: int) -> dict[str, Any]:
    return {"member.elements_around": around, "member.elements_along": along}


COARSE, FIRST = mesh(80, 75), "tube-generated-1"
TABLES = {
    "Shipped cases, 160 x 150": [
        *(Row(f"`{name}`", name, 10, {}) for name in ("tube-submerged", FIRST, "tube-generated-2")),
        *(Row(f"`{name}`", name, 3, {}) for name in ("tube-tidal", "tube-splash")),
        Row("`tube-readings`", "tube-readings", 1, {}),
    ],
    "Correlation length, tube-generated-1, 80 x 75": [
        Row(f"{length} mm", FIRST, 10, {**COARSE, "surface.correlation_length": length})
        for length in (15, 30, 60, 120, 380)
    ],
    "Mesh, tube-generated-1, seed 1": [
        Row(f"{around} x {along}", FIRST, 1, mesh(around, along))
        for around, along in [(40, 38), (80, 75), (160, 150), (240, 225)]
    ],
    "Other assumptions, tube-generated-1, 80 x 75": [
        Row(label, FIRST, 3, {**COARSE, **changes})
        for label, changes in {
            "As shipped": {},
            "Pinned ends": {"member.base": "pinned", "member.top": "pinned"},
            "Loss shared equally by the faces": {"surface.outer_share": 0.5},
            "No hardening": {"steel.tensile_strength": None},
            "No imperfection": {"imperfection.amplitude": 0},
            "Twice the imperfection": {"imperfection.amplitude": 1.8},
            "Imperfection twice as long": {"imperfection.correlation_length": 84.6},
            "Nine section points": {"analysis.section_points": 9},
            "Increments of 0.06 mm, tolerance 1e-5": {
                "analysis.max_increment": 0.005,
                "analysis.tolerance": 1e-5,
            },
        }.items()
    ],
}


def peak(sample: str) -> float:
    """In MN; NaN if the run found none."""
    case, changes = json.loads(sample)
    with warnings.catch_warnings(action="ignore", category=corroshell.AnalysisWarning):
        result = corroshell.run(case, changes={"analysis.end_below_peak": 0.99, **changes}, threads=1)
    return result.peak_load / 1e6 if result.passed_peak else float("nan")


def print_tables(peaks: dict[str, float]) -> None:
    for title, rows in TABLES.items():
        print(f"\n{title}\n\n| | Seeds | Median, MN | Lowest | Highest | Deviation |\n|---|---|---|---|---|---|")
        for row in rows:
            values = np.array([peaks[sample] for sample in row.samples()])
            spread = (
                [f"{x:.3f}" for x in (values.min(), values.max(), values.std(ddof=1))] if row.seeds > 1 else [""] * 3
            )
            print(f"| {row.label} | {row.seeds} | {np.median(values):.3f} | {' | '.join(spread)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--store", type=Path, help="a JSON file that keeps finished samples")
    options = parser.parse_args()
    peaks = json.loads(options.store.read_text()) if options.store and options.store.exists() else {}
    samples = dict.fromkeys(sample for rows in TABLES.values() for row in rows for sample in row.samples())
    waiting = [sample for sample in samples if sample not in peaks]
    peak(json.dumps([FIRST, mesh(12, 8)]))  # compile once, before the workers start
    with ProcessPoolExecutor(options.workers, multiprocessing.get_context("spawn")) as pool:
        for sample, value in zip(waiting, pool.map(peak, waiting), strict=True):
            peaks[sample] = value
            if options.store:
                options.store.write_text(json.dumps(peaks))
    print_tables(peaks)


if __name__ == "__main__":
    main()
