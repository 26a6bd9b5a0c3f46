//! Random texts from a grammar, and random damage to them.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

/// Each symbol with its choices, whose words are set apart by spaces. The first choice is taken
/// once the text is long enough, so it must lead to an end.
pub type Grammar = &'static [(&'static str, &'static [&'static str])];

/// Plans that parse, and whose names are mostly declared.
pub const PLAN: Grammar = &[
    ("START", &["agent F { actions a , next , \"b:c\" ; initial state S { BODY } state É { BODY } }
        agent I { actions on , a_long_name_that_fills_the_line , ; initial state S { else TARGET ; } }
        let x = GUARD ; ITEMS"]),
    ("ITEMS", &["", "ITEM ITEMS", "ITEM ITEM ITEMS", "ITEM ITEM ITEM"]),
    ("ITEM", &[
        "property NAME : FORMULA ;", "property NAME : CLAIM ;", "reward GUARD : -0.25 ;",
        "property NAME forbids { initial state S { RULES } bad state É { RULES } }",
        "VERB EDIT", "VERB EDIT", "VERB { EDIT EDIT }", "VERB NAME { EDIT }",
        "VERB joint : move ( S , S ) -> ( STATE , S , ) to ( STATE , S ) on GUARD ;",
    ]),
    ("NAME", &["P", "Q", "property", "G", "\"//1\"", "名", "first", "_2"]),
    ("CLAIM", &["never deadlock", "possibly FORMULA", "first ( GUARD ) ~> ( GUARD )"]),
    ("BODY", &["else goto S ;", "RULES", "allow a , next ; RULES"]),
    ("RULES", &["", "else TARGET ;", "on GUARD TARGET ;", "on GUARD TARGET ; else TARGET ;"]),
    ("TARGET", &["goto S", "goto S", "block"]),
    ("STATE", &["S", "É"]),
    ("VERB", &["learn", "refuse"]),
    ("EDIT", &[
        "F : delete STATE -> STATE ;", "F : specialize STATE -> STATE without GUARD ;",
        "F : add STATE -> STATE on GUARD ;", "F : generalize STATE -> STATE with GUARD ;",
        "F : move STATE -> STATE to STATE ;", "F : stay STATE -> STATE on GUARD ;",
        "F : change STATE on GUARD goto STATE ;", "I : change S on GUARD block ;",
        "F : delete action a ;", "F : delete action next in STATE ;",
        "F : add action a in STATE { RULES }",
    ]),
    ("GUARD", &["ACTION", "ACTION", "! GUARD", "( GUARD )", "GUARD AND GUARD", "GUARD OR GUARD"]),
    ("ACTION", &["a", "F . next", "\"b:c\"", "on", "I . a_long_name_that_fills_the_line", "true"]),
    ("FORMULA", &[
        "x", "GUARD", "F is STATE", "( FORMULA )", "PREFIX FORMULA", "PREFIX ( FORMULA )",
        "FORMULA INFIX FORMULA", "FORMULA INFIX FORMULA",
    ]),
    ("PREFIX", &["¬", "always", "G", "[]", "□", "eventually", "F", "<>", "next", "X", "never"]),
    ("INFIX", &["AND", "OR", "until", "U", "W", "R", "->", "→", "<->", "↔", "~>"]),
    ("AND", &["&", "&&", "∧"]),
    ("OR", &["|", "||", "∨"]),
];

/// Plans with constants, families and variables, most of whose values stay in their ranges.
pub const FAMILIES: Grammar = &[
    (
        "START",
        &["const N = 2 ; const L = [ 1 , 0 , ] ; let wrap ( n ) = n % N ; let x = GUARD ;
        WORLD agent W { actions go [ d in 0 ..< N ] ; }
        agent R [ i in 0 ..< N ] { actions a , b ; var v : 0 ..< N = i ; var lit [ f in L ] : bool ;
            let mine = v == i ; initial ( k == 0 ) state S [ k in 0 .. 1 ] { BODY } } ITEMS"],
    ),
    ("WORLD", &["", "fixed"]),
    (
        "ITEM",
        &[
            "property NAME : FORMULA ;",
            "property NAME [ j in L ] : R [ j ] . a ~> GUARD within N ;",
            "property NAME : always possibly GUARD ;",
            "fairness NAME : always eventually ( GUARD ) ;",
            "reward GUARD : 1 ;",
            "VERB EDIT",
            "VERB EDIT",
            "VERB { for j in 0 ..< N { R [ j ] : change STATE on OWN TARGET ; } }",
        ],
    ),
    ("BODY", &["else goto S [ 0 ] ;", "RULES", "allow a ; RULES"]),
    (
        "RULES",
        &[
            "else TARGET ;",
            "on OWN TARGET ;",
            "on OWN TARGET ; else TARGET ;",
            "for d in L { on W . go [ d ] & ( OWN ) TARGET ; } else TARGET ;",
        ],
    ),
    ("TARGET", &["goto STATE", "goto S [ INDEX ]", "goto STATE UPDATES", "UPDATES", "block"]),
    (
        "UPDATES",
        &[
            "do v := INDEX",
            "do v := v + 1",
            "do lit [ INDEX ] := OWN",
            "do v := INDEX , lit [ f in L ] := ! lit [ f ]",
        ],
    ),
    ("STATE", &["S [ 0 ]", "S [ N - 1 ]"]),
    (
        "EDIT",
        &[
            "R [ 0 ] : delete STATE -> STATE ;",
            "R [ 1 ] : add STATE -> STATE on OWN UPDATES ;",
            "R [ 0 ] : move STATE -> STATE to STATE on OWN ;",
            "R [ 1 ] : change STATE on OWN TARGET ;",
            "R [ 0 ] : delete action a ;",
            "R [ 1 ] : add action b in STATE { RULES }",
        ],
    ),
    ("OWN", &["a", "mine", "lit [ INDEX ]", "GUARD", "b AND GUARD"]),
    (
        "ACTION",
        &[
            "R [ 0 ] . a",
            "go [ INDEX ]",
            "R [ INDEX ] is S [ 1 ]",
            "NUMBER COMPARISON NUMBER",
            "NUMBER in SET",
            "any ( j in SET : R [ wrap ( j ) ] . b )",
        ],
    ),
    (
        "FORMULA",
        &[
            "x",
            "GUARD",
            "PREFIX ( FORMULA )",
            "( FORMULA ) INFIX FORMULA",
            "all ( j in L : PREFIX R [ j ] . a )",
        ],
    ),
    ("INDEX", &["R [ 1 ] . v", "0", "wrap ( NUMBER )", "L [ R [ 0 ] . v ]"]),
    (
        "NUMBER",
        &[
            "1",
            "R [ 0 ] . v",
            "INDEX",
            "- NUMBER",
            "( NUMBER ARITHMETIC NUMBER )",
            "min ( NUMBER , N )",
            "( GUARD ? NUMBER : 0 )",
            "count ( j in L : R [ j ] . a )",
        ],
    ),
    ("SET", &["L", "[]", "0 .. N", "[ 2 , -1 ]"]),
    ("COMPARISON", &["==", "!=", "<", "<=", ">", ">="]),
    ("ARITHMETIC", &["+", "-", "*", "/", "%"]),
];

/// Machines in DOT, most of them Mealy machines.
pub const GRAPH: Grammar = &[
    ("START", &["digraph { __start0 -> s0 ; LINES }", "strict digraph g { LINES LINES }"]),
    ("LINES", &["EDGE", "EDGE LINES", "LINE LINES", "EDGE LINE LINES"]),
    (
        "EDGE",
        &["NODE -> NODE [ label = LABEL ] ;", "NODE -> NODE -> NODE [ label = LABEL , a = 1 ]"],
    ),
    (
        "LINE",
        &[
            "NODE [ shape = doublecircle ]",
            "node [ shape = circle ] ;",
            "rankdir = LR",
            "subgraph { LINES }",
            "NODE [ label = LABEL ]",
        ],
    ),
    ("NODE", &["s0", "s1", "É", "\"is\"", "-1.5", "s0 : port", "\"a\\\"b\""]),
    ("LABEL", &["\"a/x\"", "\"b/next\"", "\"F/x\" + \"y\"", "<c<br/>z>", "\"d/x\\ne/y\"", "a"]),
];

/// Requests to `serve`, with `⏎` for a line end. The symbols that it lacks are [`PLAN`]'s.
/// `repair` is a long search, and is left to the fuzzer.
pub const REQUESTS: Grammar = &[
    ("START", &["LINE LINE LINE LINE LINE LINE LINE LINE"]),
    ("LINE", &["{ \"id\" : 1 , \"op\" : REQUEST } ⏎"]),
    (
        "REQUEST",
        &[
            "\"check\"",
            "\"undo\"",
            "\"start\"",
            "\"options\"",
            "\"stop\"",
            "\"learn\" , STEP",
            "\"learn\" , STEP",
            "\"try\" , STEP",
            "\"start\" , \"state\" : { \"F\" : \"É\" , \"I\" : \"S\" }",
            "\"act\" , \"action\" : { \"F\" : \"next\" , \"I\" : \"on\" }",
            "\"save\" , \"path\" : \"saved.plan\"",
        ],
    ),
    ("STEP", &["\"step\" : \" EDIT \"", "\"step\" : \" ITEM \""]),
];

const LONG_ENOUGH: usize = 300;

/// The tokens of a random text of the grammar.
pub fn generate(grammar: Grammar, rng: &mut ChaCha8Rng) -> Vec<&'static str> {
    let (mut tokens, mut pending) = (vec![], vec!["START"]);
    while let Some(word) = pending.pop() {
        match grammar.iter().chain(PLAN).find(|&&(symbol, _)| symbol == word) {
            Some((_, choices)) if tokens.len() + pending.len() > LONG_ENOUGH => {
                pending.extend(choices[0].split_whitespace().rev());
            }
            Some((_, choices)) => pending.extend(pick(choices, rng).split_whitespace().rev()),
            None => tokens.push(word),
        }
    }
    tokens
}

/// Joins tokens with every sort of space and comment.
pub fn with_random_layout(tokens: &[&str], rng: &mut ChaCha8Rng) -> String {
    const SPACES: &[&str] = &[
        "\n",
        "\n\n\n",
        "\t",
        "\u{a0}",
        "\r\n",
        " // a \n",
        "\n// b\n",
        "\n\n//\n\n",
        "/* c */",
        "\n/* d */",
        "/* e\n f */\n",
        " /**/ /***/ // g\n /* h */ ",
    ];
    let untidiness = pick(&[0.0, 0.03, 0.5], rng);
    let mut text = String::new();
    for token in tokens {
        text += if rng.random_bool(untidiness) { pick(SPACES, rng) } else { " " };
        text += token;
    }
    text + pick(SPACES, rng)
}

/// Joins tokens for a protocol that has no comments.
pub fn in_lines(tokens: &[&str], _: &mut ChaCha8Rng) -> String {
    tokens.join(" ").replace('⏎', "\n")
}

/// Drops, adds, replaces or swaps a few tokens, or cuts the text short.
pub fn damage(tokens: &mut Vec<&str>, rng: &mut ChaCha8Rng) {
    const JUNK: &[&str] = &[
        "{", "}", ";", "(", "\"", "/*", "-", "–>", "“a”", "“", "GF", "ELSE", "is", "9", "\u{1b}",
        "\\", "e\u{301}", "joint", "null", "1e999", "[", "<", "\n",
    ];
    for _ in 0..rng.random_range(1..=3) {
        let (at, other) = (rng.random_range(0..tokens.len()), rng.random_range(0..tokens.len()));
        match rng.random_range(0..6) {
            0 if tokens.len() > 1 => _ = tokens.remove(at),
            1 => tokens.insert(at, tokens[other]),
            2 => tokens.insert(at, pick(JUNK, rng)),
            3 => tokens.swap(at, other),
            4 => tokens.truncate(at + 1),
            _ => tokens[at] = pick(JUNK, rng),
        }
    }
}

fn pick<T: Copy>(choices: &[T], rng: &mut ChaCha8Rng) -> T {
    *choices.choose(rng).unwrap()
}
