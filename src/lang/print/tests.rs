//! What is printed must lower to what it was printed from, and be short.

use super::*;
use crate::lang::lower::{Lowered, lower};
use crate::lang::source::{Source, Sources};
use crate::model::random::Dice;
use crate::model::{ActionId, AgentId, Condition, Plan, StateId};

/// Lowers a text that must get no diagnostic at all.
fn read(text: &str) -> Lowered {
    let mut sources = Sources::default();
    let id = sources.add(Source::new("test", text));
    let parsed = crate::lang::syntax::parse(id, text);
    let (lowered, diagnostics) = lower(&sources, &parsed.file);
    assert_eq!((parsed.diagnostics, diagnostics), (vec![], vec![]), "{text}");
    lowered
}

fn meaning(agents: &str, formula: &str) -> (Plan, Condition) {
    let mut sources = Sources::default();
    let id = sources.add(Source::new("test", format!("{agents} reward {formula}: 1;")));
    let (mut lowered, _) =
        lower(&sources, &crate::lang::syntax::parse(id, sources[id].text()).file);
    (lowered.plan, lowered.rewards.pop().unwrap_or_else(|| panic!("{formula}")).when)
}

/// A plan whose names are as awkward as the language allows.
fn awkward_plan(dice: &mut Dice) -> Plan {
    let sizes: Vec<_> = (0..1 + dice.below(4))
        .map(|at| (dice.below(4).max(usize::from(at == 0)), 1 + dice.below(4)))
        .collect();
    let density = dice.pick(&[0.1, 0.6, 1.0]);
    let mut plan = dice.plan(&sizes, density);
    for (agent, name) in plan.agents.iter_mut().zip(["F", "is", "two words", "next"]) {
        agent.name = name.into();
        agent.actions = ["G", "on", "a\"b", "true"].into_iter().take(agent.actions.len()).collect();
        agent.states = ["block", "0", "state"].into_iter().take(agent.states.len()).collect();
    }
    plan
}

#[test]
fn agents_lower_to_the_same_tables_with_no_warning() {
    for seed in 0..30 {
        let plan = awkward_plan(&mut Dice::new(seed));
        let text = agents(&plan).unwrap();
        for (printed, lowered) in plan.agents.iter().zip(read(&text).plan.agents) {
            assert_eq!(
                (&printed.rows, &printed.initial),
                (&lowered.rows, &lowered.initial),
                "{text}"
            );
        }
    }
}

#[test]
fn a_guard_agrees_with_its_condition_wherever_that_matters() {
    for seed in 0..30 {
        let dice = &mut Dice::new(seed);
        let plan = awkward_plan(dice);
        let declarations = agents(&plan).unwrap();
        for atoms in [2, 5, 12] {
            let (first, second) =
                (dice.condition(&plan, atoms, 0.3), dice.condition(&plan, atoms, 0.3));
            let condition = first.combine(&second, |a, b| a != b).unwrap();
            let care =
                if dice.chance(0.5) { dice.condition(&plan, 2, 0.3) } else { Condition::TRUE };
            let text = guard_within(&plan, None, &condition, &care).unwrap();
            let (_, read_back) = meaning(&declarations, &text);
            assert_eq!(read_back.and(&care), condition.and(&care), "seed {seed}: {text}");
        }
    }
}

#[test]
fn a_guard_is_as_short_as_one_would_write_it() {
    let agents = "agent A { actions a, b, c, d; initial state S { else goto S; } }
        agent B { actions x, y; } agent C { actions p, q, r; }";
    for (formula, care, expected) in [
        ("a | b | c", "true", "!d"),
        ("a & x | a & y", "true", "a"),
        ("a & x | a & p", "true", "a & (B.x | C.p)"),
        ("a & x | p", "true", "a & B.x | C.p"),
        ("a & x", "a | b & y", "B.x"),
        ("a | b", "a | c | d", "a"),
        ("a", "a", "true"),
        ("A is S & !q", "true", "!C.q"),
    ] {
        let ((plan, condition), (_, care)) = (meaning(agents, formula), meaning(agents, care));
        assert_eq!(guard_within(&plan, Some(AgentId(0)), &condition, &care).unwrap(), expected);
    }
}

fn eighty_agents() -> String {
    let environments = (1..80).map(|agent| format!("agent A{agent} {{ actions x, y; }}\n"));
    "agent A0 { actions x, y; initial state S { else goto S; } }\n".to_owned()
        + &environments.collect::<String>()
}

#[test]
fn a_guard_over_eighty_agents_stays_short() {
    let each = |step: usize, term: fn(usize) -> String, connective: &str| {
        (0..80).step_by(step).map(term).collect::<Vec<_>>().join(connective)
    };
    let two_of_them = (0..30).flat_map(|i| (0..i).map(move |j| format!("A{i}.x & A{j}.x")));
    for (formula, most_atoms) in [
        (each(1, |i| format!("A{i}.x"), " & "), 80),
        (each(1, |i| format!("A{i}.x"), " <-> "), 80),
        (each(2, |i| format!("(A{i}.x | A{}.y)", i + 1), " & "), 80),
        (each(2, |i| format!("A{i}.x & A{}.y", i + 1), " | "), 80),
        (two_of_them.collect::<Vec<_>>().join(" | "), 470),
    ] {
        let (plan, condition) = meaning(&eighty_agents(), &formula);
        let text = guard(&plan, None, &condition).unwrap();
        assert!(text.matches('.').count() <= most_atoms, "{text}");
        assert_eq!(meaning(&eighty_agents(), &text).1, condition);
    }
}

#[test]
fn a_guard_with_no_short_formula_is_an_error() {
    let plan = read(&eighty_agents()).plan;
    let mut at_least = vec![Condition::FALSE; 21];
    at_least[0] = Condition::TRUE;
    for agent in (0..40).rev() {
        for count in (1..=20).rev() {
            let with_this =
                plan.does(AgentId(agent), ActionId(0)).and(&at_least[count - 1]).unwrap();
            at_least[count] = at_least[count].or(&with_this).unwrap();
        }
    }
    assert_eq!(guard(&plan, None, &at_least[20]), Err(TooLong));
}

#[test]
fn the_lander_is_written_as_the_paper_has_it() {
    let plan = read(include_str!("../../../tests/cases/rovers.plan")).plan;
    let lander = plan.find_agent("L").unwrap();
    let body = state_body(&plan, lander, StateId(2)).unwrap();
    let expected = ["allow pause;", "on I.deliver goto TRANSMITTING;", "else goto RECEIVING;"];
    assert_eq!(body.lines().collect::<Vec<_>>(), expected);
    let expected = "   crt  crr  crp  cdt  cdr  cdp  drt  drr  drp  ddt  ddr  ddp
T  R    0    P    T    0    T    R    0    P    T    0    T
R  0    T    0    0    R    0    0    T    0    0    R    0
P  0    0    R    0    0    T    0    0    R    0    0    T

columns: what F, I, L do; 0: no entry
states: T = TRANSMITTING, R = RECEIVING, P = PAUSING
F: c = collect, d = deliver
I: r = receive, d = deliver
L: t = transmit, r = receive, p = pause
";
    assert_eq!(table(&plan, lander).unwrap(), expected);
}

#[test]
fn a_table_among_many_agents_ranges_over_those_that_it_observes() {
    let text = eighty_agents().replace("else goto S;", "on A7.x goto S; else block;");
    let expected = "   xx  xy  yx  yy\nS  S   0   S   0\n\ncolumns: what A0, A7 do; 0: no entry\n";
    assert_eq!(table(&read(&text).plan, AgentId(0)).unwrap(), expected);
}
