"""Records what a released binary offers: `record.py BINARY`. `commands.rs` holds later ones to it.

What is not promised, such as a message's wording or which counterexample is found, is recorded
only by its type.
"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
FREE = {"message", "help", "error", "text", "micros", "variant", "repaired", "violated"}
FREE_WITHIN = {"labels", "notes", "relatedLocations", "region", "rules", "tool", "fixes"}
HIDDEN = [["lsp", "--stdio"], ["simulate", "--format", "table"]]
OVEN = "agent Oven { actions bake, burn; initial state HOT { else goto HOT; } }\n"
BURNT = OVEN + "property Edible: never burn;\n"
REFUSED = BURNT + "learn Oven: delete action burn;\nlearn Oven: add HOT -> HOT on burn;\n"
INAPPLICABLE = OVEN + "learn Oven: add HOT -> HOT on burn;\n"
MISSPELT = OVEN + "property P: never bunr;\n"
UNSAFE = "L: stay PAUSING -> RECEIVING;"
REQUESTS: list[dict[str, Any]] = [
    {"id": 1, "op": "check"},
    {"id": "two", "op": "try", "step": UNSAFE},
    {"op": "learn", "step": "L: delete action transmit in TRANSMITTING;"},
    {"op": "undo"},
    {"op": "start"},
    {"op": "start", "state": {"F": "COLLECTING", "I": "RECEIVING", "L": "TRANSMITTING"}},
    {"op": "options"},
    {"op": "options", "limit": 1},
    {"op": "act", "action": {"F": "collect", "I": "receive", "L": "transmit"}},
    {"op": "act", "action": {"F": "collect", "I": "receive", "L": "transmit"}},
    {"op": "stop"},
    {"op": "repair", "agents": ["L"]},
    {"op": "repair", "step": UNSAFE},
    {"op": "save", "path": "/dev/null"},
    {"op": "learn", "step": "L: stay NOWHERE -> RECEIVING;"},
    {"op": "nonsense"},
]


def run(arguments: list[str], given: str = "") -> subprocess.CompletedProcess[str]:
    command = [str(Path(sys.argv[1]).resolve()), *arguments]
    return subprocess.run(
        command, input=given, cwd=HERE / "plans", capture_output=True, text=True, check=False
    )


def shape(value: Any) -> Any:
    """The fields of `value` and their types. A list must have an item like its first."""
    if isinstance(value, dict):
        return {key: shape(item) for key, item in value.items()}
    if isinstance(value, list):
        return {"<some>": [shape(item) for item in value[:1]]}
    kinds = {bool: "<boolean>", str: "<string>", type(None): "<any>"}
    return kinds.get(type(value), "<number>")


def promised(value: Any, key: str = "") -> Any:
    if value is None:
        return "<any>" if key in FREE else None
    if key == "methods":
        return {}
    if key == "counterexample":
        return {"prefix": {"<some>": []}, "cycle": {"<some>": []}}
    if key in FREE or key in FREE_WITHIN:
        return shape(value)
    if key in ("diagnostics", "results"):
        return {"<some>": [promised(item) for item in value if "warning" not in item.values()]}
    if isinstance(value, list):
        return [promised(item) for item in value]
    if isinstance(value, dict):
        return {name: promised(item, name) for name, item in value.items()}
    return value


def case(line: str, given: str = "", keep: str = "exit") -> dict[str, Any]:
    """`keep` is how much of the output is promised: `exit`, `text`, `json`, `exact` or `shape`."""
    done = run(line.split(), given)
    record: dict[str, Any] = {"run": line, "input": given, "exit": done.returncode}
    if keep == "text":
        record["text"] = done.stdout
    elif keep != "exit":
        values = [json.loads(text) for text in done.stdout.splitlines()]
        kept = {"json": promised, "shape": shape}
        record["json"] = values if keep == "exact" else [kept[keep](it) for it in values]
    return record


def cases() -> list[dict[str, Any]]:
    found = []
    for plan in sorted(path.name for path in (HERE / "plans").glob("*.plan")):
        found.append(case(f"check --format json --stats {plan}", keep="json"))
        found.append(case(f"simulate --format json --steps 12 --seed 7 {plan}", keep="exact"))
    for given in (BURNT, REFUSED, INAPPLICABLE, MISSPELT):
        found.append(case("check --format json -", given, "json"))
        found += [case(f"{command} -", given) for command in ("apply", "repair", "simulate")]
    requests = "".join(json.dumps(request) + "\n" for request in REQUESTS)
    seeded = "--seed 3 --generations 4 --population 4 -o /dev/null --steps /dev/stdout"
    found += [
        case("check --format json --stats -", REFUSED, "shape"),
        case("check --format sarif -", REFUSED, "shape"),
        case("check --format sarif -", MISSPELT, "shape"),
        case("check --format json missing.plan", keep="json"),
        case("check --timeout 0 rovers.plan"),
        case("check --max-memory 0 rovers.plan"),
        case("check --reverify total --quiet rovers.plan", keep="text"),
        case("check --deny-warnings -", OVEN + "learn {}\n"),
        case("check --no-such-flag"),
        case("simulate rovers.plan", keep="text"),
        case("serve --stats rovers.plan", requests, "json"),
        case("repl --seed 5 -- /dev/null", OVEN + ":run 8\n:options\n:act 2\n:stop\n", "text"),
        case(f"evolve {seeded} irrigation.plan", keep="text"),
        case("experiment --states 6 --runs 1 --format json", keep="shape"),
        case("fmt -", OVEN, "text"),
        case("fmt --check -", OVEN),
        case("fmt --check rovers.plan"),
        case("import mealy.dot"),
        case("export --to csv rovers.plan", keep="text"),
        case("init -"),
        case("lsp"),
        case("--version"),
    ]
    return found


def offers() -> dict[str, Any]:
    """Each way to begin a command line that is taken, the defaults, and the other names."""
    lines, defaults = list(HIDDEN), {}
    for command in re.findall(r"^  ([a-z]+)  ", run(["-h"]).stdout, re.MULTILINE)[:-1]:
        page = run([command, "-h"]).stdout
        pattern = r"^ +(?:(-\w), )?(--[\w-]+|<SHELL>)( <\w+>)?(.*)"
        for short, flag, takes, rest in re.findall(pattern, page, re.MULTILINE):
            listed = re.search(r"\[possible values: (.*?)]", rest)
            values = listed[1].split(", ") if listed else ["2" if takes else ""]
            for name in filter(None, [short, flag]):
                start = [command] if name == "<SHELL>" else [command, name]
                lines += [[*start, *filter(None, [value])] for value in values]
            if default := re.search(r"\[default: [\w ]{1,12}]", rest):
                defaults[f"{command} {flag}"] = default[0]
    return {
        "lines": [" ".join(line) for line in lines if line[-1] not in ("-h", "--help")],
        "defaults": defaults,
        "repl": re.findall(r"^  (:\w+)", run(["repl"], ":help").stdout, re.MULTILINE),
        "codes": run(["explain"]).stdout.split(),
    }


if __name__ == "__main__":
    (HERE / "offers.json").write_text(json.dumps(offers(), indent=1) + "\n")
    (HERE / "runs.jsonl").write_text("".join(json.dumps(one) + "\n" for one in cases()))
