// The syntax of grammar/plan.lalrpop, for editors.

// Alone in a formula these are not names.
const FORMULA_WORDS = [
  ...["always", "G", "eventually", "F", "next", "X", "never", "until", "U", "unless", "W", "R"],
  ...["true", "false", "first", "possibly", "deadlock"],
];

// The lexer takes a word for a keyword only where that keyword fits. These fit where a name does.
const AMBIGUOUS_WORDS = ["for", "action"];

const ALWAYS = choice("always", "G", "[]", "□");
const PREFIX = choice(ALWAYS, "eventually", "F", "<>", "◇", "next", "X", "never", "!", "¬");

// From the loosest to the tightest, with the way that each groups.
const CONNECTIVES = [
  [prec.right, "~>"],
  [prec.left, choice("<->", "↔")],
  [prec.right, choice("->", "→")],
  [prec.left, choice("|", "||", "∨")],
  [prec.left, choice("&", "&&", "∧")],
  [prec.right, choice("until", "U", "unless", "W", "R")],
];

const separated = (item) => seq(item, repeat(seq(",", item)));
const list = (item) => seq(separated(item), optional(","));
const body = (item) => seq("{", repeat(item), "}");
const asNames = ($, words) => words.map((word) => alias(word, $.name));
const infix = (left, operator, right) =>
  seq(field("left", left), field("operator", operator), field("right", right));

const declared = ($) => seq(field("name", $._name), optional($.family));
const definition = ($) => seq("=", field("value", $._value), ";");
const guard = ($, word) => seq(word, field("guard", $._formula));
const agent = ($) => field("agent", alias($.reference, $.agent_reference));
const state = ($) => alias($.reference, $.state_reference);
const edit = ($, ...parts) => seq(agent($), ":", ...parts);
const edge = ($) => seq(field("from", $._state), "->", field("to", $._state));

