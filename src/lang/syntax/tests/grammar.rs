//! Sound text gives the tree that the language's reference describes.

use super::*;

/// The formula with every operator's reach shown.
fn bracketed(formula: &str) -> String {
    let file = parse_soundly(&format!("let f = {formula};"));
    let mut shown: Vec<String> = vec![];
    for node in file.lets[0].formula.nodes() {
        let list =
            |nodes: &[NodeId]| Vec::from_iter(nodes.iter().map(|it| &*shown[it.index()])).join(" ");
        let indexed = |Indexed { name, indexes }: &Indexed| match indexes.len() {
            0 => name.as_str().to_owned(),
            _ => format!("{}[{}]", name.as_str(), list(indexes)),
        };
        shown.push(match &node.kind {
            NodeKind::Constant(value) => format!("#{value}"),
            NodeKind::Integer(value) => value.to_string(),
            NodeKind::Name(name) => indexed(name),
            NodeKind::Member { agent, member } => format!("{}.{}", indexed(agent), indexed(member)),
            NodeKind::Is { agent, state } => format!("{}@{}", indexed(agent), indexed(state)),
            NodeKind::Call { name, arguments } => format!("{}({})", name.as_str(), list(arguments)),
            NodeKind::Fold { name, binders, body } => {
                format!("{}({}: {})", name.as_str(), list(binders), list(&[*body]))
            }
            NodeKind::List(items) => format!("[{}]", list(items)),
            NodeKind::Conditional { condition, then, otherwise, .. } => {
                format!("(If {})", list(&[*condition, *then, *otherwise]))
            }
            NodeKind::Group(inner) => shown[inner.index()].clone(),
            NodeKind::Prefix { operator, operand, .. } => {
                format!("({operator:?} {})", shown[operand.index()])
            }
            NodeKind::Infix { operator, left, right, .. } => {
                format!("({} {operator:?} {})", shown[left.index()], shown[right.index()])
            }
            NodeKind::Error => unreachable!("the file is sound"),
        });
    }
    shown.pop().unwrap()
}

#[test]
fn operators_bind_and_group_as_specified() {
    for (written, meant) in [
        (
            "a ~> b <-> c -> d | e & f U !g",
            "(a LeadsTo (b Iff (c Implies (d Or (e And (f Until (Not g)))))))",
        ),
        (
            "G a W b && c || d → e ↔ f ~> g",
            "(((((((Always a) Unless b) And c) Or d) Implies e) Iff f) LeadsTo g)",
        ),
        ("a until b unless c R d", "(a Until (b Unless (c Release d)))"),
        ("a ∧ b & c", "((a And b) And c)"),
        ("a ∨ b | c", "((a Or b) Or c)"),
        ("a -> b -> c", "(a Implies (b Implies c))"),
        ("a <-> b <-> c", "((a Iff b) Iff c)"),
        ("a ~> b ~> c", "(a LeadsTo (b LeadsTo c))"),
        (
            "!x == -1 - 2 * -y % 3",
            "(Not (x Equal ((Negate 1) Subtract ((2 Multiply (Negate y)) Remainder 3))))",
        ),
        (
            "never x<-1 U x in 1..<N + 1",
            "((Never (x Less (Negate 1))) Until (x In (1 Below (N Add 1))))",
        ),
        ("a ~> b ? 1 : c ? 2 : 3", "(If (a LeadsTo b) 1 (If c 2 3))"),
        ("T[i][j] != T[i, j]", "(T[i j] NotEqual T[i j])"),
        ("[] R[0].X[1] R G[2] is F[3]", "((Always R[0].X[1]) Release G[2]@F[3])"),
        ("in in [] & [] in in [[], [1,]]", "((in In []) And (Always (in In [[] [1]])))"),
        (
            "all(i in S, j in 0..i: f(j in S, []))",
            "all((i In S) (j In (0 Through i)): f((j In S) []))",
        ),
        ("(a | b) & true", "((a Or b) And #true)"),
        ("[]□<>◇¬X never a", "(Always (Always (Eventually (Eventually (Not (Next (Never a)))))))"),
    ] {
        assert_eq!(bracketed(written), meant);
    }
}

#[test]
fn an_operator_word_is_a_name_beside_a_dot_or_is_or_in_quotes() {
    assert_eq!(bracketed("F F.next"), "(Eventually F.next)");
    assert_eq!(bracketed("next F is G U U.U"), "((Next F@G) Until U.U)");
    assert_eq!(bracketed("true.false & \"true\""), "(true.false And true)");
    let file = parse_soundly("property a: never deadlock.x; property b: first first is first;");
    assert!(matches!(file.properties[0].claim, Claim::Formula(_)));
    assert!(matches!(file.properties[1].claim, Claim::First(_)));
}

