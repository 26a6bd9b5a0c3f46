"""A plan's calls, as a user makes them."""

import copy
import doctest
import importlib
import pickle
import re
import subprocess
import sys
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import CLIFF, EXAMPLES

import asimovian
from asimovian import Edit, Guard, Plan

FORCE = "Door: add SHUT -> AJAR on open & Key.rest;"
LINGER = "Door: stay AJAR -> SHUT on Key.turn & opened == 0;"


def test_a_refusal_is_explained_as_the_command_would(door: Plan) -> None:
    assert "this step would break `Locked`" in (door.explain(FORCE) or "")
    assert door.explain("Door: change SHUT on close goto SHUT;") is None
    assert not door.steps


def test_steps_are_judged_kept_and_undone(door: Plan) -> None:
    refused = door.learn(FORCE)
    assert (refused.outcome, refused.violated, bool(refused)) == ("refused", "Locked", False)
    start: dict[str, str | int | bool] = {"Door": "SHUT", "Door.opened": 0, "Door.creaks": False}
    assert refused.counterexample == asimovian.Trace(
        [asimovian.Moment(start, {"Door": "open", "Key": "rest"})], []
    )
    assert refused.counterexample.prefix[0].state["Door.creaks"] is False
    assert door.try_step(LINGER).admitted and door.steps == []
    admitted = door.learn(LINGER)
    assert (admitted.outcome, admitted.violated, admitted.counterexample) == (
        "admitted",
        None,
        None,
    )
    assert set(admitted.methods) == {"Locked", "Closes"}
    assert door.learn(LINGER).outcome == "inapplicable"
    assert door.steps == [f"learn {LINGER}"]
    assert asimovian.loads(door.to_text()).learn(LINGER).outcome == "inapplicable"
    assert door.undo().admitted and door.holds
    door.audit()
    with pytest.raises(asimovian.Error, match="no step to undo"):
        door.undo()


def test_edits_are_the_steps_that_their_texts_are(door: Plan) -> None:
    turn, first = Guard.does("Key", "turn"), Guard.equals("opened", np.int8(0))
    for edit, text in [
        (Edit.stay("Door", "AJAR", "SHUT").on(turn).on(first), LINGER),
        (Edit.add("Door", "SHUT", "AJAR").on(Guard.does("Door", "open") & ~turn), FORCE),
        (Edit.delete("Door", "SHUT", "AJAR"), "Door: delete SHUT -> AJAR;"),
        (Edit.delete_action("Door", "open"), "Door: delete action open;"),
        (
            Edit.block("Door", "SHUT").on(turn | first),
            "Door: change SHUT on turn | opened == 0 block;",
        ),
        (
            Edit.goto("Door", "AJAR", "SHUT")
            .on(Guard.at({"Door.opened": 1}))
            .increase("opened", 2),
            "Door: change AJAR on opened == 1 goto SHUT do opened := opened + 2;",
        ),
        (
            Edit.add_action("Door", "open", "AJAR", "SHUT").on(turn).set("creaks", True),
            "Door: add AJAR -> SHUT on open & turn do creaks := true;",
        ),
    ]:
        built, written = door.fork(), door.fork()
        one, other = built.learn([pickle.loads(pickle.dumps(edit))]), written.learn(text)
        assert (one.outcome, one.violated) == (other.outcome, other.violated), text
        assert one.outcome != "inapplicable"
        if one.admitted:
            assert {built.learn(text).operator, written.learn(edit).operator} <= {None, "none"}, (
                text
            )


def test_a_live_run_takes_steps_that_are_known_in_part(lake: Plan) -> None:
    assert lake.position is None
    lake.start({"Ice": "FROZEN", "Ice.x": np.int64(1), "Ice.y": 1})
    assert len(lake.options()) == 12 and len(lake.options(limit=5)) == 5
    down = {"Skater": "go[1]"}
    with pytest.raises(asimovian.MismatchError, match="`Ice.x` can be 0 or 1 or 2 next"):
        lake.act(down)
    with pytest.raises(asimovian.DepartureError, match="`Ice.y` is 0, but .* only be 1 or 2"):
        lake.act(down, {"Ice.y": 0})
    assert (
        lake.act(down, {"Ice.x": 2}) == lake.position == {"Ice": "FROZEN", "Ice.x": 2, "Ice.y": 1}
    )
    lake.stop()
    assert lake.position is None


def test_the_shield_is_asked_and_written_out(cliff: Plan) -> None:
    above = {"Ground": "ON", "Ground.x": 5, "Ground.y": 2}
    assert [it["Walker"] for it in cliff.safe("Walker", state=above)] == ["up", "right", "left"]
    assert not cliff.holds
    assert asimovian.loads(cliff.to_text() + cliff.shield().text).holds
    doomed = asimovian.loads(cliff.to_text() + "property Stays: never Ground.x == 1;")
    with pytest.raises(asimovian.LosingError, match="can force a violation of `Arrives`"):
        doomed.shield()


def test_searches_give_steps_to_learn(door: Plan) -> None:
    oven = asimovian.loads(
        "agent Oven { actions bake, burn; initial state HOT { else goto HOT; } }"
        "property Edible: never burn; reward bake: 2;"
    )
    assert all(oven.learn(step) for step in oven.repair("Oven")) and oven.holds
    assert oven.mean_reward() == 2
    rovers = asimovian.load(EXAMPLES / "rovers.plan")
    assert [it.outcome for it in rovers.file_steps].count("refused") == 2
    ways = rovers.ways_out("L: stay PAUSING -> RECEIVING;")
    assert rovers.learn(ways.variant or ways.repaired or "")


