"""Steps that are built as data, which saves a learner from writing and parsing text."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, SupportsIndex, TypeAlias

Given: TypeAlias = Mapping[str, Any]
"""A state or an action for some agents, and an integer or a boolean for some variables."""

State: TypeAlias = str | Given
"""An agent's state by its name, or a joint state."""


@dataclass(frozen=True)
class Guard:
    """A set of situations, built by the static methods and with `&`, `|` and `~`.

    >>> quiet = Guard.does("I", "receive") & ~Guard.does("L", "transmit")
    """

    _terms: tuple[tuple[object, ...], ...]

    @staticmethod
    def does(agent: str, action: str) -> Guard:
        """`agent.action`."""
        return Guard((("does", agent, action),))

    @staticmethod
    def is_in(agent: str, state: str) -> Guard:
        """`agent is state`."""
        return Guard((("is_in", agent, state),))

    @staticmethod
    def equals(variable: str, value: SupportsIndex) -> Guard:
        """`variable == value`."""
        return Guard.in_range(variable, value, value)

    @staticmethod
    def in_range(variable: str, low: SupportsIndex, high: SupportsIndex) -> Guard:
        """`variable in low..high`, both ends included."""
        return Guard((("in_range", variable, low, high),))

    @staticmethod
    def at(state: Given) -> Guard:
        """Each agent and variable that `state` names is as it says."""
        return Guard((("at", dict(state)),))

    def __and__(self, other: Guard) -> Guard:
        return self._join(other, "&") if isinstance(other, Guard) else NotImplemented

    def __or__(self, other: Guard) -> Guard:
        return self._join(other, "|") if isinstance(other, Guard) else NotImplemented

    def __invert__(self) -> Guard:
        return Guard((*self._terms, ("~",)))

    def __bool__(self) -> bool:
        raise TypeError("guards are joined with `&`, `|` and `~`, not with `and`, `or` and `not`")

    def _join(self, other: Guard, connective: str) -> Guard:
        return Guard((*self._terms, *other._terms, (connective,)))


class _Parts(NamedTuple):
    kind: str
    agent: str
    operands: tuple[object, ...]
    guard: tuple[tuple[object, ...], ...] = ()
    assignments: tuple[tuple[str, bool, SupportsIndex], ...] = ()


@dataclass(frozen=True)
class Edit:
    """One edit of the table of `agent`, which is `Edit.JOINT` for the joint plan.

    It concerns every situation, unless `on` narrows it. A list of edits is one step.

    >>> linger = Edit.stay("Door", "AJAR", "SHUT").on(Guard.does("Key", "turn"))
    """

    JOINT = "joint"

    _parts: _Parts

    @staticmethod
    def delete(agent: str, source: State, target: State) -> Edit:
        """`delete source -> target`, or with a guard `specialize`."""
        return Edit(_Parts("delete", agent, (source, target)))

    @staticmethod
    def add(agent: str, source: State, target: State) -> Edit:
        """`add source -> target`, which is also `generalize`."""
        return Edit(_Parts("add", agent, (source, target)))

    @staticmethod
    def redirect(agent: str, source: State, target: State, new_target: State) -> Edit:
        """`move source -> target to new_target`."""
        return Edit(_Parts("redirect", agent, (source, target, new_target)))

    @staticmethod
    def stay(agent: str, source: State, target: State) -> Edit:
        """`stay source -> target`."""
        return Edit.redirect(agent, source, target, source)

    @staticmethod
    def goto(agent: str, state: State, target: State) -> Edit:
        """`change state goto target`."""
        return Edit(_Parts("goto", agent, (state, target)))

    @staticmethod
    def block(agent: str, state: State) -> Edit:
        """`change state block`."""
        return Edit(_Parts("block", agent, (state,)))

    @staticmethod
    def delete_action(agent: str, action: str, state: str | None = None) -> Edit:
        """`delete action a in state`, or in every state. It takes no guard."""
        return Edit(_Parts("delete_action", agent, (action, state)))

    @staticmethod
    def add_action(agent: str, action: str, state: str, target: str) -> Edit:
        """`add action a in state { else goto target; }`."""
        return Edit(_Parts("add_action", agent, (action, state, target)))

    def on(self, guard: Guard) -> Edit:
        """This edit, narrowed to the situations within `guard`."""
        if not isinstance(guard, Guard):
            raise TypeError(f"`on` takes a Guard, not {guard!r}; a step may also be all text")
        narrowed = Guard(self._parts.guard) & guard if self._parts.guard else guard
        return Edit(self._parts._replace(guard=narrowed._terms))

    def set(self, variable: str, value: SupportsIndex) -> Edit:
        """This edit with `do variable := value`. It goes with `add`, `goto` and `add_action`."""
        return self._assign(variable, False, value)

    def increase(self, variable: str, amount: SupportsIndex) -> Edit:
        """This edit with `do variable := variable + amount`, which its guard must keep in range."""
        return self._assign(variable, True, amount)

    def _assign(self, variable: str, is_relative: bool, value: SupportsIndex) -> Edit:
        assignments = (*self._parts.assignments, (variable, is_relative, value))
        return Edit(self._parts._replace(assignments=assignments))
