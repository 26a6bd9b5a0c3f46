"""Revisions, comparisons and logs."""

import pickle
import runpy
from pathlib import Path

import pytest

import asimovian

DOOR = """agent Door {
    actions open, close;
    var opened: 0..3 = 0;
    var creaks: bool = false;
    initial state SHUT {
        on open & Key.turn goto AJAR do opened := 1;
        on close goto SHUT;
        else block;
    }
    state AJAR { allow close; else goto SHUT; }
}
agent Key { actions turn, rest; }
property Locked: never (Door.open & Key.rest);
property Closes: Door.open ~> Door.close within 2;
"""
STICKY = """// It sticks.
agent Door {
    actions open, close, kick;
    var kicks: 0..1 = 0;
    initial state STUCK { on kick goto SHUT do kicks := 1; else block; }
    state SHUT { on open & Key.turn goto AJAR; on close goto SHUT; else block; }
    state AJAR { allow close; else goto SHUT; }
}
"""


def test_a_revision_is_judged_pickled_and_undone() -> None:
    plan = asimovian.loads(DOOR)
    refusal = plan.revise(STICKY.replace("open & Key.turn", "open"))
    assert (refusal.operator, refusal.violated) == ("revision", "Locked")
    assert refusal.counterexample
    assert refusal.counterexample.prefix[1].state == {"Door": "SHUT", "Door.kicks": 1}
    assert plan.try_revision(STICKY) and plan.to_text() == DOOR

    plan.start({"Door": "SHUT"})
    lost = plan.revise(STICKY.replace("SHUT", "CLOSED"))
    assert (lost.outcome, lost.violated, lost.live) == ("refused", None, True)
    assert plan.revise(STICKY) and plan.learn("Door: new state GONE { else block; }")
    copy = pickle.loads(pickle.dumps(plan))
    assert (copy.to_text(), copy.position) == (plan.to_text(), {"Door": "SHUT", "Door.kicks": 0})
    assert copy.undo() and copy.undo() and copy.to_text() == DOOR
    with pytest.raises(asimovian.InvalidError, match="only agents"):
        plan.revise("property Locked: true;")


def test_a_diff_judges_by_the_old_text() -> None:
    weaker = DOOR.replace("open & Key.turn goto", "open goto").replace("Key.rest)", "Door.close)")
    old, new = asimovian.loads(DOOR), asimovian.loads(weaker)
    diff = old.diff(new)
    assert new.holds and old.diff(old) and not diff
    assert diff.properties[0][:3] == ("Locked", "holds", "violated")
    assert diff.only_new and diff.only_new.prefix[0].action == {"Door": "open", "Key": "rest"}
    assert diff.changes == ["changed property Locked", "changed state SHUT of Door"]


def test_a_monitor_takes_steps_and_files(tmp_path: Path) -> None:
    plan = asimovian.loads(DOOR)
    monitor = plan.monitor()
    state = {"Door": "SHUT", "Door.opened": 0.0, "Door.creaks": False}
    assert monitor.observe({"state": state, "action": {"Door": "open"}, "time": 3, "Key": None})
    assert (monitor.findings[1], monitor.ignored) == (("Closes", "pending", 1), ["time"])
    with pytest.raises(asimovian.LogError, match="line 2: `Door` has no action `slam`"):
        monitor.observe({"Door": "slam"})
    assert not monitor.observe({"Door.opened": 2})
    assert monitor.departure and monitor.departure.line == monitor.steps == 2

    (tmp_path / "log.csv").write_text("Door;Key\r\nopen;turn\r\nclose;\r\n", encoding="utf-16")
    assert plan.monitor().read(tmp_path / "log.csv")
    with pytest.raises(FileNotFoundError):
        plan.monitor().read(tmp_path / "none.csv")


def test_the_assistant_is_refused_until_it_behaves(capsys: pytest.CaptureFixture[str]) -> None:
    runpy.run_path(str(Path(__file__).parents[1] / "examples" / "rewrites.py"), run_name="__main__")
    sections = [it.splitlines()[1:] for it in capsys.readouterr().out.split("## ")[1:]]
    assert [it[0] for it in sections[:5]] == [
        "refused: this run would break Approved",
        "error: a revision holds only agents",
        "error: `Assistant` has no action `delete`",
        "refused: this run would break Reports",
        "admitted",
    ]
    assert sections[6][0] == "ok" and "Approved is violated from line 4" in sections[7]
