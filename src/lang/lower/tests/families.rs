//! Constants, families, and what they cost.

use super::*;
use crate::model::{AgentId, Claim, Edit, Fairness, Names, Row, StateId};

const WAREHOUSE: &str = "
const SIDE = 4;
const ROBOTS = 3;
let east_of(c) = c - c % SIDE + (c + 1) % SIDE;
let taken(c) = any(j in 0..<ROBOTS: Robot[j].cell == c);
agent Robot[i in 0..<ROBOTS] {
    actions wait, east;
    var cell: 0..<SIDE * SIDE = i;
    let next_cell = east_of(cell);
    initial state DRIVING {
        on east & !taken(next_cell) do cell := next_cell;
        else goto DRIVING;
    }
}
property Apart: never any(i in 0..<ROBOTS, j in i + 1..<ROBOTS: Robot[i].cell == Robot[j].cell);
";

fn lower_given(text: &str, constants: &[(&str, i64)], budget: &Budget) -> (Outcome, Option<Stop>) {
    let mut sources = Sources::default();
    let id = sources.add(Source::new("test.plan", text));
    let constants: Vec<_> = constants.iter().map(|&(name, value)| (name.into(), value)).collect();
    let (lowered, diagnostics, stop) =
        lower_with(&sources, syntax::parse(id, text).file, &constants, &[], budget);
    (Outcome { lowered, diagnostics, sources }, stop)
}

fn names<Id: From<usize> + Into<usize>>(names: &Names<Id>) -> Vec<&str> {
    names.iter().map(|(_, name)| name).collect()
}

#[test]
fn a_family_has_one_member_for_each_binding() {
    let Lowered { plan, properties, map, .. } = clean(lower_text(
        "fixed agent A[i in [7, -1]] {
            actions go[a in 0..1, b in a..1], stop;
            var v[k in 0..<2]: i..i + k = i;
            initial(k != 1) state B[k in 0..2] { allow go; for t in 0..1 { on go[t, 1] goto B[t]; } else block; }
        }
        fairness F[i in [7]]: always eventually A[i].stop;
        property P[k in 0..1]: A[7] is B[k] ~> A[7].go within 2 * k;",
    ));
    let agent = &plan[AgentId(1)];
    assert_eq!(&*agent.name, "A[-1]");
    assert_eq!(names(&agent.actions), ["go[0,0]", "go[0,1]", "go[1,1]", "stop"]);
    assert_eq!(agent.initial, [StateId(0), StateId(2)]);
    assert!(agent.rows.iter().all(|row| row.as_table().is_some()));
    let vars: Vec<_> =
        plan.var_ids().map(|it| (plan.var_name(it), plan[it].low, plan[it].count)).collect();
    assert_eq!(vars[2..], [("A[-1].v[0]".into(), -1, 1), ("A[-1].v[1]".into(), -1, 2)]);
    assert!(
        matches!(&plan.fairness[..], [it] if &*it.name == "F[7]" && matches!(it.form, Fairness::Weak(_)))
    );
    let listed: Vec<_> = properties.iter().map(|it| &*it.name).collect();
    assert_eq!(listed, ["P[0]", "P[1]", "stays fair", "no veto"]);
    assert!(matches!(properties[1].claim, Claim::Deadline { within: 2, .. }));
    assert_eq!(map.properties.len(), 4);
    let indexes = map.state(AgentId(1), StateId(2)).indexes_of(1);
    assert_eq!(indexes.to_string(), "`i` is -1, `k` is 2 and `t` is 1");
}

#[test]
fn a_bare_name_is_the_first_that_exists() {
    let value = |declarations: &str, own: &str| {
        let text = format!(
            "{declarations} agent A {{ {own} var out: 0..9; initial state S {{ else do out := n; }} }}
             agent B {{ var n: 5..5; initial state S {{ else block; }} }}"
        );
        let rules = clean(lower_text(&text)).plan.agents[0].rows[0].rules().into_owned();
        rules[0].updates.iter().find_map(|(_, value)| value.as_constant())
    };
    assert_eq!(value("", ""), Some(5));
    assert_eq!(value("const n = 4;", ""), Some(4));
    assert_eq!(value("const n = 4;", "let n = 3;"), Some(3));
    assert_eq!(value("const n = 4;", "let n = 3; var n: 2..2;"), Some(2));
    assert_eq!(
        value("let n = sum(i in 1..2: f(i)); let f(j) = i + sum(j in j..2: j); const i = 1;", ""),
        Some(7)
    );
}

