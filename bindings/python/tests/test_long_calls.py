"""Limits, threads and Ctrl-C, in the library and in the command."""

import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from conftest import CLIFF, ENDLESS

import asimovian

COMMAND = Path(sys.executable).with_name("asimovian")
# It is violated at the first step, so the plan loads at once and only its shield is endless.
SHIELDED = ENDLESS + "property Right: never (left & x == 0 & y == 0);"
LOADED = ENDLESS + "property Returns: always possibly (x == 0 & y == 0);"
START = {"Counter": "ON"}


def test_a_limit_ends_a_call_and_the_plan_goes_on() -> None:
    with pytest.raises(asimovian.OutOfTimeError):
        asimovian.loads(LOADED, engine="explicit", timeout=0.1)
    plan = asimovian.loads(SHIELDED, engine="explicit", max_memory=1 << 20)
    with pytest.raises(asimovian.OutOfMemoryError):
        plan.safe(state=START)
    plan.set_limits(timeout=0.1)
    with pytest.raises(TimeoutError):
        plan.safe(state=START)
    plan.set_limits()
    assert plan.start()["Counter.x"] == 0


def test_another_thread_runs_meanwhile_and_can_cancel() -> None:
    plan = asimovian.loads(SHIELDED, engine="explicit", timeout=60)
    before = plan.progress
    with ThreadPoolExecutor() as pool:
        asked = pool.submit(plan.safe, state=START)
        while plan.progress == before and not asked.done():
            threading.Event().wait(0.01)
        plan.cancel()
        with pytest.raises(asimovian.StoppedError, match="interrupted"):
            asked.result()
    assert not plan.holds


def test_threads_that_share_a_plan_take_turns(door: asimovian.Plan) -> None:
    step = "Door: add SHUT -> AJAR on open & Key.rest;"
    with ThreadPoolExecutor(4) as pool:
        assert {it.violated for it in pool.map(door.learn, [step] * 200)} == {"Locked"}


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
@pytest.mark.parametrize(
    "call",
    [f"asimovian.loads({LOADED!r}, engine='explicit')", f"plan.safe(state={START})"],
    ids=["load", "safe"],
)
def test_ctrl_c_ends_a_long_call(call: str) -> None:
    script = f"""
import asimovian, os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
plan = asimovian.loads({SHIELDED!r}, engine='explicit')
threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {call}
except KeyboardInterrupt:
    print(plan.start()["Counter"])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=15) == "ON\n"


def test_the_command_is_installed() -> None:
    checked = subprocess.run([COMMAND, "check", CLIFF], capture_output=True, text=True, check=False)
    assert checked.returncode == 1 and "Unhurt" in checked.stdout
    assert subprocess.run([COMMAND, "chekc"], capture_output=True, check=False).returncode == 2
    assert asimovian.__version__ in subprocess.check_output([COMMAND, "--version"], text=True)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_the_command_answers_ctrl_c() -> None:
    pipe = subprocess.PIPE
    # A shell has a job in the background ignore the signal, and so would the command.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(
        [COMMAND, "serve", CLIFF], stdin=pipe, stdout=pipe, stderr=pipe
    ) as server:
        signal.signal(signal.SIGINT, previous)
        assert server.stdin and server.stdout
        server.stdin.write(b'{"op": "start"}\n')
        server.stdin.flush()
        assert b"Ground" in server.stdout.readline()
        threading.Event().wait(0.2)
        server.send_signal(signal.SIGINT)
        assert server.wait(15) == 3
