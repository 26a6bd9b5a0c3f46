//! Revisions and new states, against loading the text that they amount to.

use std::collections::BTreeSet;

use crate::budget::Budget;
use crate::check::engine::{Judgement, Method, Mode, Outcome, StepError, Verdict};
use crate::lang::source::Source;
use crate::model::learn::Operator;
use crate::model::random::Dice;
use crate::session::diff::Diff;
use crate::session::{Document, ReviseError, Session};

fn load(text: &str) -> Option<Session> {
    let document = Document::read(Source::new("a.plan", text)).ok()?;
    let mut session = Session::verify(document, Mode::Incremental, Budget::unlimited());
    session.judge_file(|_, _, _| {}).unwrap();
    Some(session)
}

fn revise(session: &mut Session, text: &str) -> Result<Judgement, String> {
    match session.revise(Source::new("revision", text), true) {
        Ok(revised) => Ok(revised.judgement),
        Err(ReviseError::Invalid(all)) => Err(all[0].message.clone()),
        Err(ReviseError::Step(error)) => Err(error.to_string()),
    }
}

fn learn(session: &mut Session, text: &str) -> Judgement {
    let (written, _) = session.read_step(Source::new("step", text)).unwrap();
    session.judge(&written).unwrap()
}

fn is_admitted(judgement: &Judgement) -> bool {
    matches!(judgement.outcome, Outcome::Admitted)
}

fn verdicts(session: &Session) -> Vec<Verdict> {
    (0..session.engine().properties().len()).map(|it| session.engine().verdict(it)).collect()
}

#[track_caller]
fn assert_same(a: &Session, b: &Session, context: &str) {
    let diff = Diff::new(a, b).unwrap();
    assert!(diff.agents.is_empty() && diff.claims.is_empty(), "{context}: {:?}", diff.agents);
    assert_eq!(verdicts(a), verdicts(b), "{context}");
}

/// An agent as a test rewrites it. Each state has a target for each of the agent's actions, or
/// none, and may go to its first state when the other agent is in `S1`.
#[derive(Clone)]
struct Draft {
    name: &'static str,
    actions: usize,
    states: Vec<(Vec<Option<usize>>, bool)>,
    is_reversed: bool,
}

impl Draft {
    fn random_row(
        &self,
        dice: &mut Dice,
        states: usize,
        may_test: bool,
    ) -> (Vec<Option<usize>>, bool) {
        let targets =
            (0..self.actions).map(|_| dice.chance(0.7).then(|| dice.below(states))).collect();
        (targets, may_test && dice.chance(0.3))
    }

    fn state(&self, place: usize) -> String {
        let ((targets, tests), other) =
            (&self.states[place], if self.name == "A" { "B" } else { "A" });
        let rule = |(action, target): (usize, &Option<usize>)| {
            Some(match tests {
                true => format!(
                    "on a{action} & {other} is S1 goto S0; on a{action} & !({other} is S1) goto S{};",
                    (*target)?
                ),
                false => format!("on a{action} goto S{};", (*target)?),
            })
        };
        let rules: String = targets.iter().enumerate().filter_map(rule).collect();
        format!("state S{place} {{ {rules} else block; }}\n")
    }

    fn text(&self) -> String {
        let state =
            |place| format!("{}{}", if place == 0 { "initial " } else { "" }, self.state(place));
        let mut parts = [
            (0..self.actions).map(|it| format!("a{it}")).collect::<Vec<_>>(),
            (0..self.states.len()).map(state).collect(),
        ];
        parts.iter_mut().filter(|_| self.is_reversed).for_each(|it| it.reverse());
        format!(
            "agent {} {{ actions {};\n{}}}\n",
            self.name,
            parts[0].join(", "),
            parts[1].concat()
        )
    }

