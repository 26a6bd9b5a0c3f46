// The keyboard, both themes and a narrow screen. The screenshots are left in screenshots/.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import axe from "axe-core";
import type { BrowserContextOptions, Page } from "playwright-core";
import { PLAYGROUND } from "../scripts/files";
import { checked, drawn, learn, open, press, shows } from "./browser";
import { ERRAND } from "./fixtures";

const WIDE = { width: 1280, height: 800 };
const SCREENS: Record<string, BrowserContextOptions> = {
  light: { viewport: WIDE, colorScheme: "light" },
  dark: { viewport: WIDE, colorScheme: "dark" },
  narrow: { viewport: { width: 360, height: 740 }, hasTouch: true },
};

async function inspect(page: Page, name: string): Promise<void> {
  await drawn(page);
  // The editor colours what has scrolled into view when it is next idle.
  await shows(page, '.cm-line:not(:has(span)):has-text(";")', []);
  await page.evaluate(() => scrollTo(0, 0));
  await page.screenshot({ path: join(PLAYGROUND, "screenshots", `${name}.png`), fullPage: true });
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>("axe.run()");
  const faults = violations.flatMap(({ id, nodes }) => nodes.map((it) => `${id}: ${it.html}`));
  assert.deepEqual(faults, []);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
}

for (const [screen, options] of Object.entries(SCREENS)) {
  test(`the ${screen} page fits its width, and axe finds no fault in it`, async (t) => {
    const page = await open(t, undefined, options);
    await press(page, "Play: The step on line 61 would break P2");
    await inspect(page, `${screen}-replay`);

    await page.getByLabel("Example").selectOption("lift");
    await checked(page);
    await learn(page, "Lift: stay SINKING -> CHARGING;");
    await shows(page, "#judgement .result", ["refused"]);
    await inspect(page, `${screen}-step`);

    await page.getByLabel("Example").selectOption("cliff");
    await checked(page);
    await press(page, "Live run");
    await shows(page, "#options .unsafe", /right/);
    await inspect(page, `${screen}-live`);

    const paper = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assert.equal(paper === "rgb(255, 255, 255)", screen !== "dark");
  });
}

test("the keyboard alone plays a counterexample, drives a run and tries a step", async (t) => {
  const page = await open(t, `${ERRAND}refuse A: stay AWAY -> HOME;\n`);
  const tabTo = async (selector: string) => {
    for (let presses = 0; !(await page.locator(`${selector}:focus`).count()); presses++) {
      assert.ok(presses < 30, `Tab does not reach ${selector}`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo(".cm-content");
  await tabTo('[aria-label^="Play: "]');
  await page.keyboard.press("Enter");
  await page.keyboard.press("ArrowRight");
  await shows(page, ".doings", ["A AWAY, does walk"]);
  await tabTo("#close-player");
  await page.keyboard.press("Enter");
  await shows(page, "button:focus", ["Live run"]);

  await page.keyboard.press("Enter");
  await shows(page, "button:focus", ["A: rest"]);
  await page.keyboard.press("Tab");
  await shows(page, ".cm-content .fired", ["on leave goto AWAY;"]);
  await page.keyboard.press("Enter");
  await shows(page, "button:focus", ["A: walk"]);

  await tabTo("#step");
  await page.keyboard.type("A: delete HOME -> AWAY;\n");
  await shows(page, "#judgement .result", ["admitted"]);
});
