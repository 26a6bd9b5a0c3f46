import assert from "node:assert/strict";
import { test } from "node:test";
import { toFragment } from "../src/link";
import { checked, learn, newPage, open, ORIGIN, press, shows, typeAtEnd } from "./browser";
import { ENDLESS, ERRAND } from "./fixtures";

test("the text is highlighted", async (t) => {
  const page = await open(t, `/* two\nlines */\n${ERRAND}`);
  await shows(page, ".plan-comment", ["/* two", "lines */"]);
  await shows(page, ".plan-state", ["HOME", "AWAY", "HOME", "AWAY", "HOME", "HOME"]);
  await shows(page, ".plan-temporal", ["~>"]);
});

test("verdicts and messages follow the typing", async (t) => {
  const page = await open(t, ERRAND);
  await shows(page, "#status", ["ok: 1 property holds"]);
  // The emoji is one character for the checker, and two units for the editor.
  await typeAtEnd(page, "/* 🚀 */ property Stays: never leav;");
  await shows(page, ".cm-lintRange-error", ["leav"]);
  await shows(page, "#messages", /help: .*leave/);
  await page.keyboard.press("ArrowLeft");
  await page.keyboard.type("e");
  await shows(page, "#verdicts .result", ["holds", "violated"]);
  await shows(page, "#messages", /the plan violates Stays/);
});

test("one undo takes back the choice of an example", async (t) => {
  const page = await open(t, ERRAND);
  await page.getByLabel("Example").selectOption("cliff");
  await shows(page, "#verdicts", /Unhurt/);
  await page.getByRole("textbox", { name: "Plan" }).press("ControlOrMeta+z");
  await shows(page, "#verdicts code", ["Returns"]);
});

test("a copied link opens the text in another profile", async (t) => {
  const page = await open(t, ERRAND, { permissions: ["clipboard-read", "clipboard-write"] });
  await typeAtEnd(page, "property Étape: never deadlock;");
  await press(page, "Copy link");
  await shows(page, "#notice", ["The link is copied."]);
  const other = await newPage(t);
  await other.goto(await page.evaluate(() => navigator.clipboard.readText()));
  await shows(other, "#verdicts code", ["Returns", "Étape"]);

  await other.goto(ORIGIN + (await toFragment(ERRAND)));
  await shows(other, "#verdicts code", ["Returns"]);
});

test("a damaged link, or one that inflates too far, is reported and not opened", async (t) => {
  const fragments = [(await toFragment(ERRAND)).slice(0, -9), await toFragment(" ".repeat(5e6))];
  for (const fragment of fragments) {
    const page = await newPage(t);
    await page.goto(ORIGIN + fragment);
    await shows(page, "#notice", /damaged or too long/);
    await shows(page, "#verdicts code", ["P1", "P2"]);
  }
});

test("a reload keeps the last keystroke, the typed step and the live run", async (t) => {
  const page = await open(t, ERRAND);
  await typeAtEnd(page, "property Goes: never deadlock;");
  await page.reload();
  await shows(page, "#verdicts code", ["Returns", "Goes"]);

  await press(page, "Live run");
  await press(page, "A: leave");
  await shows(page, "#options button", ["A: walk"]);
  await page.getByLabel("Try a step").fill("A: stay");
  await page.reload();
  await shows(page, "#options button", ["A: walk"]);
  assert.equal(await page.getByLabel("Try a step").inputValue(), "A: stay");
});

test("a long check can be stopped, started again, and overtaken by an edit", async (t) => {
  const page = await newPage(t);
  await page.goto(ORIGIN + (await toFragment(ENDLESS)));
  await press(page, "Stop");
  await shows(page, "#status", ["Stopped: no verdict"]);
  await press(page, "Check again");
  await shows(page, "#stop:visible", ["Stop"]);
  await page.keyboard.press("Escape");
  await press(page, "Check again");
  await shows(page, "#stop:visible", ["Stop"]);

  await page.getByRole("textbox", { name: "Plan" }).press("ControlOrMeta+a");
  await page.keyboard.insertText(ERRAND);
  await shows(page, "#status", ["ok: 1 property holds"]);
  await shows(page, "#stop:visible", []);
});

test("a counterexample of 300,000 steps arrives and plays without holding up the page", async (t) => {
  const page = await open(t, ERRAND);
  const longest = await page.evaluateHandle(() => {
    const longest = { milliseconds: 0 };
    new PerformanceObserver((tasks) => {
      const durations = tasks.getEntries().map((task) => task.duration);
      longest.milliseconds = Math.max(longest.milliseconds, ...durations);
    }).observe({ type: "longtask" });
    return longest;
  });
  await page.getByRole("textbox", { name: "Plan" }).press("ControlOrMeta+a");
  await page.keyboard.insertText(ENDLESS.replaceAll("2000000000", "299999"));
  await press(page, "Play: A run that violates Early");
  await page.keyboard.press("End");
  await shows(page, ".doings", ["Clock ON, ticks = 299999"]);
  const { milliseconds } = await longest.jsonValue();
  assert.ok(milliseconds < 1000, `the page stood still for ${milliseconds} ms`);
  t.diagnostic(`the longest task took ${milliseconds} ms`);
});

test("a checker that cannot be fetched is reported", async (t) => {
  const page = await newPage(t);
  await page.route("**/checker.wasm", (route) => route.fulfill({ body: "<!doctype html>" }));
  await page.goto(ORIGIN);
  await shows(page, "#status", /could not be loaded/);
});

test("a name is only ever text", async (t) => {
  const name = "</text><em class=planted>&amp;";
  const text = `agent "${name}" {
    actions "${name}a", __proto__;
    initial state "${name}s" { on "${name}a" goto constructor; else goto "${name}s"; }
    state constructor { else goto constructor; }
  }
  property "${name}p": never "${name}" is constructor;
  property "${name}q": always possibly "${name}" is constructor;`;
  const page = await open(t, text);
  const showsPlainly = async (selector: string) => {
    await shows(page, selector, new RegExp(name));
    assert.equal(await page.locator(".planted").count(), 0);
  };
  for (const selector of ["#verdicts", "#messages", "#figures svg"]) await showsPlainly(selector);
  await press(page, /^Play: /);
  await showsPlainly("#replay-title");
  await showsPlainly(".rule");
  await press(page, "Live run");
  await showsPlainly("#options");
  await press(page, /__proto__/);
  await learn(page, `"${name}": stay "${name}s" -> constructor;`);
  await showsPlainly("#judgement");
  await checked(page);
});