    /// Changes it, and returns the step that does the same, unless it takes a revision.
    fn mutate(&mut self, dice: &mut Dice, may_test: bool) -> Option<String> {
        let (count, kind) = (self.states.len(), dice.below(8));
        let (state, action, mut target) =
            (dice.below(count), dice.below(self.actions), dice.below(count));
        let mut edits = String::new();
        match kind {
            0..3 => {
                self.states.push(self.random_row(dice, count + 1, may_test));
                (edits, target) = (format!("{}: new {}", self.name, self.state(count)), count);
            }
            3 if count > 2 => {
                self.states.pop();
                self.states
                    .iter_mut()
                    .flat_map(|it| &mut it.0)
                    .for_each(|it| *it = it.map(|it| it % (count - 1)));
                return None;
            }
            4 => {
                self.actions = 5 - self.actions;
                self.states.iter_mut().for_each(|it| it.0.resize(self.actions, Some(0)));
                return None;
            }
            _ => {}
        }
        if kind != 0 && !self.states[state].1 {
            self.states[state].0[action] = Some(target);
            edits += &format!("{}: change S{state} on a{action} goto S{target};", self.name);
        }
        let is_step = dice.chance(0.6);
        self.is_reversed ^= !is_step && dice.chance(0.3);
        is_step.then(|| format!("learn {{ {edits} }}"))
    }
}

#[test]
fn every_step_is_judged_as_its_text_would_be_and_is_saved_and_undone() {
    let mut seen = BTreeSet::new();
    for seed in 0..40 {
        let dice = &mut Dice::new(seed);
        let may_test = seed % 2 == 0;
        let mut claims = "property Calm: never (A.a1 & B.a1); property Answers: A.a0 ~> B.a0;
            property Lives: never deadlock; property Turns: always (B.a0 -> next (B.a1 | A.a0));"
            .to_owned();
        claims.extend(may_test.then_some(
            "property Apart: never (A is S1 & B is S0); property Home: always possibly A is S0;",
        ));
        let mut drafts = ["A", "B"].map(|name| {
            let mut draft = Draft { name, actions: 2, states: vec![], is_reversed: false };
            draft.states = (0..2).map(|_| draft.random_row(dice, 2, may_test)).collect();
            draft
        });
        let whole =
            |drafts: &[Draft; 2]| load(&(drafts[0].text() + &drafts[1].text() + &claims)).unwrap();
        let (mut session, mut past) = (whole(&drafts), vec![]);
        for round in 0..14 {
            let context = &format!("seed {seed}, round {round}");
            if let Some(earlier) = past.pop_if(|_| dice.chance(0.25)) {
                assert!(is_admitted(&session.undo().unwrap().unwrap()), "{context}");
                drafts = earlier;
            } else {
                let (mut next, agent) = (drafts.clone(), dice.below(2));
                let judgement = match next[agent].mutate(dice, may_test) {
                    Some(step) => learn(&mut session, &step),
                    None => revise(&mut session, &next[agent].text()).expect(context),
                };
                let (before, after) = (verdicts(&whole(&drafts)), verdicts(&whole(&next)));
                let is_safe =
                    before.iter().zip(&after).all(|it| it != (&Verdict::Holds, &Verdict::Violated));
                assert_eq!(is_admitted(&judgement), is_safe, "{context}");
                if let (Outcome::Refused { counterexample: Some(trace), .. }, Some(plan)) =
                    (&judgement.outcome, &judgement.plan)
                {
                    assert!(trace.replays(plan), "{context}");
                }
                let dearest = judgement.methods.iter().max().copied().flatten();
                seen.insert((
                    judgement.operator.map(Operator::name),
                    is_safe,
                    dearest == Some(Method::Total),
                ));
                past.extend(is_safe.then(|| std::mem::replace(&mut drafts, next)));
            }
            assert_same(&session, &whole(&drafts), context);
            assert!(session.engine().audit().unwrap().is_none(), "{context}");
            let saved = session.folded().unwrap().text;
            assert_same(&session, &load(&saved).expect(&saved), &saved);
        }
    }
    for operator in ["revision", "batch"] {
        assert_eq!(seen.iter().filter(|it| it.0 == Some(operator)).count(), 4, "{seen:?}");
    }
}

const SHOP: &str = "const N = 3;
fixed agent Day { actions sun, rain; }
// The robots.
agent Robot[i in 0..<N] {
    actions rest, go;
    var n: 0..2 = 0;
    initial state IDLE { on go & n < i do n := n + 1; else goto IDLE; } // Counts.
}
agent Clerk {
    actions ask, erase, file;
    initial state ASKING { allow ask; else goto FILING; }
    state FILING { allow erase, file; else goto ASKING; }
}
property Asks: always (erase -> next (!erase unless ask));
property Low: never Robot[0].n == 2;
";

