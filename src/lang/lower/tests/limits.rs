//! Large files that are legal, and small ones that pass a limit.

use super::*;
use crate::model::{Claim, StateId};

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn lets_that_double_are_shared() {
    let doubling = |base: &str, link: &str| {
        let lets = joined(80, "", |n| format!("let p{} = p{n} {link} p{n};", n + 1));
        let text = format!("{AGENTS} property P: always p80; {lets} let p0 = {base};");
        clean(lower_text(&text)).properties.remove(0).claim
    };
    assert!(matches!(doubling("rain", "|"), Claim::Invariance { .. }));
    let Claim::Ltl(formula) = doubling("eventually rain", "&") else { panic!() };
    assert_eq!(formula.nodes().count(), 83);
}

#[test]
fn a_long_chain_or_cycle_of_lets_needs_no_stack() {
    let lets = joined(20_000, "", |n| format!("let p{n} = p{};", n + 1));
    clean(with_agents(&format!("{lets} let p20000 = rain;")));
    assert_eq!(with_agents(&format!("{lets} let p20000 = p0;")).summary(), ["recursive-let: p0"]);
}

/// A fold over these terms would pass the limit on work.
#[test]
fn a_flat_disjunction_is_joined_in_balanced_order() {
    let actions = joined(40_000, ", ", |n| format!("a{n}"));
    let guard = joined(20_000, " | ", |n| format!("a{}", 2 * n));
    let text = format!(
        "agent A {{ actions {actions}; initial state S {{ on {guard} goto S; else block; }} }}"
    );
    let plan = clean(lower_text(&text)).plan;
    for (column, action) in plan.joint_actions().enumerate() {
        assert_eq!(
            plan.agents[0].rows[0].as_table().unwrap().get(&action),
            (column % 2 == 0).then_some(StateId(0))
        );
    }
}

#[test]
fn a_guard_is_lowered_whatever_the_order_of_its_agents() {
    let guard = joined(20, " | ", |n| format!("P{n}.a & Q{n}.a"));
    let environment = |name: String| format!("agent {name} {{ actions a, b; }}");
    let watch = |agents: String| with_agents(&format!("{agents} learn A: add S -> T on {guard};"));
    clean(watch(joined(40, "", |n| environment(format!("{}{}", ["P", "Q"][n % 2], n / 2)))));
    clean(watch(joined(40, "", |n| environment(format!("{}{}", ["P", "Q"][n / 20], n % 20)))));
}

#[test]
fn guessing_ends_but_errors_do_not() {
    let actions = joined(2000, ", ", |n| format!("action{n}"));
    let costly = format!("reward C.{}: 1;", "x".repeat(100)).repeat(10);
    let slip = "reward C.Action7: 1;";
    let outcome = with_agents(&format!("agent C {{ actions {actions}; }} {slip} {costly} {slip}"));
    assert_eq!(outcome.diagnostics.len(), 12);
    assert!(outcome.diagnostics[0].fix.is_some() && outcome.diagnostics[11].fix.is_none());
}

#[test]
fn many_copies_of_a_large_let_pass_the_limit_on_work_once() {
    let text = format!("{AGENTS} let p = {};", joined(5000, " | ", |_| "X rain".into()));
    let text = text + &joined(200, "", |n| format!("property P{n}: p;"));
    let mut sources = Sources::default();
    let id = sources.add(Source::new("test.plan", &text));
    let (lowered, errors, _) =
        outline(&sources, &syntax::parse(id, &text).file, &[], &Budget::unlimited());
    assert!((50..200).contains(&lowered.properties.len()));
    assert!(matches!(&errors[..], [only] if only.message.ends_with("cases in all")));
}

#[test]
fn families_of_properties_have_a_limit_of_their_own() {
    let outcome = with_agents("property P[i in 0..65536]: never rain;");
    assert_eq!(outcome.summary(), ["expansion-too-large: P"]);
    assert!(outcome.diagnostics[0].message.contains("65536"));
}
