// Holds the generated parser and the queries to the rest of the repository.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, test } from "node:test";

const root = resolve("../..");
const scratch = mkdtempSync(join(tmpdir(), "plans-"));
after(() => rmSync(scratch, { recursive: true }));

const read = (path) => readFileSync(join(root, path), "utf8");

function save(name, text) {
  const path = join(scratch, `${name.replaceAll("/", "-")}.plan`);
  writeFileSync(path, text);
  return path;
}

function run(program, ...args) {
  const { status, stdout, stderr } = spawnSync(program, args, { encoding: "utf8" });
  assert.equal(status, 0, stdout + stderr);
  return stdout;
}

function files(pattern) {
  const listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard", pattern];
  return run("git", "-C", root, ...listing)
    .split("\0")
    .filter(Boolean);
}

/** Fails on any error node or missing token, and on a list that is empty. */
function assertParse(paths) {
  assert.notEqual(paths.length, 0);
  run("tree-sitter", "parse", "--quiet", ...paths);
}

test("every plan file parses", () => {
  assertParse(files("*.plan").map((path) => join(root, path)));
});

test("every plan in the manual parses", () => {
  const blocks = (page) => [...read(page).matchAll(/^```plan\n(.*?)^```/gms)];
  const saved = (page) => blocks(page).map(([, plan], index) => save(`${page}-${index}`, plan));
  assertParse(files("*.md").flatMap(saved));
});

test("every keyword of the lexer but `is` can be a name", () => {
  const table = read("src/lang/syntax/lexer.rs").split("keywords {").at(-1).split("}")[0];
  const keywords = [...table.matchAll(/"(\w+)"/g)].map(([, word]) => word);
  const plan = `
    const # = #[0]; let #(#, #,) = #.# | # is #; fairness #[# in #[0]]: #[0];
    agent # { actions #, #,; var #: 0..1; state # { allow #; on #.# goto # do # := 0, # := 1; } }
    property #: #.# ~> #.# within #[0]; property #: never #.#; property #: always # is #;
    learn #: delete # -> #; learn #: add # -> # on #.#; refuse #: delete action # in (#, #);
    learn # { #: move # -> # to #; for # in 0..1 { #[0]: new state # { else goto #; } } }`;
  const names = keywords.filter((word) => word !== "is");
  assertParse(names.map((word) => save(word, plan.replaceAll("#", word))));
});

test("every query fits the grammar, and captures something", () => {
  const queries = files("editors/tree-sitter/queries/*.scm");
  assert.notEqual(queries.length, 0);
  for (const query of queries) {
    const found = run("tree-sitter", "query", join(root, query), join(root, "examples/lift.plan"));
    assert.match(found, /capture: /, query);
  }
});

// The letters of editors/highlighting.txt.
const ROLES = {
  "keyword.storage.type": "d",
  "keyword.storage.modifier": "m",
  keyword: "k",
  "keyword.operator": "t",
  operator: "o",
  comment: "/",
  type: "A",
  constructor: "S",
  variable: "a",
  "variable.parameter": "a",
  constant: "a",
  function: "a",
  "function.builtin": "a",
  label: "L",
  "constant.builtin.boolean": "c",
  "constant.numeric": "n",
  string: "p",
};

/** For each line, the role of each byte. */
function colour(lines) {
  const found = run(
    "tree-sitter",
    "query",
    "queries/highlights.scm",
    save("sample", lines.join("\n")),
  );
  const captures = found.split(/^ {2}pattern: /m).flatMap((match) => {
    const spans = match.matchAll(
      /capture: (?:\d+ - )?([\w.]+), start: \((\d+), (\d+)\), end: \((\d+), (\d+)\)/g,
    );
    return [...spans].map(([, name, ...span]) => [parseInt(match), name, ...span.map(Number)]);
  });
  const roles = lines.map((line) => Array(Buffer.byteLength(line)).fill(" "));
  for (const [, name, firstRow, start, lastRow, end] of captures.sort(([a], [b]) => a - b)) {
    for (let row = firstRow; row <= lastRow; row++) {
      roles[row].fill(
        ROLES[name] ?? " ",
        row === firstRow ? start : 0,
        row === lastRow ? end : undefined,
      );
    }
  }
  return roles;
}

test("the sample is coloured as in the other editors", () => {
  // What an error node spans is the parser generator's choice.
  const [sound] = read("editors/highlighting.txt").split("\nA half-typed item");
  const marked = (mark) =>
    sound
      .split("\n")
      .filter((line) => line[0] === mark)
      .map((line) => line.slice(2));
  const lines = marked(">");
  const shown = colour(lines).map((roles, row) => {
    const roleOf = (letter, at) =>
      letter === " " ? " " : roles[Buffer.byteLength(lines[row].slice(0, at))];
    return lines[row].replace(/./g, roleOf).trimEnd();
  });
  const beside = (roles) => lines.flatMap((line, row) => [line, roles[row]]).join("\n");
  assert.equal(beside(shown), beside(marked("=")));
});