#[test]
fn every_keyword_is_a_name_everywhere_once_quoted_as_it_must_be() {
    let odd = ["", "a b", "9", "a\"b\\", "\\n", "two\nlines", "Étape", "名前", "a//b", "¬", "'a'"];
    for &name in KEYWORDS.iter().chain(&odd).filter(|&&name| name != "joint") {
        let template = "agent # { actions #, #,; initial state # { allow #; on @ & #.# goto #; } }
            let # = # is #; property #: @; property # forbids { bad state # { on @ block; } }
            reward @: 1;
            learn # { #: delete # -> #; #: delete action # in #; #: move # -> # to # on @; }
            refuse #: add action #.# in (#, #) { else goto #; }
            learn #: change # on @ goto #;
            const # = @; fairness #[# in @]: #[@]; property #: @ ~> @ within @;
            fixed agent #[# in @..@] { var #[# in @]: 0..@ = @; let #(#) = @(@);
                initial(@) state # { for # in @ { on @ goto #[@] do #[@] := @; } else do # := @; } }
            learn { for # in @ { #[@]: add # -> # on @ do #.# := @; } }";
        let text = template.replace('#', &quote(name)).replace('@', &quote_bare(name));
        let file = parse_soundly(&text);
        let is_name = |token: &Token| {
            use Role::*;
            matches!(token.role, Agent | Action | State | Let | Property | Step | Name)
        };
        let names: Vec<_> = tokens(ID, &text, &file).into_iter().filter(is_name).collect();
        assert_eq!(names.len(), template.matches(['#', '@']).count(), "{name}");
        for token in names {
            assert_eq!(Name::read(&text[token.span.range()], token.span).as_str(), name);
        }
    }
    assert_eq!([quote("next"), quote_bare("next"), quote_bare("on")], ["next", "\"next\"", "on"]);
}

#[test]
fn names_are_read_in_nfc() {
    assert_eq!(bracketed("E\u{301}tape.\"e\u{301} 2\" & on\u{303}"), "(Étape.é 2 And oñ)");
}

#[test]
fn spans_run_from_the_first_token_to_the_last() {
    let text = "agent A { /**/ initial state S { on (a) goto S ; /***/ } // c\n }
        property P : never deadlock ; refuse n { A: stay S -> S; } reward a: -0.25;";
    let file = parse_soundly(text);
    let state = &file.agents[0].states[0];
    assert_eq!(&text[state.span.range()], "initial state S { on (a) goto S ; /***/ }");
    assert_eq!(&text[state.rules[0].span.range()], "on (a) goto S ;");
    assert_eq!(&text[file.properties[0].claim_span.range()], "never deadlock");
    assert_eq!(&text[file.steps[0].span.range()], "refuse n { A: stay S -> S; }");
    assert_eq!(&text[file.steps[0].edits[0].span.range()], "A: stay S -> S;");
    assert_eq!(file.rewards[0].amount, -0.25);
}

#[test]
fn a_lone_step_may_leave_out_its_keyword() {
    for (text, kind, has_keyword) in [
        ("A: delete S -> T;", StepKind::Learn, false),
        ("refuse: delete S -> T;", StepKind::Learn, false),
        ("agent { A: delete S -> T; }", StepKind::Learn, false),
        ("{ joint: delete (S) -> (T); }", StepKind::Learn, false),
        ("refuse { A: delete S -> T; }", StepKind::Refuse, true),
        ("learn[1]: delete S -> T;", StepKind::Learn, false),
        ("learn learn: delete S -> T;", StepKind::Learn, true),
    ] {
        let step = parse_step(ID, text).unwrap();
        assert_eq!((step.kind, step.keyword.is_some()), (kind, has_keyword), "{text}");
        assert_eq!((step.span.range(), step.edits.len()), (0..text.len(), 1));
    }
    for text in ["", "let a = b;", "A: delete S -> T; learn {}", "learn {} let a = b;"] {
        assert_eq!(parse_step(ID, text).unwrap_err()[0].code, &codes::NOT_ONE_STEP, "{text}");
    }
}

#[test]
fn only_text_that_could_go_on_ends_early() {
    for text in ["agent A {", "A: delete S ->", "learn { A: stay S -> T;", "/* c", "let a = b"] {
        assert!(ends_early(text), "{text}");
    }
    for text in ["", "// c", "agent A {}", "A: delete S -> T;", "let a = ;", "learn: stay S -> T;"]
    {
        assert!(!ends_early(text), "{text}");
    }
}

#[test]
fn nesting_is_limited_and_length_is_not() {
    let limit = MAX_NESTING as usize;
    for (opener, closer) in [
        ("(", ")"),
        ("!", ""),
        ("never ", ""),
        ("a -> ", ""),
        ("a U ", ""),
        ("-", ""),
        ("f(", ")"),
        ("T[", "]"),
        ("a ? a : ", ""),
    ] {
        let nested = |depth| format!("let f = {}a{};", opener.repeat(depth), closer.repeat(depth));
        parse_soundly(&nested(limit).repeat(2));
        let errors = parse(ID, &nested(limit + 1)).diagnostics;
        assert_eq!(errors.iter().map(|e| e.code).collect::<Vec<_>>(), [&codes::NESTING_TOO_DEEP]);
    }
    parse_soundly(&format!("let f = {}a;", "(!a -> a) | ".repeat(2 * limit)));
    parse_soundly(&"property P: never deadlock;".repeat(2 * limit));
}
