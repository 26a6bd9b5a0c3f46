// The browser, whose `usize` has 32 bits, must report what the native program does.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { plansIn, REPOSITORY } from "../scripts/files";
import { parseReply, type Reply, type Report } from "../src/checker/protocol";
import { checked, open, shows } from "./browser";

const FOLDERS = ["examples", "tests/cases", "benches/fleets", "playground/test/plans"];
/** A benchmark that takes longer than all the other plans together. */
const TOO_SLOW = "tree";
const NATIVE =
  process.env.ASIMOVIAN ??
  resolve(REPOSITORY, process.env.CARGO_TARGET_DIR ?? "target", "debug/asimovian");

const nativeReports = new Map<string, Report>();

function native(text: string): Report {
  let report = nativeReports.get(text);
  if (!report) {
    const run = spawnSync(NATIVE, ["check", "--format=json", "-"], {
      input: text,
      encoding: "utf8",
      maxBuffer: Infinity,
    });
    assert.ifError(run.error);
    assert.ok(run.status === 0 || run.status === 1, `there is no verdict: ${run.stdout}`);
    nativeReports.set(text, (report = parseReply(run.stdout) as unknown as Report));
  }
  return report;
}

function inWorker(page: Page, text: string): Promise<Reply<"check">> {
  return page.evaluate(async (text) => {
    const worker = new Worker("worker.js", { type: "module" });
    worker.postMessage(await WebAssembly.compileStreaming(fetch("checker.wasm")));
    worker.postMessage({ op: "check", text });
    const { data } = await new Promise<MessageEvent<Reply<"check">>>((resolve) =>
      worker.addEventListener("message", resolve),
    );
    worker.terminate();
    return data;
  }, text);
}

for (const folder of FOLDERS) {
  test(`each plan in ${folder} has its native report, traces and messages too`, async (t) => {
    const [page, plans] = [await open(t), plansIn(folder)];
    plans.delete(TOO_SLOW);
    assert.ok(plans.size > 0);
    for (const [name, text] of plans) {
      await t.test(name, async () => {
        const reply = await inWorker(page, text);
        assert.ok("ok" in reply, JSON.stringify(reply));
        assert.deepEqual({ ...reply.ok.report, file: "" }, { ...native(text), file: "" });
      });
    }
  });
}

test("each example in the menu shows its native verdicts, and plays each of its runs", async (t) => {
  const page = await open(t, "");
  for (const [name, text] of plansIn("examples")) {
    await page.getByLabel("Example").selectOption(name);
    await checked(page);
    const { properties, steps } = native(text);
    const results = [...properties.map((it) => it.final), ...steps.map((it) => it.outcome)];
    await shows(page, "#verdicts .result", results);
    assert.ok(await page.locator("#figures svg").count(), name);

    for (const play of await page.getByRole("button", { name: "Play: " }).all()) {
      await play.click();
      await page.keyboard.press("End");
      await checked(page);
      assert.ok(await page.locator('#figures:not(.stale) ellipse[stroke-width="2"]').count(), name);
    }
  }
});
