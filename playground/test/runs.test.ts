import assert from "node:assert/strict";
import { test } from "node:test";
import { checked, learn, open, press, shows } from "./browser";
import { ERRAND, example } from "./fixtures";

/** The words of the state and the edge that are highlighted. */
const HIGHLIGHTED = '#figures text[fill="#cf222e"]';
const DAWDLE = "A: stay AWAY -> HOME;";

test("a counterexample plays step by step, round its cycle, with each rule marked", async (t) => {
  const page = await open(t, `${ERRAND}refuse ${DAWDLE}\n`);
  await press(page, "Play: The step on line 7 would break Returns");
  await shows(page, "#moment-text", ["Step 1 of 2; step 2 repeats for ever"]);
  await shows(page, ".doings", ["A HOME, does leave"]);
  await shows(page, HIGHLIGHTED, ["HOME", "{rest, leave}", "leave"]);
  await shows(page, ".cm-content .fired", ["on leave goto AWAY;"]);
  for (let turn = 0; turn < 2; turn++) {
    await press(page, "Next step");
    await shows(page, ".doings", ["A AWAY, does walk"]);
    await shows(page, ".cm-content .fired", [`refuse ${DAWDLE}`]);
  }
  await press(page, "Close");
  await shows(page, HIGHLIGHTED, []);
  await shows(page, ".cm-content .fired", []);
});

test("a replay runs by itself to its end, and shows the variables", async (t) => {
  const page = await open(t, example("cliff"), { reducedMotion: "no-preference" });
  await press(page, "Play: A run that violates Unhurt");
  await shows(page, ".doings", ["Walker does up", "Ground ON, x = 1, y = 3"]);
  await shows(page, "#play", ["Play"]);
});

test("a violation plays on the plan that has it, before the steps or after", async (t) => {
  const text = `${ERRAND}property Stays: never leave;\nlearn A: delete HOME -> AWAY;\n`;
  const page = await open(t, text);
  await press(page, "Play: A run that violates Stays before the steps");
  await shows(page, ".cm-content .fired", ["on leave goto AWAY;"]);

  const edit = "learn A: stay HOME -> AWAY;";
  const edited = await open(t, `${ERRAND}property Stays: never leave;\n${edit}\n`);
  await press(edited, "Play: A run that violates Stays");
  await shows(edited, ".cm-content .fired", [edit]);
});

test("a typed step is refused, mistaken, inapplicable or admitted", async (t) => {
  const page = await open(t, ERRAND);
  await learn(page, DAWDLE);
  await shows(page, "#judgement", /^refused.*this step would break `Returns`/);
  await press(page, "Next step");
  await shows(page, ".rule", ["the typed step"]);

  await learn(page, "A: stay AWAY -> HOLM;");
  await shows(page, "#judgement", /unknown-state/);
  await learn(page, "A: delete AWAY -> AWAY;");
  await shows(page, "#judgement .result", ["inapplicable"]);

  await learn(page, "A: delete HOME -> AWAY;");
  await shows(page, "#judgement .result", ["admitted"]);
  await shows(page, ".cm-content", /A is HOME;learn A: delete HOME -> AWAY;$/);
  await shows(page, "#verdicts .result", ["holds", "admitted"]);
  await shows(page, "#figures svg", /\{rest\}/);
});

test("a live run marks the unsafe choices, and can take one and go back", async (t) => {
  const page = await open(t, example("cliff"));
  await press(page, "Live run");
  await shows(page, "#options .unsafe", ["Walker: right unsafe"]);
  await press(page, "Walker: up");
  await shows(page, "#live-note", /None of these is unsafe/);
  await press(page, "Walker: right");
  await shows(page, "#options .unsafe", ["Walker: down unsafe"]);
  await press(page, "Walker: down unsafe");
  await shows(page, ".doings", /x = 1, y = 3/);
  await press(page, "Back");
  await shows(page, ".doings", /x = 1, y = 2/);
});

test("a choice is unsafe whatever the world does with it", async (t) => {
  const page = await open(
    t,
    `agent Walker { actions stand, lean; initial state UP { else goto UP; } }
    fixed agent Wind { actions calm, blow; }
    property Upright: never (lean & blow);`,
  );
  await press(page, "Live run");
  const leaning = ["calm", "blow"].map((wind) => `Walker: lean, Wind: ${wind} unsafe`);
  await shows(page, "#options .unsafe", leaning);
});

test("the live run outlasts an admitted step, and refuses one that would strand it", async (t) => {
  const page = await open(t, ERRAND);
  await press(page, "Live run");
  await press(page, "A: leave");
  await shows(page, "#options button", ["A: walk"]);
  await learn(
    page,
    "learn { A: new state BED { allow rest; else goto BED; } A: delete HOME -> AWAY; }",
  );
  await shows(page, "#judgement .result", ["admitted"]);
  await checked(page);
  await learn(page, DAWDLE);
  await shows(page, "#judgement", /would break `Returns` in the live run/);
  await press(page, "Close");
  await press(page, "A: walk");
  await shows(page, "#options button", ["A: rest"]);
  await learn(page, DAWDLE);
  await shows(page, "#judgement .result", ["admitted"]);
});

test("a fleet runs live, and its replay scrolls to the member at fault", async (t) => {
  const page = await open(t, example("fleet"));
  await press(page, "Live run");
  await press(page, /^Machine\[0\]: invite/);
  await shows(page, ".doings", /^Machine\[0\] LOADING/);
  await learn(page, "Machine[5]: stay BUSY[0] -> DONE;");
  await page.getByRole("slider").press("End");
  await shows(page, "figure:has(span.rule) b", ["Machine[5]"]);
  const member = await page.locator("figure:has(span.rule)").boundingBox();
  const pane = await page.locator("#figures").boundingBox();
  assert.ok(member && pane && Math.abs(member.y - pane.y) < 5);
});
