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
  path: "string.quoted.double.plan",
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
const ITEM = word("agent|fixed|const|let|include|property|fairness|reward|learn|refuse");
const NEXT_ITEM = r`^(?=${ITEM}\s+(?!is\b)[\w"])`;
const INDEXES = r`(?:\[(?:[^\[\]]|\[(?:[^\[\]]|\[[^\[\]]*+\])*+\])*+\])*+`;
const END = r`(?=[;}\]])|(?<=\})|${NEXT_ITEM}`;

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

const SIGN = r`<->|->|&&?|\|\|?|[∧∨→↔]|[:!<>=]?=|\.\.<?|[-+*%<>?]|/(?![/*])`;
// After any of these an operand is expected, or the formula is over.
const INFIX = token(
  r`(${word("until|unless|U|W|R")}|~>)|(${SIGN})|(${word("in|within")})|[:,(]|(?=\{|\)\s*(?:bad\s+)?state\b)`,
  SCOPE.temporal,
  SCOPE.operator,
  SCOPE.keyword,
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

  index: {
    begin: r`\[`,
    end: r`\]|(?=[;{}])|${NEXT_ITEM}`,
    patterns: [include("comment"), include("formula")],
  },

  include: region(keyword("include", SCOPE.declaration), [token(`(${NAME})`, SCOPE.path)]),
  fixed: keyword("fixed", SCOPE.modifier),
  agent: region(declaration("agent", SCOPE.agent), [
    include("index"),
    braces(
      region(keyword("actions", SCOPE.declaration), [include("action")]),
      ...["var", "let", "state"].map(include),
    ),
  ]),
  action: { patterns: [token(`(${NAME})`, SCOPE.action), include("index")] },
  var: region(declaration("var", SCOPE.action), [
    include("index"),
    region(token(":"), [operand(`(${word("bool")})`, SCOPE.keyword), include("formula")]),
  ]),
  state: {
    patterns: [
      region(
        token(r`(${word("initial")})\s*\(`, SCOPE.modifier),
        [include("formula")],
        token(r`\)\s*(?=${word("bad|state")})`),
      ),
      keyword("initial|bad", SCOPE.modifier),
      region(declaration("state", SCOPE.state), [include("index"), include("rules")]),
    ],
  },
  rules: braces(
    region(keyword("allow"), [include("action")]),
    region(keyword("on"), [include("formula")]),
    region(keyword("else"), [include("target")]),
    region(keyword("for"), [include("rules"), include("formula")]),
  ),
  target: {
    patterns: [
      region(keyword("goto"), [
        region(token(`(${NAME})`, SCOPE.state), [include("index"), include("do")], token(",")),
      ]),
      keyword("block"),
      include("do"),
    ],
  },
  do: region(keyword("do"), [include("formula")]),

  formula: {
    patterns: [
      operand(r`(${NAME})(?=${INDEXES}\s*(?:\.(?!\.)|is\b))`, SCOPE.agent),
      operand(r`(${NAME})(?=\[(?!\]))`, SCOPE.action),
      token(
        r`(${word("always|eventually|next|never|G|F|X")}|\[\](?!\s*[;,:)\]])|<>|[□◇])`,
        SCOPE.temporal,
      ),
      operand(r`([-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)`, SCOPE.number),
      token("([-!¬])", SCOPE.operator),
      keyword("first|possibly"),
      operand(`(${word("true|false|deadlock")})`, SCOPE.constant),
      operand(`(${NAME})`, SCOPE.action),
      region(token(r`(?=\[)`), [include("after-operand")], INFIX),
    ],
  },
  "after-operand": {
    patterns: [
      token(r`\.\s*(${NAME})`, SCOPE.action),
      token(r`(${word("is")})(?:\s*(${NAME}))?`, SCOPE.keyword, SCOPE.state),
      include("index"),
      include("target"),
    ],
  },

  let: region(declaration("let|const", SCOPE.action), [
    region(token("(=)", SCOPE.operator), [include("formula")]),
    include("action"),
  ]),
  property: region(declaration("property|fairness", SCOPE.label), [
    include("index"),
    region(token(":"), [include("formula")]),
    region(keyword("forbids"), [braces(include("state"))]),
  ]),
  reward: region(keyword("reward", SCOPE.declaration), [include("formula")]),

  step: region(keyword("learn|refuse", SCOPE.declaration), [
    include("edit"),
    token(`(${NAME})`, SCOPE.label),
    include("edits"),
  ]),
  edits: braces(include("edit"), region(keyword("for"), [include("edits"), include("formula")])),
  edit: region(
    token(r`(?:(${word("joint")})|(${NAME}))(?=${INDEXES}\s*:)`, SCOPE.keyword, SCOPE.agent),
    [
      include("index"),
      region(token(r`(${word("add|delete")}\s+${word("action")})(?!\s*->|\[)`, SCOPE.keyword), [
        token(r`(${NAME})(?=${INDEXES}\s*\.)`, SCOPE.agent),
        include("index"),
        region(token(`(${NAME})`, SCOPE.action), [
          include("index"),
          region(keyword("in"), [include("places")]),
        ]),
      ]),
      region(keyword("new", SCOPE.modifier), [include("state")]),
      region(keyword("delete|specialize|add|generalize|move|stay|change"), [include("places")]),
    ],
  ),
  places: region(
    token(`(${NAME})`, SCOPE.state),
    [region(keyword("on|with|without"), [include("formula")]), include("index"), include("rules")],
    token(r`(${word("to")})|(->)|,`, SCOPE.keyword, SCOPE.operator),
  ),
};

export const grammar = {
  information: "Written by `npm run grammar` from scripts/grammar.mjs. Edit that file.",
  name: "Asimovian Plan",
  scopeName: "source.plan",
  fileTypes: ["plan"],
  patterns: ["comment", "include", "fixed", "agent", "let", "property", "reward", "step"].map(include),
  repository,
};

export const grammarFile = new URL("../syntaxes/plan.tmLanguage.json", import.meta.url);
