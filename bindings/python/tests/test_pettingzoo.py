"""The shield around PettingZoo's rock, paper, scissors."""

import itertools
import pickle
from typing import Any

import pytest
from pettingzoo.classic.rps import rps
from pettingzoo.test import parallel_api_test

import asimovian
from asimovian.pettingzoo import Shielded

ROCK, PAPER, SCISSORS = range(3)
PLAYERS = {"player_1": "Player[1]", "player_0": "Player[0]"}
GAME = """
agent Player[p in 0..1] { actions rock, paper, scissors; }
let hand(p) = Player[p].rock ? 0 : Player[p].paper ? 1 : 2;

fixed agent Table {
    var last[p in 0..1]: 0..3 = 3;
    initial state PLAYING { else do last[p in 0..1] := hand(p); }
}

property Decided: never hand(0) == hand(1);
property Varied: never hand(0) == Table.last[0];
"""


def observe(seen: dict[str, Any]) -> dict[str, Any]:
    return {"Table.last[0]": seen["player_1"], "Table.last[1]": seen["player_0"]}


def game(agents: dict[str, str] = PLAYERS, **options: Any) -> Shielded:
    env = rps.parallel_env(max_cycles=options.pop("rounds", 15))
    return Shielded(env, asimovian.loads(GAME), agents, **{"observe": observe, **options})


def hands(first: int, second: int) -> dict[str, int]:
    return {"player_0": first, "player_1": second}


def test_pettingzoo_accepts_the_wrapper() -> None:
    parallel_api_test(game(), num_cycles=100)


def test_actions_that_are_safe_alone_are_judged_together() -> None:
    env = game()
    _, infos = env.reset(seed=0)
    assert [infos[it]["action_mask"].tolist() for it in PLAYERS] == [[1, 1, 1]] * 2
    _, rewards, _, _, infos = env.step(hands(ROCK, ROCK))
    assert sorted(info["shielded"] for info in infos.values()) == [False, True]
    assert sorted(rewards.values()) == [-1, 1]
    first = infos["player_0"]["action"]
    assert env.action_masks()["player_0"].tolist() == [hand != first for hand in range(3)]

    strict = game(on_unsafe="raise")
    strict.reset()
    with pytest.raises(asimovian.UnsafeActionError, match=r"Player\[0\].paper & Player\[1\].paper"):
        strict.step(hands(PAPER, PAPER))


def test_no_round_is_drawn_and_as_few_hands_change_as_can() -> None:
    env, last = game(rounds=100), None
    env.reset(seed=0)
    for wanted in [*itertools.product(range(3), repeat=2)] * 10:
        safe = [it for it in itertools.permutations(range(3), 2) if it[0] != last]
        fewest = min((a != wanted[0]) + (b != wanted[1]) for a, b in safe)
        _, rewards, _, _, infos = env.step(hands(*wanted))
        last = infos["player_0"]["action"]
        assert (last, infos["player_1"]["action"]) in safe and rewards["player_0"] != 0
        assert sum(info["shielded"] for info in infos.values()) == fewest


def test_one_player_alone_loses_to_the_other() -> None:
    with pytest.raises(asimovian.LosingError, match="`Decided`"):
        game({"player_0": "Player[0]"}).reset()


def test_what_does_not_fit_is_named() -> None:
    with pytest.raises(asimovian.MismatchError, match="'player_2' is not a player"):
        game({"player_2": "Player[0]"})
    with pytest.raises(asimovian.MismatchError, match=r"Discrete\(5\), but `Player\[1\]` has 3"):
        Shielded(rps.parallel_env(num_actions=5), asimovian.loads(GAME), PLAYERS, observe=observe)
    swapped = game(actions={"player_1": ["paper", "rock", "scissors"]})
    swapped.reset()
    with pytest.raises(asimovian.MismatchError, match="'player_1' has no action"):
        swapped.step({"player_0": ROCK})
    with pytest.raises(asimovian.DepartureError, match=r"step 1, .*`Table.last\[1\]` is 0"):
        swapped.step(hands(SCISSORS, ROCK))


def test_the_wrapper_pickles() -> None:
    env = game(observe=lambda seen: observe(seen))
    twin = pickle.loads(pickle.dumps(env))
    twin.reset()
    twin.step(hands(ROCK, PAPER))
    assert twin.position == {"Table": "PLAYING", "Table.last[0]": ROCK, "Table.last[1]": PAPER}
