"""Verdicts on properties, judgements of steps, and what a plan is made of."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from asimovian import _html

if TYPE_CHECKING:
    from asimovian._native import Details, _Run

JointState: TypeAlias = dict[str, str | int | bool]
"""The state of each agent that has states, and the value of each variable, such as `Lift.floor`."""

JointAction: TypeAlias = dict[str, str]
"""An action for each agent that acts, or for each player."""

_ROWS_AT_AN_END = 20


class Moment(NamedTuple):
    """One step of a run."""

    state: JointState
    action: JointAction | None
    """`None` if the state itself is at fault, as a dead end is."""


@dataclass(frozen=True)
class Trace:
    """A run: `prefix`, and then `cycle` for ever. It draws itself in Jupyter."""

    prefix: list[Moment]
    cycle: list[Moment]
    """Empty if a finite run shows the fault."""

    @staticmethod
    def _of(run: _Run | None) -> Trace | None:
        return Trace(*([Moment(*it) for it in part] for part in run)) if run else None

    def __str__(self) -> str:
        rows = self._rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def _repr_html_(self) -> str:
        headings, *rows = self._rows()
        return _html.table(headings, rows)

    def _rows(self) -> list[list[str]]:
        """Headings, and then a row for each moment, but for the middle of a long run."""
        moments = self.prefix + self.cycle
        states = list(moments[0].state) if moments else []
        actors = next((list(it.action) for it in moments if it.action), [])
        rows = [
            [
                str(step),
                *(str(state[name]) for name in states),
                *(action[name] if action else "-" for name in actors),
                "",
            ]
            for step, (state, action) in enumerate(moments, 1)
        ]
        if self.cycle:
            rows[-1][-1] = f"back to step {len(self.prefix) + 1}, for ever"
        if len(rows) > 2 * _ROWS_AT_AN_END + 1:
            rows[_ROWS_AT_AN_END:-_ROWS_AT_AN_END] = [["⋮"] * (len(rows[0]) - 1) + [""]]
        return [["step", *states, *(f"{name} does" for name in actors), ""], *rows]


@dataclass(frozen=True)
class Property:
    """A property, and whether the plan has it."""

    name: str
    kind: str
    """Its class, such as `invariance` or `response`."""
    verdict: Literal["holds", "violated"]
    proof: str = field(repr=False)
    """How the verdict was reached, in a few words for people."""
    shortest: bool = field(repr=False)
    """False if a counterexample that would be promised shortest is not known to be."""
    counterexample: Trace | None = field(repr=False)
    """If it is violated, unless its class is `possibly`."""
    witness: Trace | None = field(repr=False)
    """For a `possibly` that holds, the run that it asks for."""


@dataclass(slots=True)
class Judgement:
    """What became of a step. It is true if the step is admitted."""

    outcome: Literal["admitted", "refused", "inapplicable"]
    operator: str | None
    """The paper's name for the step's effect. An inapplicable step has none."""
    violated: str | None
    """The name of a property that a refused step would break, unless it would end the live run."""
    live: bool
    """Whether only the live run would break it. The counterexample starts where that stands."""
    visited: int = field(compare=False, repr=False)
    """How many times a joint state was looked at."""
    _details: Details | _Copied = field(compare=False, repr=False)

    @property
    def admitted(self) -> bool:
        """Whether every property that held before the step holds after it."""
        return self.outcome == "admitted"

    @property
    def methods(self) -> dict[str, str]:
        """How each property was settled. A refusal leaves out those that it did not get to."""
        return dict(self._details.methods())

    @property
    def counterexample(self) -> Trace | None:
        """For a refused step, a run of the plan with it that violates the property."""
        return Trace._of(self._details.counterexample())

    def __bool__(self) -> bool:
        return self.admitted

    def __reduce__(self) -> tuple[Any, ...]:
        copied = _Copied(self._details.methods(), self._details.counterexample())
        return Judgement, (
            self.outcome,
            self.operator,
            self.violated,
            self.live,
            self.visited,
            copied,
        )

    def _repr_html_(self) -> str:
        line = f"refused: it would break {self.violated}" if self.violated else self.outcome
        trace = self.counterexample
        return _html.paragraph(line) + (trace._repr_html_() if trace else "")


@dataclass(frozen=True)
class _Copied:
    """The details of a judgement from another process."""

    _methods: list[tuple[str, str]]
    _counterexample: _Run | None

    def methods(self) -> list[tuple[str, str]]:
        return self._methods

    def counterexample(self) -> _Run | None:
        return self._counterexample


class WaysOut(NamedTuple):
    """The texts of steps to learn in place of one that is refused, where any was found."""

    variant: str | None
    """The safe step that differs from it in the fewest entries."""
    repaired: str | None
    """The whole step, in one block with edits that make it safe."""


class Shield(NamedTuple):
    """A whole shield, as `asimovian shield` prints it."""

    text: str
    """A watcher that blocks exactly the unsafe choices, to be appended to the plan's text."""
    remarks: list[str]
    """How many positions win, and which properties it does not enforce."""


class Agent(NamedTuple):
    """An agent, or one member of a family."""

    name: str
    actions: list[str]
    """In order. A watcher has none."""
    states: list[str]
    """In order. An environment has none."""
    fixed: bool


class Variable(NamedTuple):
    """A `var`."""

    name: str
    """With its owner's, such as `Robot[0].cell`."""
    values: range | None
    """`None` for a `bool`."""
