// Highlighting, by the grammar of the VS Code extension.

import {
  HighlightStyle,
  LanguageSupport,
  StreamLanguage,
  syntaxHighlighting,
} from "@codemirror/language";
import { Tag } from "@lezer/highlight";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import onigurumaUrl from "vscode-oniguruma/release/onig.wasm";
import { INITIAL, type IRawGrammar, type IToken, Registry, type StateStack } from "vscode-textmate";
import source from "../../../editors/vscode/syntaxes/plan.tmLanguage.json";

/** A longer line stays plain, since this runs on the page's own thread. */
const LONGEST_LINE = 1000;

/** The first prefix of a token's scope gives its role, which style.css colours. */
const ROLES = [
  ["comment", "comment"],
  ["keyword.operator.expression", "temporal"],
  ["keyword.operator", "operator"],
  ["keyword", "keyword"],
  ["storage", "keyword"],
  ["constant", "constant"],
  ["string", "constant"],
  ["entity.name.type", "agent"],
  ["entity.name.function", "label"],
  ["variable.other.enummember", "state"],
] as const;

interface State {
  stack: StateStack;
  tokens: IToken[];
}

export async function planLanguage(): Promise<LanguageSupport> {
  await loadWASM(await (await fetch(onigurumaUrl)).arrayBuffer());
  const grammar = await new Registry({
    onigLib: Promise.resolve({ createOnigScanner, createOnigString }),
    loadGrammar: () => Promise.resolve(source as unknown as IRawGrammar),
  }).loadGrammar(source.scopeName);

  const tags = new Map(ROLES.map(([, role]) => [role, Tag.define()]));
  const language = StreamLanguage.define<State>({
    startState: () => ({ stack: INITIAL, tokens: [] }),
    copyState: (state) => ({ ...state }),
    token(stream, state) {
      if (stream.sol()) {
        const isShort = stream.string.length <= LONGEST_LINE;
        const line = isShort ? grammar?.tokenizeLine(stream.string, state.stack) : undefined;
        state.stack = line?.ruleStack ?? state.stack;
        state.tokens = line?.tokens ?? [];
      }
      const token = state.tokens.find(({ endIndex }) => endIndex > stream.pos);
      stream.pos = Math.min(token?.endIndex ?? Infinity, stream.string.length);
      const role = ROLES.find(([prefix]) => token?.scopes.at(-1)?.startsWith(prefix))?.[1];
      return role ? `plan-${role}` : null;
    },
    tokenTable: Object.fromEntries([...tags].map(([role, tag]) => [`plan-${role}`, tag])),
    languageData: { commentTokens: { line: "//" } },
  });
  const styles = [...tags].map(([role, tag]) => ({ tag, class: `plan-${role}` }));
  return new LanguageSupport(language, syntaxHighlighting(HighlightStyle.define(styles)));
}
