import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { grammar, grammarFile } from "../scripts/grammar.mjs";
import { tokenize } from "../scripts/tokenize.mjs";

/** The letters of editors/highlighting.txt. @type {Record<string, string>} */
const LETTERS = {
  plain: " ",
  comment: "/",
  keyword: "k",
  declaration: "d",
  modifier: "m",
  operator: "o",
  temporal: "t",
  constant: "c",
  number: "n",
  path: "p",
  agent: "A",
  state: "S",
  action: "a",
  label: "L",
};

test("the packaged grammar is the one that scripts/grammar.mjs describes", () => {
  assert.deepEqual(JSON.parse(readFileSync(grammarFile, "utf8")), grammar);
});

test("every character of editors/highlighting.txt has its role", () => {
  const rows = readFileSync(new URL("../../highlighting.txt", import.meta.url), "utf8").split("\n");
  /** @param {string} mark */
  const marked = (mark) => rows.filter((row) => row.startsWith(mark)).map((row) => row.slice(2));
  const [lines, expected] = [marked(">"), marked("=")];
  assert.ok(lines.length > 0);
  tokenize(lines).forEach((pieces, i) => {
    const letters = pieces.map(({ text, role }) => text.replace(/\S/gu, LETTERS[role])).join("");
    assert.equal(`${lines[i]}\n${letters.trimEnd()}`, `${lines[i]}\n${expected[i]}`);
  });
});

test("every word of every example has a role", () => {
  const examples = new URL("../../../examples/", import.meta.url);
  const plans = readdirSync(examples).filter((name) => name.endsWith(".plan"));
  assert.ok(plans.length > 0);
  for (const plan of plans) {
    const pieces = tokenize(readFileSync(new URL(plan, examples), "utf8").split("\n")).flat();
    const missed = pieces.filter(({ text, role }) => role === "plain" && /[^\s{}()[\];:,.]/.test(text));
    assert.deepEqual(missed, [], plan);
  }
});
