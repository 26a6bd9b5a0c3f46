"""The plans that the tests share."""

from pathlib import Path

import pytest

import asimovian

EXAMPLES = Path(__file__).parents[3] / "examples"
CLIFF = EXAMPLES / "cliff.plan"
LAKE = EXAMPLES / "lake.plan"

DOOR = """
agent Door {
    actions open, close;
    var opened: 0..3 = 0;
    var creaks: bool = false;
    initial state SHUT {
        on open & Key.turn goto AJAR do opened := min(opened + 1, 3);
        on close goto SHUT;
        else block;
    }
    state AJAR { allow close; else goto SHUT; }
}
agent Key { actions turn, rest; }
property Locked: never (Door.open & Key.rest);
property Closes: Door.open ~> Door.close within 2;
reward Door.open: 1;
"""

# It takes far longer to check than any test waits.
ENDLESS = """
agent Counter {
    actions left, right;
    var x: 0..<1000000000 = 0;
    var y: 0..<1000000000 = 0;
    initial state ON {
        on left do x := (x + 1) % 1000000000;
        else do y := (y + 1) % 1000000000;
    }
}
"""


@pytest.fixture
def door() -> asimovian.Plan:
    return asimovian.loads(DOOR, name="door.plan")


@pytest.fixture
def cliff() -> asimovian.Plan:
    return asimovian.load(CLIFF)


@pytest.fixture
def lake() -> asimovian.Plan:
    return asimovian.load(LAKE)