#[test]
fn a_constant_can_be_replaced() {
    let lower = |constants| lower_given(WAREHOUSE, constants, &Budget::unlimited()).0;
    let Lowered { plan, scope, .. } = clean(lower(&[("ROBOTS", 9), ("SIDE", 3), ("ROBOTS", 5)]));
    assert_eq!((plan.agents.len(), plan.vars[0].count), (5, 9));
    assert_eq!(scope.constant("ROBOTS").unwrap(), "5");
    let errors = lower(&[("ROBOT", 2), ("taken", 1), ("X", 1)]).diagnostics;
    let helps: Vec<_> = errors.iter().filter_map(|error| error.help.as_deref()).collect();
    let listed = "the constants are `SIDE` and `ROBOTS`";
    assert_eq!(
        helps,
        ["did you mean `ROBOTS`?", listed, "only a `const` can be given another value"]
    );
}

#[test]
fn a_later_step_means_what_it_would_in_the_file() {
    let text = "learn { for r in 1..<ROBOTS {
        Robot[r]: change DRIVING on wait & !taken(next_cell + r) do cell := next_cell; } }";
    let Lowered { steps, scope, .. } = clean(lower_text(&format!("{WAREHOUSE}{text}")));
    let step = syntax::parse_step(crate::lang::source::SourceId::FIRST, text).unwrap();
    let (later, diagnostics) = scope.lower_step(&step, None, &Budget::unlimited());
    assert_eq!(diagnostics, []);
    assert_eq!(later.unwrap().step, steps[0].step);
    let edited = |edit: &Edit| if let Edit::Agent { agent, .. } = edit { agent.0 } else { 0 };
    assert_eq!(steps[0].step.edits.iter().map(edited).collect::<Vec<_>>(), [1, 2]);
    assert_eq!(steps[0].edit_spans.len(), 2);
}

#[test]
fn a_change_with_a_computed_target_is_one_edit() {
    let Lowered { mut plan, steps, .. } = clean(lower_text(
        "agent A { var x: 0..1; initial state S[k in 0..1] { else goto S[0]; } }
         learn A: change S[0] on true goto S[x];",
    ));
    let change = crate::model::learn::apply(&mut plan, &steps[0].step).unwrap();
    assert_eq!(change.operator, crate::model::learn::Operator::SpecAdd);
}

#[test]
fn nothing_costs_the_product_of_the_ranges_or_the_agents() {
    clean(lower_given(WAREHOUSE, &[("SIDE", 30), ("ROBOTS", 20)], &Budget::unlimited()).0);
    let Lowered { plan, .. } = clean(lower_text(
        "agent Station[i in 0..<1000] { actions send, wait; }
         agent Watch { var n: 0..2000000000 = 0; initial state S {
            on any(i in 0..<40: Station[i].send & Station[i + 40].send) & n < 2000000000 do n := n + 1;
            else block; } }
         property One: always count(i in 0..<1000: Station[i].send) <= 1;",
    ));
    let size = |row: &Row| row.rules()[0].on.size();
    assert!(size(&plan.agents[1000].rows[0]) < 1000);
}

#[test]
fn lowering_answers_to_its_budget() {
    let budget = Budget::unlimited();
    budget.cancel();
    let formula =
        format!("{AGENTS} property P: possibly always (rain <-> {} rain);", "X ".repeat(20));
    let fold = format!("{AGENTS} const N = sum(i in 0..999: sum(j in 0..999: i * j));");
    let family = format!("{fold} agent C[i in 0..N] {{ actions a; }}");
    let small = format!("{WAREHOUSE} property P: always (Robot[0].wait until next Robot[1].east);");
    clean(lower_given(&small, &[], &budget).0);
    for text in [formula, fold, family] {
        let (outcome, stop) = lower_given(&text, &[], &budget);
        assert_eq!(stop, Some(Stop::Interrupted));
        assert!(matches!(&outcome.diagnostics[..], [only] if only.code == &codes::NOT_READ));
    }
}

#[test]
fn every_trigger_of_a_conjunction_is_a_premise() {
    let premises = |claim: &str| {
        let text =
            format!("agent E[i in 0..<50] {{ actions a, b; }} {AGENTS} property P: {claim};");
        let mut sources = Sources::default();
        let id = sources.add(Source::new("test.plan", &text));
        let (lowered, ..) =
            outline(&sources, &syntax::parse(id, &text).file, &[], &Budget::unlimited());
        lowered.map.properties[0].premises.len()
    };
    assert_eq!(premises("all(i in 0..<50: E[i].a ~> rain)"), 50);
    assert_eq!(premises("always all(i in 0..<50, j in 0..<9: i != j -> E[i].a -> E[j].b)"), 50);
    assert_eq!(premises("(false ~> rain) & (rain & snow ~> rest)"), 1);
}
