"""Run the steps of an analysis, one after another."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace

import numpy as np
from threadpoolctl import ThreadpoolController

from corroshell.arrays import Floats
from corroshell.errors import AnalysisStopped, InputError
from corroshell.fe.assembly import Assembly
from corroshell.fe.constraints.freedom import Freedom
from corroshell.fe.constraints.rows import Rows
from corroshell.fe.elements.section import History
from corroshell.fe.elements.strains import BENDING, DRILLING, HOURGLASS
from corroshell.fe.increment import Increment
from corroshell.fe.linear.eigen import NoModes
from corroshell.fe.linear.solver import SingularMatrix
from corroshell.fe.loading import Loads
from corroshell.fe.metal import entered, metal_of_steps
from corroshell.fe.model import Model
from corroshell.fe.path.balance import Balance, Standing
from corroshell.fe.path.corrector import Corrector
from corroshell.fe.path.follower import follow
from corroshell.fe.perturbation import Base
from corroshell.fe.recession import Recession, Stressed, carried
from corroshell.fe.stages import Stage, prepare
from corroshell.fe.step import AnyStep, Buckle, Step
from corroshell.fe.system import System
from corroshell.fe.team import Team, default_threads

_STABILISING = [HOURGLASS, HOURGLASS + 1, BENDING + HOURGLASS, BENDING + HOURGLASS + 1, *range(DRILLING, 18)]


def solve(model: Model, steps: Sequence[AnyStep], threads: int | None = None) -> Generator[Increment, None, None]:
    """Yield the converged increments of the steps; a `Buckle` yields one for each mode.

    Raises `InputError` at once for a model or step that cannot be analysed, and `AnalysisStopped`, after the
    last converged increment, where the path cannot be followed.
    """
    if threads is not None and threads < 1:
        raise InputError(f"threads: should be at least 1, not {threads}")
    if not steps:
        raise InputError("steps: none given")
    if len({step.small_displacement for step in steps if isinstance(step, Step)}) > 1:
        raise InputError("small_displacement: all steps must agree")
    # Handing out small jobs costs more than it saves.
    team = Team(min(threads or default_threads(), 1 + len(model.elements) // 1000))
    places = [f" in step {number + 1}" if len(steps) > 1 else "" for number in range(len(steps))]
    metals, rows, stages = metal_of_steps(model, steps, places), Rows(model), []
    first = assembly = Assembly(model, team, metals[0].waiting | metals[0].entering)
    for step, metal, when in zip(steps, metals, places, strict=True):
        if metal.faces is not None or metal.entering.any():
            assembly = Assembly(metal.model, team, metal.waiting)
        stages.append(prepare(assembly, rows, step, metal, when))
    return _quietly(_Analysis(first, team).increments(stages))


def _quietly(increments: Iterator[Increment]) -> Generator[Increment, None, None]:
    """BLAS's own threads would fight ours, and a diverging trial may overflow. The caller sees neither setting."""
    blas = ThreadpoolController()
    while True:
        with blas.limit(limits=1, user_api="blas"), np.errstate(all="ignore"):
            increment = next(increments, None)
        if increment is None:
            return
        yield increment


def _stored_energy(assembly: Assembly) -> float:
    """Of the initial stress, roughly."""
    stress, layers = assembly.model.initial_stress, assembly.shells.layers
    if not stress.any():
        return 0.0
    density = np.sum(stress**2 / layers.moduli[layers.steel, None], axis=(1, 2)) / (2 * layers.points)
    return float(density @ (assembly.area * layers.thickness))


