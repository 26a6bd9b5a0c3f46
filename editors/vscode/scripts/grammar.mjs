// The source of syntaxes/plan.tmLanguage.json, which `npm run grammar` writes.
//
// Keywords are contextual, so the grammar tracks what may come next. Where a name is expected, any
// word is a name, and opens a region that lasts until a name is expected again. Only in there do
// words such as `until`, `goto` and `to` count as keywords.

const r = String.raw;

export const SCOPE = {
  keyword: "keyword.control.plan",
  declaration: "storage.type.plan",
  modifier: "storage.modifier.plan",
  operator: "keyword.operator.plan",
  temporal: "keyword.operator.expression.temporal.plan",
  constant: "constant.language.plan",
  number: "constant.numeric.plan",
  agent: "entity.name.type.agent.plan",
  state: "variable.other.enummember.state.plan",
  action: "variable.other.action.plan",
  label: "entity.name.function.plan",
};

/** @param {string} choices words with `|` between them */
const word = (choices) => r`\b(?:${choices})\b`;
/** @param {string} name */
const include = (name) => ({ include: `#${name}` });
/** @param {string[]} scopes one for each group of a pattern */
const groups = (...scopes) => Object.fromEntries(scopes.map((name, i) => [i + 1, { name }]));
/** @param {string} match @param {string[]} scopes */
const token = (match, ...scopes) => ({ match, captures: groups(...scopes) });

const NAME = r`(?:[\p{XID_Start}_]\p{XID_Continue}*+|"(?:[^"\\]|\\.)*+")`;
// A half-typed item ends where a line plainly begins another, so that it cannot discolour the rest.
const NEXT_ITEM = r`^(?=${word("agent|let|property|reward|learn|refuse")}\s+(?!is\b)[\w"])`;
const END = r`(?=[;}])|(?<=\})|${NEXT_ITEM}`;

/**
 * A region that lasts to the end of the statement or of its block, or else until `until`.
 * @param {{ match: string, captures: object }} begin
 * @param {object[]} patterns
 * @param {{ match: string, captures: object }} [until]
 */
const region = (begin, patterns, until) => ({
  begin: begin.match,
  beginCaptures: begin.captures,
  end: until ? `${until.match}|${END}` : END,
  ...(until && { endCaptures: until.captures }),
  patterns: [include("comment"), ...patterns],
});

/** @param {object[]} patterns */
const braces = (...patterns) => ({
  begin: r`\{`,
  end: r`\}|${NEXT_ITEM}`,
  patterns: [include("comment"), ...patterns],
});

/** @param {string} choices @param {string} scope */
const keyword = (choices, scope = SCOPE.keyword) => token(`(${word(choices)})`, scope);
/** @param {string} choices @param {string} scope of the name that follows */
const declaration = (choices, scope) =>
  token(r`(${word(choices)})(?:\s*(${NAME}))?`, SCOPE.declaration, scope);

const INFIX = token(
  r`(${word("until|unless|U|W|R")}|~>)|(<->|->|&&?|\|\|?|[∧∨→↔])|(?=:)`,
  SCOPE.temporal,
  SCOPE.operator,
);
/** @param {string} match @param {string} scope */
const operand = (match, scope) => region(token(match, scope), [include("after-operand")], INFIX);

const repository = {
  comment: {
    patterns: [
      { name: "comment.line.double-slash.plan", match: "//.*" },
      { name: "comment.block.plan", begin: r`/\*`, end: r`\*/` },
    ],
  },

  agent: region(declaration("agent", SCOPE.agent), [
    braces(region(keyword("actions", SCOPE.declaration), [include("action")]), include("state")),
  ]),
  action: token(`(${NAME})`, SCOPE.action),
  state: {
    patterns: [
      keyword("initial|bad", SCOPE.modifier),
      region(declaration("state", SCOPE.state), [include("rules")]),
    ],
  },
  rules: braces(
    region(keyword("allow"), [include("action")]),
    region(keyword("on"), [include("formula")]),
    region(keyword("else"), [include("target")]),
  ),
  target: {
    patterns: [region(keyword("goto"), [token(`(${NAME})`, SCOPE.state)]), keyword("block")],
  },

  formula: {
    patterns: [
      operand(r`(${NAME})(?=\s*(?:\.|is\b))`, SCOPE.agent),
      token(r`(${word("always|eventually|next|never|G|F|X")}|\[\]|<>|[□◇])`, SCOPE.temporal),
      token("([!¬])", SCOPE.operator),
      keyword("first|possibly"),
      operand(`(${word("true|false|deadlock")})`, SCOPE.constant),
      operand(`(${NAME})`, SCOPE.action),
    ],
  },
  "after-operand": {
    patterns: [
      token(r`\.\s*(${NAME})`, SCOPE.action),
      token(r`(${word("is")})(?:\s*(${NAME}))?`, SCOPE.keyword, SCOPE.state),
      include("target"),
    ],
  },

  let: region(declaration("let", SCOPE.action), [
    region(token("(=)", SCOPE.operator), [include("formula")]),
  ]),
  property: region(declaration("property", SCOPE.label), [
    region(token(":"), [include("formula")]),
    region(keyword("forbids"), [braces(include("state"))]),
  ]),
  reward: region(keyword("reward", SCOPE.declaration), [
    region(token(":"), [token(r`([-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)`, SCOPE.number)]),
    include("formula"),
  ]),

  step: region(keyword("learn|refuse", SCOPE.declaration), [
    include("edit"),
    token(`(${NAME})`, SCOPE.label),
    braces(include("edit")),
  ]),
  edit: region(token(r`(?:(${word("joint")})|(${NAME}))\s*:`, SCOPE.keyword, SCOPE.agent), [
    region(token(r`(${word("add|delete")}\s+${word("action")})(?!\s*->)`, SCOPE.keyword), [
      token(r`(${NAME})\s*\.`, SCOPE.agent),
      region(token(`(${NAME})`, SCOPE.action), [region(keyword("in"), [include("places")])]),
    ]),
    region(keyword("delete|specialize|add|generalize|move|stay|change"), [include("places")]),
  ]),
  places: region(
    token(`(${NAME})`, SCOPE.state),
    [region(keyword("on|with|without"), [include("formula")]), include("rules")],
    token(r`(${word("to")})|(->)|,`, SCOPE.keyword, SCOPE.operator),
  ),
};

export const grammar = {
  information: "Written by `npm run grammar` from scripts/grammar.mjs. Edit that file.",
  name: "Asimovian Plan",
  scopeName: "source.plan",
  fileTypes: ["plan"],
  patterns: ["comment", "agent", "let", "property", "reward", "step"].map(include),
  repository,
};

export const grammarFile = new URL("../syntaxes/plan.tmLanguage.json", import.meta.url);
