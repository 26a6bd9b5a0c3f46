// Serves dist/, and opens it in Chromium. A test fails if its page throws or asks another host.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, type TestContext } from "node:test";
import { context } from "esbuild";
import { type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { DIST } from "../scripts/files";
import { toFragment } from "../src/link";

const server = await context({});
const { port } = await server.serve({ servedir: DIST, host: "127.0.0.1" });
export const ORIGIN = `http://127.0.0.1:${port}/`;

const browser = await chromium.launch({
  executablePath:
    process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
});
after(() => Promise.all([browser.close(), server.dispose()]));

/** A tab in a new profile. Replays do not start by themselves, unless `options` allow motion. */
export async function newPage(test: TestContext, options?: BrowserContextOptions): Promise<Page> {
  const profile = await browser.newContext({ reducedMotion: "reduce", ...options });
  const page = await profile.newPage();
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  profile.on("request", (it) => it.url().startsWith(ORIGIN) || faults.push(it.url()));
  test.after(async () => {
    await profile.close();
    assert.deepEqual(faults, []);
  });
  return page;
}

/** The playground with `text`, or else its first example, once that is checked. */
export async function open(
  test: TestContext,
  text?: string,
  options?: BrowserContextOptions,
): Promise<Page> {
  const page = await newPage(test, options);
  await page.goto(ORIGIN + (text === undefined ? "" : await toFragment(text)));
  await checked(page);
  return page;
}

export async function checked(page: Page): Promise<void> {
  await page.locator("#status:is(.ok, .failed)").waitFor();
  await drawn(page);
}

export async function drawn(page: Page): Promise<void> {
  await page.locator("#figures:not([aria-busy=true])").waitFor();
}

/** Waits until the elements have these texts, and else fails with those that they have. */
export async function shows(
  page: Page,
  selector: string,
  expected: string[] | RegExp,
): Promise<void> {
  const deadline = Date.now() + 20_000;
  for (;;) {
    const texts = await page.locator(selector).allTextContents();
    try {
      if (expected instanceof RegExp) assert.match(texts.join("\n"), expected);
      else assert.deepEqual(texts, expected);
      return;
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await page.waitForTimeout(25);
  }
}

export async function press(page: Page, name: string | RegExp): Promise<void> {
  await page.getByRole("button", { name, exact: true }).click();
}

export async function learn(page: Page, step: string): Promise<void> {
  await page.getByLabel("Try a step").fill(step);
  await page.keyboard.press("Enter");
}

export async function typeAtEnd(page: Page, text: string): Promise<void> {
  await page.getByRole("textbox", { name: "Plan" }).focus();
  await page.keyboard.press("ControlOrMeta+End");
  await page.keyboard.insertText(text);
}
