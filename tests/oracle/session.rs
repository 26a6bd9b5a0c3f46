//! The library against the naive checker: `try_step`, `undo`, forks, spent budgets and live runs.

use asimovian::{
    Budget, Counterexample, EngineKind, Error, Joint, Judgement, Loader, Mode, Outcome, Session,
    Verdict,
};
use serde_json::{Value, json};

use crate::coverage::{CLASSES, Coverage};
use crate::evidence::{read_action, read_state, replay};
use crate::generate::Generator;
use crate::naive::{Moment, Plan, Property, Run, Step};
use crate::text::{Padding, Writer, action_entries, property_name, state_entries};
use crate::{Mismatch, agree, catching, require, seeds, shrink};

const USUAL_SEEDS: u64 = 60;
const CALLS: usize = 120;

#[derive(Clone, Debug)]
enum Call {
    Learn(Step),
    Try(Step),
    /// `learn` with this many bytes to spend, and again with no limit if those are too few.
    LearnOnBudget(Step, usize),
    Undo,
    Start(usize),
    Act(usize),
    Stop,
    /// Sets a clone aside, and later goes on with that one.
    Fork,
    Switch,
}

struct Setting {
    plan: Plan,
    padding: Padding,
    declared: Vec<Property>,
    /// With the implied ones.
    properties: Vec<Property>,
    mode: Mode,
    engine: EngineKind,
}

/// A session, with what the naive checker takes it to be.
#[derive(Clone)]
struct Twins {
    session: Session,
    plan: Plan,
    earlier: Vec<Plan>,
    run: Option<Run>,
}

struct Trial<'a> {
    setting: &'a Setting,
    writer: Writer<'a>,
    now: Twins,
    fork: Twins,
    coverage: &'a mut Coverage,
    /// The plan, and each call so far.
    transcript: String,
}

impl<'a> Trial<'a> {
    fn new(setting: &'a Setting, coverage: &'a mut Coverage) -> Self {
        let mut writer = Writer::new(&setting.plan, setting.padding, 0);
        let transcript = writer.file(&setting.declared, &[]);
        let session = Loader::new()
            .mode(setting.mode)
            .engine(setting.engine)
            .load(&transcript)
            .expect(&transcript);
        let now = Twins { session, plan: setting.plan.clone(), earlier: Vec::new(), run: None };
        Self { setting, writer, fork: now.clone(), now, coverage, transcript }
    }

    fn call(&mut self, call: &Call) -> Result<(), Mismatch> {
        catching(|| match call {
            Call::Learn(step) => self.judge(step, true, None),
            Call::Try(step) => self.judge(step, false, None),
            Call::LearnOnBudget(step, bytes) => self.judge(step, true, Some(*bytes)),
            Call::Undo => self.undo(),
            Call::Start(state) => self.start(*state),
            Call::Act(action) => self.act(*action),
            Call::Stop => {
                self.record("stop");
                agree("stopping", self.now.session.stop().is_ok(), self.now.run.take().is_some())
            }
            Call::Fork => {
                self.record("fork");
                self.fork = self.now.clone();
                Ok(())
            }
            Call::Switch => {
                self.record("switch to the fork");
                std::mem::swap(&mut self.now, &mut self.fork);
                self.compare_verdicts()
            }
        })
    }

    fn record(&mut self, call: &str) {
        self.transcript += &format!("// {call}\n");
    }

    fn judge(&mut self, step: &Step, keep: bool, bytes: Option<usize>) -> Result<(), Mismatch> {
        let text = self.writer.step(step);
        let limit = bytes.map_or(String::new(), |bytes| format!(" (in {bytes} bytes)"));
        self.record(&format!("{} {text}{limit}", if keep { "learn" } else { "try" }));
        let session = &mut self.now.session;
        session.set_budget(Budget::unlimited().with_max_memory(bytes.unwrap_or(usize::MAX)));
        let result = if keep { session.learn(&*text) } else { session.try_step(&*text) };
        session.set_budget(Budget::unlimited());
        let judgement = match result {
            Err(Error::Stopped(_)) if bytes.is_some() => {
                self.coverage.note("call", "out of memory");
                return self.compare_verdicts().and_then(|()| self.judge(step, keep, None));
            }
            other => other.map_err(|error| error.to_string())?,
        };
        let applied = step.apply(&self.now.plan);
        let operator = judgement.operator.map(|operator| operator.name());
        agree("the operator", operator, applied.as_ref().map(|(_, operator)| *operator))?;
        let Some((after, _)) = applied else {
            return agree("the outcome", judgement.outcome, Outcome::Inapplicable);
        };
        if self.compare_outcome(&judgement, &after, if keep { "learn" } else { "try" })? && keep {
            self.now.earlier.push(std::mem::replace(&mut self.now.plan, after));
        }
        self.compare_verdicts()
    }

