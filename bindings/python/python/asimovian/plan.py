"""A verified plan, and all that can be asked of it."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable
from os.path import commonprefix
from typing import TYPE_CHECKING, Any, TypeAlias

from asimovian import _html
from asimovian._source import Source, limits
from asimovian.edits import Edit, Given
from asimovian.errors import Diagnostic, Error, TooLargeError
from asimovian.results import (
    Agent,
    JointAction,
    JointState,
    Judgement,
    Property,
    Shield,
    Trace,
    Variable,
    WaysOut,
)
from asimovian.revisions import Diff, Monitor

if TYPE_CHECKING:
    from asimovian._native import Session, _Limits

Step: TypeAlias = str | Edit | Iterable[Edit]
"""A step's text, with or without `learn`; an edit; or several, which are kept or dropped whole."""

Names: TypeAlias = str | Iterable[str]
"""One agent or family, or several."""

_MOST_LISTED = 100_000


class Plan:
    """A verified plan that admits or refuses each learning step. `load` and `loads` make one.

    A call that raises leaves the plan and any live run as they were. Long calls release the GIL
    and answer Ctrl-C. Threads that share a plan take turns; give each a `fork` to use every core.
    A plan pickles with its included files, its steps and its live run, and is verified again
    where it is unpickled.
    """

    _session: Session
    _source: Source
    _limits: _Limits
    file_steps: list[Judgement]
    """What became of each step in the plan's file."""

    def __init__(self) -> None:
        raise TypeError("a Plan is made by `asimovian.load` or `asimovian.loads`")

    @property
    def holds(self) -> bool:
        """Whether the plan now has every property."""
        return self._session.holds()

    @property
    def properties(self) -> list[Property]:
        """Each property, with its verdict on the plan as it is now."""
        return [
            Property(name, kind, verdict, proof, shortest, Trace._of(runs[0]), Trace._of(runs[1]))
            for name, kind, verdict, proof, shortest, runs in self._session.properties()
        ]

    @property
    def warnings(self) -> list[Diagnostic]:
        """What the plan's text was warned of."""
        return [Diagnostic(*fields) for fields in self._session.warnings()]

    @property
    def agents(self) -> list[Agent]:
        """The agents, in file order."""
        return [Agent(*fields) for fields in self._session.agents()]

    @property
    def variables(self) -> list[Variable]:
        """The variables, in file order."""
        return [
            Variable(name, range(ends[0], ends[1] + 1) if ends else None)
            for name, ends in self._session.variables()
        ]

    @property
    def steps(self) -> list[str]:
        """The texts of the kept steps, the file's included, in order."""
        return self._session.steps()

    def audit(self) -> None:
        """Check the evidence for each verdict again, as `asimovian check --audit` does."""
        self._session.audit()

    def learn(self, step: Step) -> Judgement:
        """Judge a step, and keep it if it is admitted. One written with `refuse` is only judged."""
        return Judgement(*self._session.learn(step if isinstance(step, str) else _parts(step)))

    def try_step(self, step: Step) -> Judgement:
        """Judge a step, and do not keep it."""
        return Judgement(*self._session.try_step(step if isinstance(step, str) else _parts(step)))

    def revise(self, text: str) -> Judgement:
        """Judge the agents in `text` in place of their namesakes, and keep them if admitted.

        They may have other states, actions and variables, but must keep each name that the rest
        of the plan reads. It is a step like any other, and can be undone.
        """
        return Judgement(*self._session.revise(text, True))

    def try_revision(self, text: str) -> Judgement:
        """Judge a revision, and do not keep it."""
        return Judgement(*self._session.revise(text, False))

    def diff(self, new: Plan) -> Diff:
        """Judge the agents of `new` by this plan's properties, as this plan states them."""
        return Diff._of(self._session.diff(new._session))

    def monitor(self) -> Monitor:
        """A monitor of the plan as it is now, for checking what really ran."""
        return Monitor(self._session.monitor(), frozenset(agent.name for agent in self.agents))

    def undo(self) -> Judgement:
        """Take back the last kept step, be it one of the file's. A live run can refuse that."""
        return Judgement(*self._session.undo())

    def start(self, state: Given | None = None) -> JointState:
        """Begin a live run in any joint state, by default the first initial one, and return that.

        Until `stop`, a step must also keep every property for every way that this run can go on.
        A variable that `state` leaves out has its first initial value.
        """
        return self._session.start(state)

    @property
    def position(self) -> JointState | None:
        """Where the live run stands, if there is one."""
        return self._session.position()

    def options(self, limit: int | None = None) -> list[JointAction]:
        """The joint actions that the live run may take now, or the first `limit` of them."""
        return _listed(self._session.options, limit)

    def act(self, action: Given, state: Given | None = None) -> JointState:
        """Take a step of the live run, and return the state that it leads to.

        Args:
            action: What the agents do. It may leave some out.
            state: Any part of the state that was observed next.

        Raises:
            DepartureError: No enabled joint action fits.
            MismatchError: Those that fit lead to different positions.
        """
        return self._session.act(action, {} if state is None else state)

    def stop(self) -> None:
        """End the live run."""
        self._session.stop()

    def safe(
        self, players: Names = (), *, state: Given | None = None, limit: int | None = None
    ) -> list[JointAction]:
        """The choices after which no move of the world can force a violation.

        Args:
            players: Who chooses. By default, every agent that acts and is not `fixed`.
            state: Where a run begins, if they are not for the live run.
            limit: The most that are wanted.
        """
        return _listed(lambda most: self._session.safe(_names(players), state, most), limit)

    def shield(self, players: Names = ()) -> Shield:
        """The whole shield as one more agent. `LosingError` shows how an initial state loses."""
        return Shield(*self._session.shield(_names(players)))

    def repair(self, agents: Names = (), *, restrict: bool = False) -> list[str]:
        """The texts of steps after which every property holds, to be learned in order.

        Args:
            agents: The only ones that may be edited, if any are named.
            restrict: Whether to do no more than give up actions.
        """
        return self._session.repair(_names(agents), restrict)

    def explain(self, step: str) -> str | None:
        """The error that `asimovian check` would print for `step`, if any. The step is not kept."""
        return self._session.explain(step)

    def ways_out(self, step: Step, agents: Names = ()) -> WaysOut:
        """What could be learned instead of `step`, which the plan refuses."""
        given = step if isinstance(step, str) else _parts(step)
        return WaysOut(*self._session.ways_out(given, _names(agents)))

    def mean_reward(self) -> float:
        """The long-run mean reward per step, by the plan's `reward`s."""
        return self._session.mean_reward()

    def evolve(
        self,
        fitness: Callable[[Plan], float] | None = None,
        *,
        seed: int = 0,
        generations: int | None = None,
        population: int | None = None,
        random: bool = False,
    ) -> int:
        """Learn, as one step, the way to the fittest plan that evolution finds.

        Args:
            fitness: Higher is better, and the default is `mean_reward`. It sees only plans that
                have every property.
            seed: The same seed gives the same plan.
            generations: How many are bred, unless the time runs out first.
            population: How many plans are kept.
            random: Whether to begin with random plans in place of this one.

        Returns:
            How many generations were bred.
        """
        measure = None if fitness is None else lambda session: fitness(self._with(session))
        return self._session.evolve(measure, seed, (generations, population), random)

    def to_text(self) -> str:
        """The plan's text with the kept steps folded in, as `asimovian apply` prints it."""
        return self._session.to_text()

    def to_svg(self) -> str:
        """A picture of the agents as they are now."""
        return self._session.to_svg()

    def fork(self) -> Plan:
        """A copy that goes its own way, made in constant time. So are `copy` and `deepcopy`."""
        return self._with(self._session.fork())

    def set_limits(self, *, timeout: float | None = None, max_memory: int | None = None) -> None:
        """Give each call from now on `timeout` seconds, and the proofs `max_memory` bytes."""
        wanted = limits(timeout, max_memory)
        self._session.set_limits(wanted)
        self._limits = wanted

    def cancel(self) -> None:
        """Have the call that another thread is in raise `StoppedError`."""
        self._session.cancel()

    @property
    def progress(self) -> int:
        """Roughly how many states have been visited so far. Any thread may ask at any time."""
        return self._session.progress()

    def __copy__(self) -> Plan:
        return self.fork()

    def __deepcopy__(self, memo: dict[int, Any]) -> Plan:
        return self.fork()

    def __reduce__(self) -> tuple[Any, ...]:
        still = self._session.fork()
        still.set_limits((None, None))
        return Plan._restore, (self._source, self._limits, still.steps(), still.run_snapshot())

    def __repr__(self) -> str:
        violated = ", ".join(it.name for it in self.properties if it.verdict != "holds")
        verdict = f"violates {violated}" if violated else "every property holds"
        return f"<Plan {self._source.name}: {verdict}>"

    def _repr_html_(self) -> str:
        rows = [(it.name, it.kind, it.verdict) for it in self.properties]
        picture = _html.paragraph("The agents are too large to draw.")
        with contextlib.suppress(TooLargeError):
            picture = "<svg" + self.to_svg().partition("<svg")[2]
        return _html.table(("property", "class", "verdict"), rows) + picture

    def _with(self, session: Session) -> Plan:
        plan = object.__new__(Plan)
        vars(plan).update(vars(self), _session=session)
        return plan

    @staticmethod
    def _load(source: Source, limits: _Limits) -> Plan:
        plan = object.__new__(Plan)
        plan._session, judged, plan._source = source.load(limits)
        plan._limits, plan.file_steps = limits, [Judgement(*it) for it in judged]
        return plan

    @staticmethod
    def _restore(source: Source, limits: _Limits, steps: list[str], run: list[int] | None) -> Plan:
        # The limits are those of one call, and this is many.
        plan = Plan._load(source, (None, None))
        own = plan.steps
        shared = len(commonprefix([own, steps]))
        for _ in own[shared:]:
            plan.undo()
        for step in steps[shared:]:
            if not (plan.learn if step.startswith("learn") else plan.revise)(step):
                raise Error(f"the pickled plan does not admit its own step: {step}")
        if run is not None:
            plan._session.resume_run(run)
        plan._session.set_limits(limits)
        plan._limits = limits
        return plan


def _parts(step: Edit | Iterable[Edit]) -> list[tuple[object, ...]]:
    if isinstance(step, Edit):
        return [step._parts]
    edits = list(step) if isinstance(step, Iterable) else [step]
    if not all(isinstance(edit, Edit) for edit in edits):
        raise TypeError(f"a step is a text, an Edit or a list of Edits, not {step!r}")
    return [edit._parts for edit in edits]


def _names(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _listed(first: Callable[[int], list[JointAction]], limit: int | None) -> list[JointAction]:
    if limit is not None and not 0 <= limit <= _MOST_LISTED:
        raise ValueError(f"`limit` is from 0 to {_MOST_LISTED:,}, and cannot be {limit}")
    listed = first(_MOST_LISTED + 1 if limit is None else limit)
    if len(listed) > _MOST_LISTED:
        raise TooLargeError(f"there are more than {_MOST_LISTED:,}; give a `limit`")
    return listed
