//! What the messages claim, held against the tables on random plans.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::scene::Scene;
use super::{Detail, step_diagnostic, undo_diagnostic, violation, warnings};
use crate::budget::Budget;
use crate::check::engine::{Mode, Outcome, Verdict};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Source;
use crate::model::{AgentId, Plan, Trace, TraceStep};
use crate::report::{Paint, render};
use crate::session::{Document, Session};

const CLAIMS: [&str; 9] = [
    "never (ATOM & ATOM & ATOM)",
    "ATOM ~> ATOM",
    "ATOM ~> ATOM",
    "first ATOM ~> ATOM",
    "always (ATOM -> next (ATOM unless ATOM))",
    "never deadlock",
    "ATOM ~> ATOM within 2",
    "always possibly (ATOM & ATOM)",
    "possibly always eventually ATOM",
];

/// Makes text by filling in a template's placeholders.
struct Writer(ChaCha8Rng);

impl Writer {
    fn fill(&mut self, template: &str) -> String {
        let choices: [(&str, &[&str]); 6] = [
            ("ATOM", &["ACT", "ACT", "AGENT is STATE"]),
            ("ACT", &["A.a", "A.b", "B.a", "B.b", "E.a", "E.b"]),
            ("ENTRY", &["goto STATE", "goto STATE", "goto STATE", "block"]),
            ("JOINT", &["goto (STATE, STATE)", "goto (STATE, STATE)", "block"]),
            ("AGENT", &["A", "B"]),
            ("STATE", &["s0", "s1", "s2"]),
        ];
        let mut text = template.to_owned();
        for (placeholder, values) in choices {
            while text.contains(placeholder) {
                text = text.replacen(placeholder, values.choose(&mut self.0).unwrap(), 1);
            }
        }
        text
    }

    fn plan(&mut self, claims: &[&str], steps: usize) -> String {
        let rules = "{ on ACT & ACT ENTRY; else goto STATE; }";
        let body = format!("initial state s0 {rules}\nstate s1 {rules}\nstate s2 {rules}");
        let mut text = "agent E { actions a, b; }\n".to_owned();
        text.extend(["A", "B"].map(|name| format!("agent {name} {{ actions a, b;\n{body} }}\n")));
        text.extend(claims.iter().enumerate().map(|(at, it)| format!("property P{at}: {it};\n")));
        let first_joint = self.0.random_range(0..=2 * steps);
        for step in 0..steps {
            let edit = match step < first_joint {
                true => "AGENT: change STATE on ACT ENTRY;",
                false => "joint: change (STATE, STATE) on ACT JOINT;",
            };
            text += &format!("learn {{ {} }}\n", edit.repeat(self.0.random_range(1..=2)));
        }
        self.fill(&text)
    }
}

fn verify(text: &str) -> Session {
    let document = Document::read(Source::new("random.plan", text)).unwrap();
    Session::verify(document, Mode::Incremental, Budget::unlimited())
}

fn assert_presentable(diagnostic: &Diagnostic, session: &Session) {
    let text = render(diagnostic, session.sources(), Paint::Plain);
    assert_eq!(diagnostic.labels.iter().filter(|label| label.primary).count(), 1, "{text}");
    assert!(text.contains("┌─ random.plan:"), "{text}");
}

/// Whether the entry that `owner` takes at `moment` differs between two plans.
fn differs(plans: &[Plan], moment: &TraceStep, owner: Option<AgentId>) -> bool {
    let (state, action) = (&moment.state, moment.action.as_ref().unwrap());
    match owner {
        Some(agent) => {
            let entry = |plan: &Plan| plan[agent].rows[state[agent].index()].target(state, action);
            entry(&plans[0]) != entry(&plans[1])
        }
        None => {
            !plans[1].overlay.is_empty()
                && plans[0].next(state, action) != plans[1].next(state, action)
        }
    }
}

/// `plans` has the plan after each kept step. An edit that its own block reverses still counts as
/// writing, so a later author than the last to make a difference is right too, but only a block.
fn assert_authors(session: &Session, plans: &[Plan], trace: &Trace) -> usize {
    let scene = Scene::current(session);
    let moments = || trace.moments().enumerate().filter(|(_, moment)| moment.action.is_some());
    let found = scene.authors_of(trace, moments().map(|(index, _)| index), &scene.earlier);
    for (index, moment) in moments() {
        for owner in [Some(AgentId(1)), Some(AgentId(2)), None] {
            let expected = plans.windows(2).rev().position(|pair| differs(pair, moment, owner));
            let author = found.get(&(index, owner));
            let age = author.and_then(|it| scene.earlier.iter().position(|to| to.span == it.span));
            let is_reversed = author.is_some_and(|author| author.change.rows.len() > 1)
                && age.unwrap() < expected.unwrap_or(usize::MAX);
            assert!(age == expected || is_reversed, "{}", session.file().text());
        }
    }
    found.len()
}