    /// With no live run an undo is never refused, even if it breaks what its step had mended.
    fn undo(&mut self) -> Result<(), Mismatch> {
        self.record("undo");
        let (result, before) = (self.now.session.undo(), self.now.earlier.last().cloned());
        let (judgement, before) = match (result, before) {
            (Err(Error::NothingToUndo), None) => return Ok(()),
            (Ok(judgement), Some(before)) => (judgement, before),
            (result, _) => return Err(format!("undo gives {result:?}")),
        };
        if self.now.run.is_none() {
            agree("the outcome", judgement.outcome, Outcome::Admitted)?;
            if self.setting.properties.iter().any(|p| p.is_broken(&self.now.plan, &before)) {
                self.coverage.note("call", "undo that breaks a mended property");
            }
        } else if !self.compare_outcome(&judgement, &before, "undo")? {
            return self.compare_verdicts();
        }
        self.now.earlier.pop();
        self.now.plan = before;
        self.compare_verdicts()
    }

    /// Returns whether the change to `after` is admitted.
    fn compare_outcome(
        &mut self,
        judgement: &Judgement,
        after: &Plan,
        call: &str,
    ) -> Result<bool, Mismatch> {
        let (Twins { plan, run, .. }, properties) = (&self.now, &self.setting.properties);
        let breaks_all_runs = |p: &Property| p.is_broken(plan, after);
        let breaks_the_run = |p: &Property| {
            let holds = |plan| run.as_ref().is_some_and(|run| p.holds_for_continuations(plan, run));
            !holds(after) && holds(plan)
        };
        let Outcome::Refused { property: name, counterexample, live, .. } = &judgement.outcome
        else {
            agree("the outcome", &judgement.outcome, &Outcome::Admitted)?;
            let broken = properties.iter().position(|p| breaks_all_runs(p) || breaks_the_run(p));
            agree(
                "the broken property",
                None,
                broken.map(|it| property_name(it, &properties[it])),
            )?;
            self.coverage
                .note(if run.is_some() { "admitted while live" } else { "admitted" }, call);
            return Ok(true);
        };
        let blamed = (0..properties.len())
            .find(|&number| property_name(number, &properties[number]) == *name);
        let property = &properties[blamed.ok_or(format!("{name} is no property"))?];
        if *live {
            require(breaks_the_run(property), &format!("{name} is not broken for the live run"))?;
            require(!breaks_all_runs(property), &format!("{name} is broken for other runs too"))?;
        } else {
            require(breaks_all_runs(property), &format!("{name} is not broken"))?;
            self.coverage.note("refused", call);
        }
        for property in properties.iter().filter(|p| breaks_the_run(p) && !breaks_all_runs(p)) {
            self.coverage.note("broken for the live run alone", call);
            self.coverage.note("broken for the live run alone", property.class());
        }
        replay(after, property, &trace_json(counterexample), run.as_ref().filter(|_| *live))?;
        Ok(false)
    }

    fn compare_verdicts(&self) -> Result<(), Mismatch> {
        let reported = self.now.session.properties();
        agree("the number of properties", reported.len(), self.setting.properties.len())?;
        for (reported, property) in reported.iter().zip(&self.setting.properties) {
            if property.holds(&self.now.plan) {
                agree(&reported.name, reported.verdict, Verdict::Holds)?;
            } else {
                agree(&reported.name, reported.verdict, Verdict::Violated)?;
                replay(&self.now.plan, property, &trace_json(&reported.counterexample), None)?;
            }
        }
        Ok(())
    }

    fn start(&mut self, state: usize) -> Result<(), Mismatch> {
        let names = as_text(state_entries(&self.now.plan, state));
        self.record(&format!("start {names:?}"));
        let padding = self.setting.padding.agents();
        let padding = padding.filter_map(|(agent, state, _)| Some((agent, state?.to_owned())));
        let started = self.now.session.start(Some(&names.into_iter().chain(padding).collect()));
        agree("starting", started.is_ok(), true)?;
        self.now.run = Some(Run { past: Vec::new(), state });
        self.compare_position()
    }

    fn act(&mut self, action: usize) -> Result<(), Mismatch> {
        let names = as_text(action_entries(&self.now.plan, action));
        self.record(&format!("act {names:?}"));
        let padding =
            self.setting.padding.agents().map(|(agent, _, action)| (agent, action.to_owned()));
        let Twins { session, plan, run, .. } = &mut self.now;
        let acted = session.act(&names.into_iter().chain(padding).collect());
        let next = run.as_ref().and_then(|run| plan.next(Moment { state: run.state, action }));
        agree("acting", acted.is_ok(), next.is_some())?;
        if let (Some(run), Some(next)) = (run, next) {
            run.past.push(Moment { state: std::mem::replace(&mut run.state, next), action });
        }
        self.compare_position()
    }

