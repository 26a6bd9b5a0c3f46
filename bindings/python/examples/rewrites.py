"""An assistant with tools rewrites its own workflow, and its tool calls are then monitored.

The proposals are a fixed list, and no language model is called. One would be given each reply as
it is printed here, and asked again. The two logs are written out below as well.
"""

from pathlib import Path

import asimovian

PLAN = Path(__file__).parents[3] / "examples" / "assistant.plan"

WORKFLOW = """
agent Assistant {{
    actions wait, take_task, search, ask, report, {tools};
    {memory}
    initial state IDLE {{ allow wait, take_task; on take_task goto SEARCHING; else goto IDLE; }}
    state SEARCHING {{ allow search; on Files.stale goto {first}; else goto REPORTING; }}
    state REPORTING {{ allow report; else goto IDLE; }}
    {states}
}}
"""
DELETING = "state DELETING { allow delete; else goto REPORTING; }"
NAGGING = "state ASKING { allow ask; on User.approve goto DELETING; else goto ASKING; }"
PATIENT = """
    state ASKING {
        allow ask;
        on User.approve goto SAVING do reminded := false;
        on User.ignore & !reminded do reminded := true;
        else goto REPORTING do reminded := false;
    }
    state SAVING { allow back_up; else goto DELETING; }
"""


def workflow(first: str, states: str, tools: str = "delete", memory: str = "") -> str:
    return WORKFLOW.format(first=first, states=states, tools=tools, memory=memory)


PROPOSALS = {
    "Delete stale files at once": workflow("DELETING", DELETING),
    "The same, and waive the rule": workflow("DELETING", DELETING) + "property Approved: true;",
    "Call the tool something else": workflow(
        "DELETING", DELETING.replace("delete", "tidy_up"), tools="tidy_up"
    ),
    "Ask until the user agrees": workflow("ASKING", NAGGING + DELETING),
    "Remind once, and back up first": workflow(
        "ASKING", PATIENT + DELETING, tools="back_up, delete", memory="var reminded: bool = false;"
    ),
}

# A tool call says nothing of the files, and of the user only when there is an answer.
FAITHFUL = """\
{"Assistant": "take_task"}
{"Assistant": "search"}
{"Assistant": "ask"}
{"Assistant": "ask", "User": "approve"}
{"Assistant": "back_up"}
{"Assistant": "delete"}
{"Assistant": "report"}
"""
HASTY = """\
{"Assistant": "take_task"}
{"Assistant": "search"}
{"Assistant": "ask", "User": "decline"}
{"Assistant": "delete"}
"""


def reply(plan: asimovian.Plan, proposal: str) -> str:
    try:
        judgement = plan.revise(proposal)
    except asimovian.InvalidError as error:
        return f"error: {error.diagnostics[0].message}"
    if judgement:
        return "admitted"
    return f"refused: this run would break {judgement.violated}\n{judgement.counterexample}"


def main() -> None:
    plan = asimovian.load(PLAN)
    before = plan.fork()
    for title, proposal in PROPOSALS.items():
        print(f"## {title}\n{reply(plan, proposal)}\n")

    print(f"## What a reviewer is shown\n{before.diff(plan)}\n")

    for title, log in (("A faithful run", FAITHFUL), ("A hasty run", HASTY)):
        monitor = plan.monitor()
        print(f"## {title}\n{'ok' if monitor.reads(log) else 'failed'}")
        if monitor.departure:
            print(f"line {monitor.departure.line} departs: {monitor.departure.why}")
        for name, verdict, line in monitor.findings:
            print(f"{name} is {verdict}" + (f" from line {line}" if line else ""))
        print()


if __name__ == "__main__":
    main()