def test_evolution_calls_back_and_an_exception_there_changes_nothing() -> None:
    plan = asimovian.loads(
        "agent A { actions rest, work, cheat; initial state S { allow rest; else goto S; } }"
        "property Honest: never cheat; reward work: 1; reward cheat: 5;"
    )
    seen: list[bool] = []

    def fragile(candidate: Plan) -> float:
        seen.append(candidate.holds)
        return candidate.mean_reward() / (len(seen) < 10)

    with pytest.raises(ZeroDivisionError):
        plan.evolve(fragile, seed=7, generations=20)
    assert seen == [True] * 10 and plan.steps == []
    with pytest.raises(RuntimeError, match="busy"):
        plan.evolve(lambda _: plan.mean_reward())
    assert plan.evolve(seed=7, generations=20) == 20
    assert pickle.loads(pickle.dumps(plan)).mean_reward() == plan.mean_reward() == 1


def test_errors_carry_their_rendered_diagnostics(door: Plan) -> None:
    with pytest.raises(asimovian.InvalidError) as raised:
        door.learn("Door: delete SHUT -> AJRA;")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.diagnostics[0].code, error.diagnostics[0].column) == ("unknown-state", 22)
    assert "Door: delete SHUT -> AJRA;" in str(error) and "^^^^" in str(error)
    with pytest.raises(asimovian.InvalidError, match="HEIGHT"):
        asimovian.load(CLIFF, constants={"HIEGHT": 3})
    with pytest.raises(FileNotFoundError):
        asimovian.load("no such.plan")


@pytest.mark.parametrize(
    "junk", [None, 1.5, -1, 10**30, b"\xff", "\ud800", "\0", [None], {1: 2}, {"Dor": []}, object()]
)
def test_no_argument_gets_past_an_exception(door: Plan, junk: Any) -> None:
    door.start()
    before = door.position, door.to_text()
    calls: list[Any] = [
        door.learn,
        door.act,
        door.ways_out,
        door.shield,
        asimovian.loads,
        lambda it: door.act({"Door": "close"}, {"Door.opened": it}),
        lambda it: door.start({"Door": it}),
        lambda it: door.safe([it]),
        lambda it: door.learn(Edit.goto("Door", "SHUT", "SHUT").set("opened", it)),
        lambda it: door.learn(Edit.block("Door", it).on(Guard.does(it, it))),
        lambda it: door.learn(Edit(it)),
        lambda it: door._session.resume_run([it]),
    ]
    for call in calls:
        with pytest.raises((asimovian.Error, TypeError, ValueError, OverflowError)):
            call(junk)
    assert (door.position, door.to_text()) == before


def test_a_pickle_has_the_includes_the_steps_and_the_live_run(door: Plan, tmp_path: Path) -> None:
    (tmp_path / "door.plan").write_text(door.to_text())
    (tmp_path / "main.plan").write_text(f'include "door.plan"; const N = 1; learn {LINGER}')
    plan = asimovian.load(tmp_path / "main.plan", constants={"N": 2})
    (tmp_path / "door.plan").unlink()
    assert plan.undo() and plan.learn(
        Edit.block("Door", "SHUT").on(Guard.equals("opened", 0) & Guard.does("Door", "close"))
    )
    plan.start()
    plan.act({"Door": "open"})
    twin = pickle.loads(pickle.dumps(plan))
    assert (twin.steps, twin.position) == (plan.steps, plan.position)
    assert twin._session.run_snapshot() == plan._session.run_snapshot()
    assert twin.try_step(FORCE) == pickle.loads(pickle.dumps(plan.try_step(FORCE)))
    assert twin.undo() and twin.steps == [] != plan.steps


def test_copies_go_their_own_way(door: Plan) -> None:
    twins = [door.fork(), copy.copy(door), copy.deepcopy(door)]
    assert all(twin.learn(LINGER) for twin in twins) and door.steps == []


def test_plans_and_traces_draw_themselves(door: Plan) -> None:
    drawn = ElementTree.fromstring(f"<div>{door._repr_html_()}</div>")
    assert [part.tag.rpartition("}")[2] for part in drawn] == ["table", "svg"]
    assert {"Locked", "SHUT", "AJAR"} <= {text.strip() for text in drawn.itertext()}
    odd = asimovian.loads(
        'agent A { actions "<b>"; initial state S { else goto S; } } property P: never "<b>";'
    )
    trace = odd.properties[0].counterexample
    assert trace and list(ElementTree.fromstring(trace._repr_html_()).itertext())[-1] == "<b>"
    assert str(trace) == "step  A  A does\n1     S  <b>"


def test_every_call_of_the_rust_session_is_here_and_documented() -> None:
    sources = "".join(path.read_text() for path in (EXAMPLES.parent / "src" / "api").glob("*.rs"))
    blocks = "".join(re.findall(r"^impl Session \{$.*?^\}$", sources, re.DOTALL | re.MULTILINE))
    calls = set(re.findall(r"(?<!hidden\)\]\n)    pub fn (\w+)", blocks))
    # `loads`, `set_limits`, `act` with a state, the wrappers, and `to_svg`.
    elsewhere = {"load", "set_budget", "observe", "episode", "drawing"}
    assert len(calls) > 20
    documented = {name for name, member in vars(Plan).items() if member.__doc__}
    assert calls - elsewhere - documented == set()


@pytest.mark.parametrize("module", ["asimovian", "asimovian.edits"])
def test_the_docstrings_are_true(module: str) -> None:
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert failed == 0 < attempted


def test_importing_needs_nothing_else() -> None:
    script = "import sys, asimovian; print({'numpy', 'gymnasium', 'pettingzoo'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