#[test]
fn a_revision_cannot_move_the_goalposts() {
    let clerk = |actions| {
        format!("agent Clerk {{ {actions} initial state S {{ allow ask; else goto S; }} }}")
    };
    let robot = |head| {
        format!(
            "agent {head} {{ actions rest, erase; var n: 0..2 = 0; initial state S {{ else goto S; }} }}"
        )
    };
    let mut session = load(SHOP).unwrap();
    for (text, error) in [
        ("// nothing".into(), "a revision needs an agent"),
        (clerk("actions ask, erase;") + "property Asks: true;", "a revision holds only agents"),
        (clerk("actions ask, erase;") + "const N = 1;", "a revision holds only agents"),
        (clerk("actions ask, erase;").repeat(2), "`Clerk` is revised twice"),
        (format!("fixed {}", clerk("actions ask, erase;")), "`Clerk` cannot become fixed"),
        ("agent Day { actions sun; }".into(), "`Day` is fixed"),
        ("agent Boss { actions ask; }".into(), "there is no agent `Boss`"),
        (robot("Robot[3]"), "there is no agent `Robot[3]`"),
        (robot("Robot[i in 0..1]"), "a revision of the family `Robot` must have the same members"),
        (robot("Robot"), "a revision of the family `Robot` must have the same members"),
        (clerk("actions ask;"), "there is no action, variable, constant or `let` `erase`"),
        (clerk("actions ask; var erase: bool = false;"), "the revision would give `erase` another"),
        (clerk("actions ask;") + &robot("Robot[1]"), "the revision would give `erase` another"),
        ("agent Robot[0] { actions rest; }".into(), "`Robot[0]` has no action `n`"),
    ] {
        let found = revise(&mut session, &text).unwrap_err();
        assert!(found.starts_with(error), "{text}: {found}");
        assert_eq!(session.folded().unwrap().text, SHOP);
    }
}

#[test]
fn one_member_is_revised_grown_and_saved_alone() {
    let mut session = load(SHOP).unwrap();
    let member = |index, most| {
        format!(
            "agent Robot[{index}] {{ // Mine.\n actions go, rest; var n: 0..2 = 0;
            initial state IDLE {{ on go & n < i + {most} do n := n + 1; else goto IDLE; }} }}"
        )
    };
    assert!(!is_admitted(&revise(&mut session, &member(0, 2)).unwrap()));
    let judgement = revise(&mut session, &member(0, 1)).unwrap();
    assert!(is_admitted(&judgement) && !judgement.methods.contains(&Some(Method::Total)));
    let grow =
        "learn { for k in 1..2 { Robot[k]: new state OFF { on n == k goto IDLE; else goto OFF; }
        Robot[k]: change IDLE on rest goto OFF; } }";
    assert!(is_admitted(&learn(&mut session, grow)));
    assert!(is_admitted(&learn(
        &mut session,
        "Robot[0]: new state \"on hold\" { else goto IDLE; }"
    )));
    let saved = session.folded().unwrap().text;
    assert!(saved.contains("// Mine.") && saved.contains("// Counts."), "{saved}");
    let mut again = load(&saved).expect(&saved);
    assert_same(&session, &again, &saved);

    let family = SHOP.split_once("robots.\n").unwrap().1.split_once("agent Clerk").unwrap().0;
    assert!(is_admitted(&revise(&mut again, family).unwrap()));
    assert_same(
        &load(SHOP).unwrap(),
        &load(&again.folded().unwrap().text).unwrap(),
        "the family again",
    );
}

