"""Run the steps of an analysis, one after another."""

from collections.abc import Generator, Iterator, Sequence

import numpy as np
from threadpoolctl import ThreadpoolController

from corroshell.arrays import Floats
from corroshell.errors import InputError
from corroshell.fe import checks
from corroshell.fe.assembly import Assembly
from corroshell.fe.elements.section import History
from corroshell.fe.elements.strains import BENDING, DRILLING, HOURGLASS
from corroshell.fe.increment import Increment
from corroshell.fe.linear.solver import BlockSolver
from corroshell.fe.loading import Loads, Target, target
from corroshell.fe.mobility import refuse_if_free
from corroshell.fe.model import Model
from corroshell.fe.path.balance import Balance
from corroshell.fe.path.corrector import Corrector
from corroshell.fe.path.follower import follow
from corroshell.fe.step import Step
from corroshell.fe.team import Team, default_threads

_STABILISING = [HOURGLASS, HOURGLASS + 1, BENDING + HOURGLASS, BENDING + HOURGLASS + 1, *range(DRILLING, 18)]


def solve(model: Model, steps: Sequence[Step], threads: int | None = None) -> Generator[Increment, None, None]:
    """Yield the converged increments of the steps.

    Raises `InputError` at once for a model or step that cannot be analysed, and `AnalysisStopped`, after the
    last converged increment, where the path cannot be followed.
    """
    if threads is not None and threads < 1:
        raise InputError(f"threads: should be at least 1, not {threads}")
    if not steps:
        raise InputError("steps: none given")
    # Handing out small jobs costs more than it saves.
    team = Team(min(threads or default_threads(), 1 + len(model.elements) // 1000))
    assembly = Assembly(model, team)
    targets = [target(model, step) for step in steps]
    for number, (step, aim) in enumerate(zip(steps, targets, strict=True), start=1):
        refuse_if_free(model, assembly.graph, aim.held, f" in step {number}" if len(steps) > 1 else "")
        if step.end_displacement is not None:
            checks.indices(step.end_displacement[0], len(model.nodes), "node of end_displacement")
            checks.columns(step.end_displacement[1], "end_displacement")
    return _quietly(_increments(assembly, team, list(zip(steps, targets, strict=True))))


def _quietly(increments: Iterator[Increment]) -> Generator[Increment, None, None]:
    """BLAS's own threads would fight ours, and a diverging trial may overflow. The caller sees neither setting."""
    blas = ThreadpoolController()
    while True:
        with blas.limit(limits=1, user_api="blas"), np.errstate(all="ignore"):
            increment = next(increments, None)
        if increment is None:
            return
        yield increment


def _work(area: Floats, old: History, new: History) -> Floats:
    return np.einsum("e,ek,ek->k", area, old.force + new.force, new.strain - old.strain) / 2


def _increments(assembly: Assembly, team: Team, steps: list[tuple[Step, Target]]) -> Iterator[Increment]:
    with team:
        solver = BlockSolver(assembly.graph, assembly.model.nodes, team)
        place, history = assembly.at_rest()
        loads, force_scale, work, iterations = Loads.none(assembly.model), 0.0, np.zeros(18), 0
        peak_work = 0.0
        for step_number, (step, aim) in enumerate(steps, start=1):
            balance = Balance(assembly, place, history, loads, aim, force_scale)
            corrector = Corrector(balance, solver, step.tolerance)
            history = balance.origin.history
            for number, found in enumerate(follow(corrector, step, step_number), start=1):
                point = found.point
                work += _work(assembly.shells.shape.area, history, point.history)
                peak_work = max(peak_work, work.sum())
                place, history, force_scale = point.place, point.history, point.force_scale
                loads = balance.ramp.loads(point.factor)
                yield Increment(
                    step=step_number,
                    number=number,
                    load_factor=point.factor,
                    reaction=point.reaction,
                    iterations=iterations + corrector.iterations,
                    factorizations=solver.factorizations,
                    negative_pivots=found.negative_pivots,
                    unstable=found.unstable,
                    snapped=found.snapped,
                    hourglass_share=float(work[_STABILISING].sum() / peak_work) if peak_work > 0 else 0.0,
                    place=place,
                    history=history,
                    shells=assembly.shells,
                )
            iterations += corrector.iterations
