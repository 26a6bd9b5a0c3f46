// Runs the packaged grammar through the tokenizer that VS Code itself uses.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { grammarFile, SCOPE } from "./grammar.mjs";

const wasm = createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm");
await oniguruma.loadWASM(readFileSync(wasm));

const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(readFileSync(grammarFile, "utf8")),
}).loadGrammar("source.plan");

/** @param {string} scope */
function roleOf(scope) {
  if (scope.startsWith("comment.")) return "comment";
  return Object.entries(SCOPE).find(([, name]) => name === scope)?.[0] ?? "plain";
}

/**
 * Cuts each line into pieces. A role is a key of `SCOPE`, "comment" or "plain".
 * @param {string[]} lines
 * @returns {{ text: string, role: string }[][]}
 */
export function tokenize(lines) {
  if (!grammar) throw new Error("the grammar did not load");
  let state = textmate.INITIAL;
  return lines.map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.map(({ startIndex, endIndex, scopes }) => ({
      text: line.slice(startIndex, endIndex),
      role: roleOf(scopes[scopes.length - 1]),
    }));
  });
}