#[test]
fn a_live_run_goes_on_with_what_it_owes_unless_its_state_is_gone() {
    let clerk = |actions: &str, asking: &str, filing: &str| {
        format!("agent Clerk {{ actions {actions}; initial state START {{ allow ask; else goto {filing}; }}
            state {filing} {{ allow erase; else goto ASKING; }} state ASKING {{ {asking} }} }}")
    };
    let first = clerk("ask, erase", "allow ask; else goto START;", "FILING");
    let claim = "property Asks: always (erase -> next (!erase unless ask)) & (!erase unless ask);";
    let mut session = load(&format!("{first} {claim}")).unwrap();
    session.start(None).unwrap();
    let act = |session: &mut Session, name| {
        let action = session.plan().agents[0].actions.find(name).into_iter().collect();
        session.act(&action).unwrap();
    };
    act(&mut session, "ask");
    let renamed = revise(&mut session, &clerk("ask, erase", "allow ask; else goto START;", "WORK"));
    assert!(matches!(renamed.unwrap().outcome, Outcome::LosesRun(_)));
    act(&mut session, "erase");

    // No run from the start comes to `ASKING` any more, but this one is there and has just erased.
    let cut_off = |asking| {
        clerk("think, erase, ask", asking, "FILING").replace("else goto ASKING", "else goto START")
    };
    let rash = revise(&mut session, &cut_off("allow think, erase; else goto START;")).unwrap();
    assert!(matches!(rash.outcome, Outcome::Refused { live: true, .. }));
    assert!(is_admitted(&revise(&mut session, &cut_off("allow think; else goto START;")).unwrap()));
    assert!(is_admitted(&session.undo().unwrap().unwrap()));
    act(&mut session, "ask");

    let detour = "learn { Clerk: new state LATE { allow ask; else goto FILING; } Clerk: move START -> FILING to LATE; }";
    assert!(is_admitted(&learn(&mut session, detour)));
    act(&mut session, "ask");
    assert!(matches!(session.undo().unwrap().unwrap().outcome, Outcome::LosesRun(_)));
    act(&mut session, "ask");
    assert!(is_admitted(&session.undo().unwrap().unwrap()));
}

#[test]
fn new_states_cost_a_search_only_now_and_then() {
    let mut session = load("agent A { actions a, b; initial state S0 { allow a; else goto S0; } } property P: never b;").unwrap();
    let lone = learn(&mut session, "A: new state Bad { else goto Bad; }");
    assert_eq!(
        (lone.operator, &lone.methods[..]),
        (Some(Operator::NewState), &[Some(Method::APriori)][..])
    );
    let searches = (1..=100).filter(|nth| {
        let step = format!(
            "{{ A: new state S{nth} {{ allow a; else goto S0; }} A: move S{} -> S0 to S{nth}; }}",
            nth - 1
        );
        learn(&mut session, &step).methods.contains(&Some(Method::Total))
    });
    assert!(searches.count() < 16);
    assert!(!is_admitted(&learn(&mut session, "A: move S100 -> S0 to Bad;")));
}

#[test]
fn a_file_goes_on_without_a_state_that_was_refused() {
    let text =
        "agent A { actions a, b; initial state S { allow a; else goto S; } } property P: never b;
        learn { A: new state Bad { else goto S; } A: move S -> S to Bad; }
        learn A: new state Good { allow a; else goto S; }
        learn A: move S -> S to Bad;
        learn A: move S -> S to Good;";
    let (document, mut outcomes) =
        (Document::read(Source::new("a.plan", text)).unwrap(), String::new());
    let mut session = Session::verify(document, Mode::Incremental, Budget::unlimited());
    session.judge_file(|_, _, it| outcomes += &format!("{:?}", it.outcome)[..1]).unwrap();
    assert_eq!(outcomes, "RAIA");
    assert!(
        load(&text.replace(
            "A: new state Bad { else goto S; } A: move S -> S to Bad;",
            "A: move S -> S to Bad; A: new state Bad { else goto S; }"
        ))
        .is_none()
    );
}

#[test]
fn a_revision_that_is_stopped_anywhere_leaves_the_plan_as_it_was() {
    let clerk =
        "agent Clerk { actions ask, erase, nap; initial state S { allow ask, nap; else goto S; } }";
    let mut session = load(SHOP).unwrap();
    let stops = (0..).map(|power| 1 << power).take_while(|&work| {
        let mut budget = Budget::unlimited();
        budget.max_work = Some(work);
        session.set_budget(budget);
        let result = session.revise(Source::new("revision", clerk), true);
        session.set_budget(Budget::unlimited());
        let is_stopped = matches!(result, Err(ReviseError::Step(StepError::Stopped(_))));
        assert_eq!(session.folded().unwrap().text == SHOP, is_stopped);
        is_stopped
    });
    assert!(stops.count() > 2);
}
