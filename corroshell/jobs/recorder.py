"""Collect converged increments into a result, and say where it should not be trusted."""

import hashlib
import json
import time
from collections.abc import Iterator, Sequence

import numpy as np

from corroshell.cases.job import Job
from corroshell.fe import Increment
from corroshell.formats.result import FORMAT_VERSION, Frame, Result
from corroshell.jobs.monitors import Monitor, monitor
from corroshell.version import __version__

_PEAK_DROP = 1e-3  # a smaller fall could be the solver's tolerance
_HOURGLASS_LIMIT = 0.05


def _frame(job: Job, increment: Increment) -> Frame:
    bottom, top = increment.von_mises.T
    return {
        "displacement": increment.displacement,
        "rotation": increment.rotation,
        "reaction_force": increment.reaction[:, :3],
        "reaction_moment": increment.reaction[:, 3:],
        **job.element_fields,
        "von_mises_top": top,
        "von_mises_bottom": bottom,
        "plastic_strain": increment.plastic_strain,
        "section_force": increment.membrane_force,
        "section_moment": increment.moment,
        "section_shear": increment.shear_force,
    }


class Recorder:
    def __init__(self, job: Job, monitors: Sequence[str], started: float) -> None:
        """`started` is by `time.perf_counter`."""
        self.job, self._started = job, started
        self.digest = hashlib.sha256(json.dumps(job.input, sort_keys=True).encode()).hexdigest()[:16]
        self._monitors = [
            Monitor(("displacement", "load"), *job.drive),
            *(monitor(job, text) for text in monitors),
        ]
        headings = [heading for each in self._monitors for heading in each.headings]
        names = "step", "increment", "load_factor", *headings, "negative_pivots"
        self._curve: dict[str, list[float]] = {name: [] for name in names}
        self._latest: Increment | None = None
        self._last: Frame = {}
        self._peak: Frame = {}
        self._peak_row: int | None = None
        self._unstable_row: int | None = None
        self._snaps: list[float] = []
        self._hourglass_share = 0.0

    def add(self, increment: Increment) -> None:
        frame, number = _frame(self.job, increment), len(self._curve["step"])
        row = {"step": increment.step, "increment": increment.number, "load_factor": increment.load_factor}
        row["negative_pivots"] = increment.negative_pivots
        for each in self._monitors:
            row |= each.read(frame)
        for name, value in row.items():
            self._curve[name].append(value)
        self._latest, self._last = increment, frame
        if self._peak_row is None or row["load"] > self._curve["load"][self._peak_row]:
            self._peak_row, self._peak = number, frame
        if increment.unstable and self._unstable_row is None:
            self._unstable_row = number
        if increment.snapped:
            self._snaps.append(row["displacement"])
        self._hourglass_share = max(self._hourglass_share, increment.hourglass_share)

    def _passed_peak(self) -> bool:
        load = self._curve["load"]
        return self._peak_row is not None and min(load[self._peak_row :]) < (1 - _PEAK_DROP) * load[self._peak_row]

    def _doubts(self, status: str) -> Iterator[str]:
        yield from self.job.warnings
        if status != "running" and not self._passed_peak():
            advice = " Raise analysis.shortening." if status == "finished" else ""
            yield f"No peak was reached: peak_load is only the highest load so far.{advice}"
        if self._unstable_row is not None and self._peak_row is not None:
            where = (
                f"A bifurcation was passed at a displacement of {self._curve['displacement'][self._unstable_row]:.4g}"
            )
            if self._unstable_row <= self._peak_row + 1:
                load = self._curve["load"][self._unstable_row]
                yield f"{where} (load {load:.4g} N): the peak may be too high. Add or enlarge the imperfection."
            else:
                yield f"{where}, after the peak: the peak stands, but the real load may fall faster."
        if self._snaps:
            places = ", ".join(f"{displacement:.4g}" for displacement in self._snaps)
            yield f"The member snapped at a displacement of {places}: the curve jumps there, with no path between."
        if self._hourglass_share > _HOURGLASS_LIMIT:
            yield f"Hourglass modes took up to {self._hourglass_share:.0%} of the internal work. Refine the mesh."

    def result(self, status: str, reason: str | None = None) -> Result:
        """`reason` is why the analysis stopped early."""
        job, latest, row = self.job, self._latest, self._peak_row
        summary = {
            "format_version": FORMAT_VERSION,
            "status": status,
            "reason": reason,
            "peak_load": None if row is None else self._curve["load"][row],
            "displacement_at_peak": None if row is None else self._curve["displacement"][row],
            "passed_peak": self._passed_peak(),
            "eigenvalues": None,
            "increments": len(self._curve["step"]),
            "iterations": latest.iterations if latest else 0,
            "factorizations": latest.factorizations if latest else 0,
            "seconds": round(time.perf_counter() - self._started, 3),
            "hourglass_share": self._hourglass_share,
            "warnings": list(self._doubts(status)),
            **job.facts,
            "seed": job.seed,
            "package_version": __version__,
            "input_digest": self.digest,
        }
        return Result(
            summary=summary,
            input=job.input,
            curve={name: np.array(values) for name, values in self._curve.items()},
            nodes=job.model.nodes,
            elements=job.model.elements,
            surface=job.surface,
            peak=self._peak,
            last=self._last,
            restart=latest.place._asdict() | latest.history._asdict() if latest else {},
        )
