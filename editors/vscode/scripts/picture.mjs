// Draws editors/picture.plan as the TextMate grammar colours it, into docs/highlighting.svg.

import { readFileSync, writeFileSync } from "node:fs";
import { tokenize } from "./tokenize.mjs";

/** @type {Record<string, string>} */
const COLOURS = {
  plain: "#d4d4d4",
  operator: "#d4d4d4",
  comment: "#6a9955",
  keyword: "#c586c0",
  declaration: "#569cd6",
  modifier: "#569cd6",
  temporal: "#569cd6",
  constant: "#569cd6",
  number: "#b5cea8",
  path: "#ce9178",
  agent: "#4ec9b0",
  state: "#4fc1ff",
  action: "#9cdcfe",
  label: "#dcdcaa",
};
const [MARGIN, LINE_HEIGHT, COLUMN_WIDTH] = [16, 20, 8.5];

/** @param {string} text */
const escape = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

const plan = readFileSync(new URL("../../picture.plan", import.meta.url), "utf8");
const lines = plan.trimEnd().split("\n");
const width = 2 * MARGIN + Math.ceil(COLUMN_WIDTH * Math.max(...lines.map((line) => line.length)));
const height = 2 * MARGIN + LINE_HEIGHT * lines.length;
const rows = tokenize(lines).map((pieces, row) => {
  const spans = pieces.map(({ text, role }) => `<tspan fill="${COLOURS[role]}">${escape(text)}</tspan>`);
  const baseline = MARGIN + LINE_HEIGHT * (row + 0.75);
  return `<text x="${MARGIN}" y="${baseline}" xml:space="preserve">${spans.join("")}</text>`;
});

writeFileSync(
  new URL("../../../docs/highlighting.svg", import.meta.url),
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14">
<rect width="100%" height="100%" rx="6" fill="#1e1e1e"/>
${rows.join("\n")}
</svg>
`,
);