    fn compare_position(&self) -> Result<(), Mismatch> {
        let Twins { session, plan, run, .. } = &self.now;
        let position = session.position().map(|state| read_state(plan, &joint_json(&state)));
        agree("the position", position.transpose()?, run.as_ref().map(|run| run.state))?;
        let Some(run) = run.as_ref().filter(|_| self.setting.padding.noise_actions == 0) else {
            return Ok(());
        };
        let options = session.options().map_err(|error| error.to_string())?;
        let options = options.map(|action| read_action(plan, &joint_json(&action)));
        let enabled = plan.enabled(run.state).map(|moment| moment.action).collect();
        agree("the options", options.collect::<Result<Vec<_>, _>>()?, enabled)
    }

    fn draw_call(&self, generator: &mut Generator) -> Call {
        let Twins { plan, run, .. } = &self.now;
        let standing = run.as_ref().map(|run| run.state);
        let options: Vec<_> = standing.into_iter().flat_map(|state| plan.enabled(state)).collect();
        let step = |generator: &mut Generator| {
            generator.step(plan, &self.setting.properties, run.as_ref())
        };
        match generator.below(100) {
            0..=24 if !options.is_empty() => Call::Act(generator.pick(&options).action),
            0..=7 | 25..=26 => Call::Start(generator.pick(&plan.initial)),
            27 => Call::Start(generator.below(plan.joint_states.len())),
            28 => Call::Act(generator.below(plan.joint_actions.len())),
            29..=30 => Call::Stop,
            31..=32 => Call::Fork,
            33..=34 => Call::Switch,
            35..=46 => Call::Undo,
            47..=54 => Call::Try(step(generator)),
            55..=62 => Call::LearnOnBudget(step(generator), generator.pick(&[0, 5_000, 20_000])),
            _ => Call::Learn(step(generator)),
        }
    }
}

/// The library has a number or a truth value as its text.
fn as_text(entries: Vec<(String, Value)>) -> Vec<(String, String)> {
    let present = entries.into_iter().filter(|(_, value)| !value.is_null());
    present
        .map(|(key, value)| (key, value.as_str().map_or(value.to_string(), str::to_owned)))
        .collect()
}

fn joint_json(joint: &Joint) -> Value {
    joint.iter().map(|(key, text)| (key, text.parse().unwrap_or(Value::from(text)))).collect()
}

/// A counterexample as a report has it.
fn trace_json(trace: &Option<Counterexample>) -> Value {
    let entries = |moments: &[asimovian::Moment]| -> Value {
        let entry = |m: &asimovian::Moment| json!({"state": joint_json(&m.state), "action": m.action.as_ref().map(joint_json)});
        moments.iter().map(entry).collect()
    };
    json!(trace.as_ref().map(|t| json!({"prefix": entries(&t.prefix), "cycle": entries(&t.cycle)})))
}

/// The first mismatch that `calls` lead to, with the transcript up to it.
fn failure(setting: &Setting, calls: &[Call]) -> Option<String> {
    let mut coverage = Coverage::default();
    let mut trial = Trial::new(setting, &mut coverage);
    let fault = calls.iter().try_for_each(|call| trial.call(call)).err()?;
    Some(format!("{fault}\n\n{}", trial.transcript))
}

#[test]
fn sessions_agree_with_the_naive_checker() {
    let mut coverage = Coverage::default();
    for seed in seeds(USUAL_SEEDS) {
        let (mut generator, plan) = Generator::new(seed);
        let declared = generator.properties(&plan);
        let setting = Setting {
            properties: Property::with_implied(&declared, &plan),
            declared,
            padding: generator.padding(),
            mode: if generator.chance(0.9) { Mode::Incremental } else { Mode::Total },
            engine: [EngineKind::Auto, EngineKind::Symbolic, EngineKind::Explicit]
                [seed as usize % 3],
            plan,
        };
        let (mut trial, mut calls) = (Trial::new(&setting, &mut coverage), Vec::new());
        for number in 0..CALLS {
            calls.push(trial.draw_call(&mut generator));
            if let Err(fault) = trial.call(&calls[number]) {
                let fewer = shrink(&calls, |calls| failure(&setting, calls).is_some());
                panic!(
                    "seed {seed}, {:?}: {}",
                    (setting.mode, setting.engine),
                    failure(&setting, &fewer).unwrap_or(fault)
                );
            }
        }
    }
    coverage.print();
    for event in ["admitted while live", "refused", "broken for the live run alone"] {
        coverage.assert_met(event, &["learn", "try", "undo"]);
    }
    coverage.assert_met("broken for the live run alone", &CLASSES);
    coverage.assert_met("call", &["out of memory", "undo that breaks a mended property"]);
}