class _Analysis:
    def __init__(self, assembly: Assembly, team: Team) -> None:
        self._team, self._system = team, System(assembly, team)
        self._standing = Standing(*assembly.at_rest(), Loads.none(assembly.model), 0.0)
        self._linear = False
        self._iterations = 0
        self._work, self._most_work, self._damped_work = np.zeros(18), _stored_energy(assembly), 0.0

    @property
    def _assembly(self) -> Assembly:
        return self._system.assembly

    def increments(self, stages: list[Stage]) -> Iterator[Increment]:
        with self._team:
            for number, stage in enumerate(stages, start=1):
                try:
                    yield from (self._general if isinstance(stage.step, Step) else self._perturbed)(stage, number)
                except SingularMatrix:
                    raise AnalysisStopped(f"step {number} stopped: the stiffness matrix is singular") from None
                except NoModes as failure:
                    raise AnalysisStopped(f"step {number} found no buckling modes: {failure}") from None

    def _work_between(self, old: History, new: History) -> Floats:
        return np.einsum("e,ek,ek->k", self._assembly.area, old.force + new.force, new.strain - old.strain) / 2

    def _lose_at_once(self, stage: Stage, frozen: bool) -> None:
        standing, before, after = self._standing, self._assembly, stage.assembly
        had = before.strained(standing.place, (before.shells, standing.history), self._linear).force
        now = Stressed(before.shells.layers, standing.history)
        history = carried(now, after.shells.layers, now)
        strain = after.strained(standing.place, (after.shells, history), self._linear).history.strain
        left = after.strained(standing.place, (after.shells, history._replace(strain=strain)), self._linear)
        self._standing = standing._replace(history=left.history)
        if frozen:
            earlier = 0.0 if standing.fictitious is None else standing.fictitious
            self._standing = self._standing._replace(fictitious=earlier + left.force - had)

    def _balances(self, stage: Stage) -> Iterator[tuple[Step, tuple[float, float], Balance]]:
        """For each stretch of a step, once the one before has been followed."""
        assert isinstance(stage.step, Step)
        metal, loss, self._linear = stage.metal, stage.step.loss, stage.step.small_displacement
        if metal.entering.any():
            self._standing = self._standing._replace(history=entered(self._standing.history, metal.entering))
        if loss and loss.method != "stepwise":
            self._lose_at_once(stage, frozen=loss.method == "frozen")
        anchor = Stressed(self._assembly.shells.layers, self._standing.history)
        loads, displacement = self._standing.loads, self._assembly.model.to_local(self._standing.place.displacement)
        for step, (low, high) in stage.stretches():
            assembly, freedom, recession = stage.assembly, stage.freedom, None
            if loss and loss.method == "stepwise":
                if high < 1:
                    assembly = Assembly(metal.model_at(high), self._team, metal.waiting)
                    freedom = Freedom(assembly, freedom.rows, stage.whole)
                recession = Recession(self._assembly.shells.layers, assembly.shells, anchor)
            if recession or not low:
                self._system.assembly = assembly
                # A linear step is expected to be right to the last digit, whatever the tolerance.
                self._system.use(freedom, try_single=not (step.full_newton or step.small_displacement))
            aim = stage.aim_at(high, loads, displacement)
            standing = self._standing._replace(loads=self._standing.loads.on(assembly.present))
            aim = aim._replace(loads=aim.loads.on(assembly.present))
            yield step, (low, high), Balance(self._system, standing, aim, self._linear, recession)

    def _general(self, stage: Stage, step_number: int) -> Iterator[Increment]:
        number = 0
        for step, (low, high), balance in self._balances(stage):
            if number >= step.max_increments:
                raise AnalysisStopped(f"step {step_number} has used all its {step.max_increments} increments")
            corrector, before, earlier = Corrector(balance, step), balance.origin, self._iterations
            step = replace(step, max_increments=step.max_increments - number)
            for found in follow(corrector, step, step_number, (low, high)):
                point, number, self._iterations = found.point, number + 1, earlier + corrector.iterations
                self._work += self._work_between(before.history, point.history)
                self._most_work = max(self._most_work, self._work.sum())
                if balance.viscosity is not None:
                    move = point.since(before)
                    self._damped_work += np.vdot(move.motion, balance.viscosity * move.motion) / move.factor
                before, factor = point, low + (high - low) * point.factor
                reached = point.place, point.history, balance.loads(point.factor), point.force_scale
                self._standing = Standing(*reached, self._standing.fictitious)
                yield Increment(
                    step=step_number,
                    number=number,
                    load_factor=factor,
                    load=balance.load(point) / np.abs(balance.motion).max() if balance.driven else factor,
                    reaction=point.reaction,
                    applied=point.applied,
                    iterations=self._iterations,
                    factorizations=self._system.factorizations,
                    negative_pivots=found.negative_pivots,
                    unstable=found.unstable,
                    snapped=found.snapped,
                    hourglass_share=float(self._work[_STABILISING].sum() / (self._most_work or np.inf)),
                    damping_share=float(self._damped_work / (self._most_work or np.inf)),
                    linear=self._linear,
                    eigenvalue=None,
                    place=point.place,
                    history=point.history,
                    shells=balance.shells(point.factor),
                    present=self._assembly.present,
                )

    def _perturbed(self, stage: Stage, step_number: int) -> Iterator[Increment]:
        base, (rest, _) = Base(self._system, self._standing, self._linear), self._assembly.at_rest()
        if isinstance(stage.step, Buckle):
            responses = list(base.buckle(stage.aim, stage.freedom, stage.mode_freedom, stage.step.modes))
        else:
            responses = [base.respond(stage.aim, stage.freedom)]
        for number, response in enumerate(responses, start=1):
            work = np.einsum("e,ek,ek->k", self._assembly.area, response.history.force, response.history.strain)
            yield Increment(
                step=step_number,
                number=number,
                load_factor=1.0 if response.eigenvalue is None else response.eigenvalue,
                load=1.0,
                reaction=response.reaction,
                applied=response.applied,
                iterations=self._iterations,
                factorizations=self._system.factorizations,
                negative_pivots=response.negative_pivots,
                unstable=response.negative_pivots > 0,
                snapped=False,
                hourglass_share=float(work[_STABILISING].sum() / (work.sum() or np.inf)),
                damping_share=0.0,
                linear=True,
                eigenvalue=response.eigenvalue,
                place=rest._replace(displacement=response.motion),
                history=response.history,
                shells=self._assembly.shells,
                present=self._assembly.present,
            )
