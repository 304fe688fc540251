"""Time the 80 x 75 tube here and on CalculiX, and measure the memory of the 160 x 150 tube.

    python -m benchmarks.speed

Needs `ccx` on the path (Debian: calculix-ccx), Linux, and an otherwise idle machine. Exits with 1 if a
target is missed.
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.verification import PEER_TUBE
from corroshell import Case, read_case

LEAST_SPEED_RATIO, MOST_GIGABYTES, MOST_PEAK_ERROR = 10, 1.5, 0.03


class Cost(NamedTuple):
    seconds: float
    gigabytes: float
    output: str


def measure(command: list[str], folder: Path) -> Cost:
    """One whole process on one thread, with a kernel cache of this benchmark's own."""
    threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "CCX_NPROC_EQUATION_SOLVER"], "1")
    environment = {**os.environ, **threads, "CORROSHELL_CACHE": str(folder / "cache")}
    log = folder / "log"
    with log.open("w") as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise RuntimeError(f"{command} failed:\n{log.read_text()[-2000:]}")
    return Cost(seconds, usage.ru_maxrss * 1024 / 1e9, log.read_text())


def calculix_deck(case: Case) -> str:
    """The same tube, with the thin spot as nodal thicknesses, in 24 equal increments."""
    tube, steel, (spot,) = case.member, case.steel, case.surface.thin_spots
    nodes, rings = tube.nodes(0.0), tube.rings() + 1
    arc = tube.radius * (np.arctan2(nodes[:, 1], nodes[:, 0]) % (2 * np.pi) - np.radians(spot.angle))
    loss = spot.depth * np.exp(-((arc / spot.radius[0]) ** 2) - ((nodes[:, 2] - spot.z) / spot.radius[1]) ** 2)
    lines = [
        *("*NODE", *(f"{n}, {x:.5f}, {y:.5f}, {z:.5f}" for n, (x, y, z) in enumerate(nodes, 1))),
        "*ELEMENT, TYPE=S4, ELSET=WALL",
        *(", ".join(map(str, [n, *corners])) for n, corners in enumerate(tube.elements() + 1, 1)),
        *("*NSET, NSET=BASE, GENERATE", f"{rings[0, 0]}, {rings[0, -1]}"),
        *("*NSET, NSET=TOP, GENERATE", f"{rings[-1, 0]}, {rings[-1, -1]}"),
        *("*NODAL THICKNESS", *(f"{n}, {t:.5f}" for n, t in enumerate(tube.wall - loss, 1))),
        *("*MATERIAL, NAME=STEEL", "*ELASTIC", f"{steel.youngs_modulus}, {steel.poisson_ratio}"),
        *("*PLASTIC", *(f"{stress}, {strain}" for strain, stress, _ in steel.hardening())),
        *("*SHELL SECTION, ELSET=WALL, MATERIAL=STEEL, NODAL THICKNESS", "1.0"),
        *("*BOUNDARY", "BASE, 1, 6", "TOP, 1, 2", "TOP, 4, 6"),
        *("*STEP, NLGEOM, INC=1000", "*STATIC", "0.04166667, 1., 1e-6, 0.04166667"),
        *("*BOUNDARY", f"TOP, 3, 3, -{case.analysis.shortening}"),
        *("*NODE PRINT, NSET=TOP, TOTALS=ONLY", "RF", "*END STEP", ""),
    ]
    return "\n".join(lines)


def calculix_peak(report: Path) -> float:
    rows = [line.split() for line in report.read_text().splitlines()]
    return max(-float(row[2]) for row in rows if len(row) == 3)


def main() -> int:
    if not shutil.which("ccx"):
        sys.exit("CalculiX is not installed. On Debian: apt-get install calculix-ccx")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        run = [sys.executable, "-m", "corroshell", "run", "--threads=1", "--out=out", "--overwrite"]
        cold, *warm = (measure([*run, str(PEER_TUBE.resolve())], folder) for _ in range(4))
        peak = json.loads((folder / "out/summary.json").read_text())["peak_load"]
        (folder / "tube.inp").write_text(calculix_deck(read_case(PEER_TUBE)))
        peer = measure(["ccx", "tube"], folder)
        peer_peak = calculix_peak(folder / "tube.dat")
        arc = measure([*run, str(PEER_TUBE.resolve()), "--set=analysis.control=arc-length"], folder)
        full = measure([*run, "tube-submerged"], folder)

    seconds = statistics.median(each.seconds for each in warm)
    notices = [each.output.count("Compiling") for each in (cold, *warm)]
    print(f"CalculiX, 80 x 75:    {peer.seconds:6.1f} s, {peer.gigabytes:.2f} GB, peak {peer_peak / 1e3:.0f} kN")
    print(f"corroshell, 80 x 75:  {seconds:6.1f} s, {warm[0].gigabytes:.2f} GB, peak {peak / 1e3:.0f} kN")
    print(f"  by arc length:      {arc.seconds:6.1f} s")
    print(f"  first run:          {cold.seconds:6.1f} s; notices of compiling in four runs: {notices}")
    print(f"tube-submerged:       {full.seconds:6.1f} s, {full.gigabytes:.2f} GB (at most {MOST_GIGABYTES})")
    print(f"Speed ratio:          {peer.seconds / seconds:6.1f} (at least {LEAST_SPEED_RATIO})")
    met = (
        peer.seconds / seconds >= LEAST_SPEED_RATIO
        and full.gigabytes < MOST_GIGABYTES
        and abs(peak / peer_peak - 1) < MOST_PEAK_ERROR
        and notices == [1, 0, 0, 0]
    )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