#[test]
fn every_finding_points_at_what_causes_it() {
    let (mut refusals, mut attributed) = (0, 0);
    for seed in 0..80 {
        let mut session = verify(&Writer(ChaCha8Rng::seed_from_u64(seed)).plan(&CLAIMS, 12));
        let mut plans = vec![session.plan().clone()];
        let judged = session.judge_file(|session, step, judgement| {
            let error = step_diagnostic(session, step, &judgement, Detail::Traced);
            error.iter().for_each(|error| assert_presentable(error, session));
            match judgement.outcome {
                Outcome::Admitted => plans.push(session.plan().clone()),
                // A trace that did not need the step would have violated the property before it.
                Outcome::Refused { counterexample: Some(_), .. } => {
                    let label = &error.unwrap().labels[0];
                    assert!(step.span.contains(label.span) && label.message.contains("step "));
                    refusals += 1;
                }
                _ => {}
            }
        });
        judged.unwrap();
        let engine = session.engine();
        for index in (0..CLAIMS.len()).filter(|&it| engine.verdict(it) == Verdict::Violated) {
            assert_presentable(&violation(&session, index, Detail::Traced), &session);
            let trace = engine.counterexample(index);
            attributed += trace.map_or(0, |trace| assert_authors(&session, &plans, trace));
        }
        warnings(&session).unwrap().iter().for_each(|it| assert_presentable(it, &session));
    }
    assert!(refusals > 50 && attributed > 50, "{refusals} {attributed}");
}

#[test]
fn a_fairness_fix_makes_the_property_hold_on_runs_that_exist() {
    let mut fixes = 0;
    for seed in 0..100 {
        let text = Writer(ChaCha8Rng::seed_from_u64(seed)).plan(&["ATOM ~> ATOM"], 0);
        let session = verify(&text);
        if session.engine().verdict(0) == Verdict::Holds {
            continue;
        }
        let Some(fix) = violation(&session, 0, Detail::Full).fix else { continue };
        let trigger = text.split_once("P0: ").unwrap().1.split_once(" ~> ").unwrap().0;
        let mut fixed = text.clone();
        fixed.replace_range(fix.replacements[0].span.range(), &fix.replacements[0].text);
        fixed += &format!("property Fires: possibly eventually {trigger};");
        let session = verify(&fixed);
        let verdicts = [0, 1, 2].map(|index| session.engine().verdict(index));
        assert_eq!(verdicts, [Verdict::Holds; 3], "{fixed}");
        fixes += 1;
    }
    assert!(fixes > 10, "{fixes}");
}

#[test]
fn the_assumptions_that_are_blamed_are_impossible_and_each_is_needed() {
    let mut several = 0;
    for seed in 0..60 {
        let mut writer = Writer(ChaCha8Rng::seed_from_u64(seed));
        let agents = writer.plan(&[], 0);
        let forms = [
            "always eventually (ATOM & ATOM)",
            "always eventually ATOM -> always eventually (ATOM & ATOM)",
        ];
        let assumed: Vec<_> = (0..5)
            .map(|at| writer.fill(&format!("fairness F{at}: {};\n", forms[at % 2])))
            .collect();
        let is_possible = |places: &[usize]| {
            let declared: String = places.iter().map(|&at| &*assumed[at]).collect();
            verify(&format!("{agents}{declared}property Runs: possibly true;")).engine().verdict(0)
                == Verdict::Holds
        };
        if is_possible(&[0, 1, 2, 3, 4]) {
            continue;
        }
        let session = verify(&(agents.clone() + &assumed.concat()));
        let start = session.plan().initial_states().next().unwrap();
        let blamed = super::fairness::impossible(&Scene::current(&session), &start).unwrap();
        assert!(!is_possible(&blamed));
        assert!(
            (0..blamed.len()).all(|at| is_possible(&[&blamed[..at], &blamed[at + 1..]].concat()))
        );
        assert_presentable(&violation(&session, 0, Detail::Full), &session);
        several += usize::from(blamed.len() > 1);
    }
    assert!(several > 0);
}

#[test]
fn a_refused_undo_starts_where_the_run_stands() {
    let mut session = verify(
        "agent A {
    actions rest, ask, answer;
    initial state IDLE { allow rest; else goto IDLE; }
    state BUSY { allow answer; else goto BUSY; }
    state ASKED { allow rest; else goto ASKED; }
}
property P: ask ~> answer;
learn { A: add IDLE -> ASKED on ask; A: move ASKED -> ASKED to BUSY; }",
    );
    session.judge_file(|_, _, _| {}).unwrap();
    session.start(None).unwrap();
    let ask = session.plan().joint_actions().nth(1).unwrap();
    session.act(&ask).unwrap();
    let judgement = session.undo().unwrap().unwrap();
    let error = undo_diagnostic(&session, &judgement).unwrap();
    assert_eq!(error.message, "undoing the last step would break `P` in the live run");
    assert_eq!(error.labels[0].message, "without it, step 1 goes otherwise");
    assert_eq!(error.labels[1].message, "happened earlier in the run");
    assert!(error.notes[0].ends_with("1 ↺  ASKED rest   <- repeats for ever"), "{error:?}");
}