export default grammar({
  name: "plan",

  word: ($) => $.name,
  reserved: { global: () => ["is"], formula: () => ["is", ...FORMULA_WORDS] },
  extras: ($) => [/[\p{White_Space}\u200b\u2060\ufeff]/, $.comment],

  // `f(i in S` is a call or a fold, and only a `:` tells which.
  conflicts: ($) => [[$._fold_binder, $._bare_reference]],

  rules: {
    source_file: ($) =>
      repeat(choice($.include, $.const, $.let, $.agent, $.property, $.fairness, $.reward, $.step)),

    include: ($) => seq("include", field("path", $.string), ";"),
    const: ($) => seq("const", field("name", $._name), definition($)),
    let: ($) => seq("let", field("name", $._name), optional($.parameters), definition($)),
    parameters: ($) => seq("(", list($._name), ")"),

    // Agents

    agent: ($) =>
      seq(
        optional("fixed"),
        "agent",
        field("name", $._name),
        optional(choice($.family, repeat1(alias($._member_index, $.index)))),
        field("body", alias($._agent_body, $.body)),
      ),
    _member_index: ($) => seq("[", separated(seq(optional("-"), $.integer)), "]"),
    _agent_body: ($) => body(choice($.actions, $.var, $.let, $.state)),

    actions: ($) => seq("actions", list($.action), ";"),
    action: declared,
    var: ($) =>
      seq(
        "var",
        declared($),
        ":",
        field("range", $._set),
        optional(seq("=", field("value", $._formula))),
        ";",
      ),

    state: ($) =>
      seq(
        optional(seq("initial", optional(seq("(", field("condition", $._formula), ")")))),
        optional("bad"),
        "state",
        declared($),
        field("body", alias($._state_body, $.body)),
      ),
    _state_body: ($) => body(choice($.allow, $._rule)),
    allow: ($) => seq("allow", list($.reference), ";"),

    _rule: ($) => choice($.rule, $.for),
    _rules: ($) => body($._rule),
    rule: ($) => seq(choice(guard($, "on"), "else"), $._target, ";"),
    for: ($) => seq("for", separated($.binder), field("body", alias($._rules, $.body))),

    _target: ($) => choice(seq("goto", field("target", $._state), optional($._do)), $._do, "block"),
    _do: ($) => seq("do", list($.assignment)),
    assignment: ($) => seq(field("variable", $._qualified), ":=", field("value", $._formula)),

    family: ($) => seq("[", separated($.binder), "]"),
    binder: ($) => seq(field("name", $._name), "in", field("set", $._set)),

    // Properties and rewards

    property: ($) =>
      seq(
        "property",
        declared($),
        choice(
          seq(":", field("claim", $._claim), ";"),
          seq("forbids", field("body", alias($._automaton, $.body))),
        ),
      ),
    _automaton: ($) => body($.state),
    _claim: ($) => choice($._formula, $.within, $.first, $.possibly, $.never_deadlock),
    within: ($) => seq($._formula, "within", field("steps", $._formula)),
    first: ($) => seq("first", $._formula),
    possibly: ($) => seq(optional(ALWAYS), "possibly", $._formula),
    never_deadlock: () => seq("never", "deadlock"),

    fairness: ($) => seq("fairness", declared($), ":", field("claim", $._formula), ";"),
    reward: ($) =>
      seq("reward", field("guard", $._formula), ":", optional(choice("+", "-")), $.number, ";"),

    // Steps

    step: ($) =>
      seq(
        choice("learn", "refuse"),
        choice(
          $._edit,
          seq(optional(field("name", $._name)), field("body", alias($._edits, $.body))),
        ),
      ),
    _edits: ($) => body(choice($._edit, alias($._for_edits, $.for))),
    _for_edits: ($) => seq("for", separated($.binder), field("body", alias($._edits, $.body))),
    _edit: ($) =>
      choice(
        $.delete,
        $.specialize,
        $.add,
        $.generalize,
        $.move,
        $.stay,
        $.change,
        $.delete_action,
        $.add_action,
        $.new_state,
      ),

    delete: ($) => edit($, "delete", edge($), ";"),
    specialize: ($) => edit($, "specialize", edge($), guard($, "without"), ";"),
    add: ($) => edit($, "add", edge($), guard($, "on"), optional($._do), ";"),
    generalize: ($) => edit($, "generalize", edge($), guard($, "with"), optional($._do), ";"),
    move: ($) =>
      edit($, "move", edge($), "to", field("target", $._state), optional(guard($, "on")), ";"),
    stay: ($) => edit($, "stay", edge($), optional(guard($, "on")), ";"),
    change: ($) => edit($, "change", field("from", $._state), guard($, "on"), $._target, ";"),
    delete_action: ($) =>
      edit(
        $,
        "delete",
        "action",
        field("action", $._qualified),
        optional(seq("in", field("from", $._state))),
        ";",
      ),
    add_action: ($) =>
      edit(
        $,
        "add",
        "action",
        field("action", $._qualified),
        "in",
        field("from", $._state),
        field("body", alias($._rules, $.body)),
      ),
    new_state: ($) =>
      edit($, "new", "state", field("name", state($)), field("body", alias($._state_body, $.body))),

    _state: ($) => choice(state($), $.joint_state),
    joint_state: ($) => seq("(", list(state($)), ")"),
    _qualified: ($) => choice($.reference, $.member),

    // Formulas

    _value: ($) => choice($._formula, $.list),
    _formula: ($) => choice($.conditional, $.connective, $.prefix, $.comparison, $._term),

    conditional: ($) =>
      prec.right(
        seq(
          field("condition", $._formula),
          "?",
          field("then", $._formula),
          ":",
          field("otherwise", $._formula),
        ),
      ),
    connective: ($) =>
      choice(
        ...CONNECTIVES.map(([groups, operator], level) =>
          groups(level + 1, infix($._formula, operator, $._formula)),
        ),
      ),
    prefix: ($) =>
      prec(CONNECTIVES.length + 1, seq(field("operator", PREFIX), field("operand", $._formula))),
    comparison: ($) =>
      choice(
        infix($._term, choice("==", "!=", "<", "<=", ">", ">="), $._term),
        infix($._term, "in", $._set),
      ),

    _set: ($) => choice($.range, $.list, $._term),
    range: ($) => infix($._term, choice("..", "..<"), $._term),
    list: ($) => choice(seq("[", list($._value), "]"), "[]"),

    _term: ($) =>
      choice(
        $.arithmetic,
        $.negation,
        $.group,
        $.member,
        $.is,
        alias($._bare_reference, $.reference),
        alias($._indexed_reference, $.reference),
        $.call,
        $.fold,
        $.integer,
        $.boolean,
      ),
    arithmetic: ($) =>
      choice(
        prec.left(1, infix($._term, choice("+", "-"), $._term)),
        prec.left(2, infix($._term, choice("*", "/", "%"), $._term)),
      ),
    negation: ($) => prec(3, seq("-", $._term)),
    group: ($) => seq("(", $._formula, ")"),
    member: ($) => seq(agent($), ".", field("member", $.reference)),
    is: ($) => seq(agent($), "is", field("state", state($))),
    call: ($) => seq(field("name", $._bare_name), "(", separated($._value), ")"),
    fold: ($) =>
      seq(
        field("name", $._bare_name),
        "(",
        separated(alias($._fold_binder, $.binder)),
        ":",
        field("body", $._formula),
        ")",
      ),
    _fold_binder: ($) => seq(field("name", $._bare_name), "in", field("set", $._set)),

    // Names

    reference: ($) => seq($._name, repeat($.index)),
    _bare_reference: ($) => $._bare_name,
    _indexed_reference: ($) => seq($._name, repeat1($.index)),
    index: ($) => seq("[", separated($._value), "]"),

    _name: ($) => choice($._bare_name, ...asNames($, FORMULA_WORDS)),
    _bare_name: ($) =>
      choice(reserved("formula", $.name), ...asNames($, [$.string, ...AMBIGUOUS_WORDS])),

    name: () => /[_\p{XID_Start}]\p{XID_Continue}*/,
    string: () => /"([^"\\]|\\(.|\n))*"/,
    integer: () => /[0-9]+/,
    number: () => /[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?/,
    boolean: () => choice("true", "false"),
    comment: () => token(choice(/\/\/[^\r\n]*/, /\/\*([^*]|\*+[^*/])*\*+\//)),
  },
});
