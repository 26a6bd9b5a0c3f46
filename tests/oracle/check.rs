//! `check --format json` against the naive checker, incrementally and from scratch.

use serde_json::Value;

use crate::coverage::{CLASSES, Coverage};
use crate::evidence::{replay, replay_witness};
use crate::generate::Generator;
use crate::naive::{Monitor, Plan, Property, Step};
use crate::text::{Padding, Writer, property_name};
use crate::{Mismatch, agree, catching, common, require, seeds, shrink};

const USUAL_SEEDS: u64 = 100;
const SPARE_SEEDS: std::ops::Range<u64> = USUAL_SEEDS..2 * USUAL_SEEDS;

const OPERATORS: [&str; 14] = [
    "delete",
    "spec",
    "add",
    "gen",
    "stay",
    "delete+add",
    "delete+gen",
    "spec+add",
    "spec+gen",
    "change",
    "none",
    "delete-action",
    "add-action",
    "batch",
];

#[derive(Clone)]
struct File {
    seed: u64,
    plan: Plan,
    padding: Padding,
    declared: Vec<Property>,
    /// Each with its `learn` or `refuse`.
    steps: Vec<(&'static str, Step)>,
}

impl File {
    fn generate(seed: u64) -> Self {
        let (mut generator, first) = Generator::new(seed);
        let declared = generator.properties(&first);
        let properties = Property::with_implied(&declared, &first);
        let (mut plan, mut steps) = (first.clone(), Vec::new());
        for _ in 0..generator.pick(&[1, 3, 40, 40, 80]) {
            let step = generator.step(&plan, &properties, None);
            let keyword = if generator.chance(0.12) { "refuse" } else { "learn" };
            if let ("learn", Some((after, _))) = (keyword, step.apply(&plan))
                && !properties.iter().any(|property| property.is_broken(&plan, &after))
            {
                plan = after;
            }
            steps.push((keyword, step));
        }
        Self { seed, padding: generator.padding(), plan: first, declared, steps }
    }

    fn properties(&self) -> Vec<Property> {
        Property::with_implied(&self.declared, &self.plan)
    }

    fn text(&self) -> String {
        Writer::new(&self.plan, self.padding, self.seed).file(&self.declared, &self.steps)
    }

    fn shrunk(&self, options: &[&str]) -> Self {
        let fails = |file: &Self| file.compare(options, &mut Coverage::default()).is_err();
        let plain = Self { padding: Padding::default(), ..self.clone() };
        let mut file = if fails(&plain) { plain } else { self.clone() };
        file.steps = shrink(&file.steps, |s| fails(&Self { steps: s.to_vec(), ..file.clone() }));
        file.declared =
            shrink(&file.declared, |p| fails(&Self { declared: p.to_vec(), ..file.clone() }));
        file
    }

    fn compare(&self, options: &[&str], coverage: &mut Coverage) -> Result<(), Mismatch> {
        let (report, exit_code) = run_check(&self.text(), options)?;
        let properties = self.properties();
        let count = |list: &str| report[list].as_array().map(Vec::len);
        require(exit_code != 2, &format!("the file is rejected: {}", report["diagnostics"]))?;
        agree("the number of properties", count("properties"), Some(properties.len()))?;
        agree("the number of steps", count("steps"), Some(self.steps.len()))?;

        let mut plan = self.plan.clone();
        let states = plan.reachable(&plan.initial).len() * self.padding.clock_states.max(1);
        if !(options.contains(&"symbolic") && report["states"].is_null()) {
            agree("the number of states", &report["states"], &states.into())?;
        }
        for (number, property) in properties.iter().enumerate() {
            compare_initial(&plan, property, &report["properties"][number], coverage)
                .map_err(|fault| format!("{}: {fault}", property_name(number, property)))?;
        }
        let mut ok = true;
        for (number, (keyword, step)) in self.steps.iter().enumerate() {
            let record = &report["steps"][number];
            let after = self
                .compare_step(&plan, step, record, coverage)
                .map_err(|fault| format!("the step on line {}: {fault}", record["line"]))?;
            ok &= record["outcome"] == if *keyword == "learn" { "admitted" } else { "refused" };
            if let ("learn", Some(after)) = (*keyword, after) {
                for mended in properties.iter().filter(|p| p.is_broken(&after, &plan)) {
                    coverage.note("mended", mended.class());
                }
                plan = after;
            }
        }
        for (number, property) in properties.iter().enumerate() {
            let what = format!("the final verdict on {}", property_name(number, property));
            agree(&what, &report["properties"][number]["final"], &verdict(property, &plan))?;
            if property.class() == "possibly" && property.holds(&plan) {
                replay_witness(&plan, property, &report["properties"][number]["witness"])?;
            }
            ok &= property.holds(&plan);
        }
        coverage.note("ok", &ok.to_string());
        agree("ok", &report["ok"], &ok.into())?;
        agree("the exit code", exit_code, i32::from(!ok))
    }

    /// Returns the plan after the step, if it is admitted.
    fn compare_step(
        &self,
        plan: &Plan,
        step: &Step,
        record: &Value,
        coverage: &mut Coverage,
    ) -> Result<Option<Plan>, Mismatch> {
        let Some((after, operator)) = step.apply(plan) else {
            coverage.note("outcome", "inapplicable");
            agree("the outcome", &record["outcome"], &"inapplicable".into())?;
            return agree("the operator", &record["operator"], &Value::Null).map(|()| None);
        };
        let properties = self.properties();
        let named = || properties.iter().enumerate().map(|(n, p)| (property_name(n, p), p));
        let broken: Vec<_> = named().filter(|(_, p)| p.is_broken(plan, &after)).collect();
        let outcome = if broken.is_empty() { "admitted" } else { "refused" };
        agree("the outcome", &record["outcome"], &outcome.into())?;
        agree("the operator", &record["operator"], &operator.into())?;
        coverage.note("outcome", outcome);
        coverage.note("operator", operator);
        coverage.note(outcome, self.situation(step));
        for (name, property) in named() {
            match record["methods"][&name].as_str() {
                Some(method) => coverage.note(method, property.class()),
                None => require(!broken.is_empty(), &format!("there is no method for {name}"))?,
            }
        }
        if broken.is_empty() {
            agree("the violated property", &record["violated"], &Value::Null)?;
            agree("the counterexample", &record["counterexample"], &Value::Null)?;
            return Ok(Some(after));
        }
        let blamed = broken.iter().find(|(name, _)| record["violated"] == *name);
        let (_, property) = blamed.ok_or(format!("{} is not broken", record["violated"]))?;
        coverage.note("broken", property.class());
        let is_finite = record["counterexample"]["cycle"].as_array().is_some_and(Vec::is_empty);
        coverage.note(
            if is_finite { "broken by a finite run" } else { "broken otherwise" },
            property.class(),
        );
        if !plan.fairness.is_empty() {
            coverage.note("broken under fairness", property.class());
        }
        replay(&after, property, &record["counterexample"], None).map(|_| None)
    }

    fn situation(&self, step: &Step) -> &'static str {
        match self.plan.agents.iter().filter(|agent| !agent.states.is_empty()).count() {
            _ if step.edits_the_product() => "a joint plan",
            _ if self.plan.reads_states => "variables",
            1 => "one agent",
            _ => "several agents",
        }
    }
}

fn verdict(property: &Property, plan: &Plan) -> Value {
    if property.holds(plan) { "holds" } else { "violated" }.into()
}

fn compare_initial(
    plan: &Plan,
    property: &Property,
    record: &Value,
    coverage: &mut Coverage,
) -> Result<(), Mismatch> {
    agree("the class", &record["class"], &property.class().into())?;
    agree("the initial verdict", &record["initial"], &verdict(property, plan))?;
    if property.holds(plan) {
        coverage.note("holds at first", property.class());
        return agree("the counterexample", &record["counterexample"], &Value::Null);
    }
    coverage.note("violated at first", property.class());
    let length = replay(plan, property, &record["counterexample"], None)?;
    if !property.promises_shortest() || record["counterexample"]["shortest"] == false {
        return Ok(());
    }
    let distance =
        Monitor::new(plan, property, &plan.initial).distance_to_violation(&[], &plan.initial);
    agree("the length of a shortest counterexample", Some(length), distance.map(|it| it + 1))
}

fn run_check(text: &str, options: &[&str]) -> Result<(Value, i32), Mismatch> {
    let args = ["check", "-", "--format", "json", "--stats", "--timeout", "60"];
    let args = [&args, options].concat();
    let run = catching(|| Ok(common::run_with_input(&args, text)))?;
    let report = serde_json::from_str(&run.stdout).map_err(|_| format!("no report: {run:?}"))?;
    Ok((report, run.code))
}

/// Goes on past `seeds` until each of `events` has happened to every class.
fn compare_on_random_files(
    options: &[&str],
    seeds: impl Iterator<Item = u64>,
    events: &[&str],
) -> Coverage {
    let mut coverage = Coverage::default();
    for (seed, is_spare) in seeds.map(|it| (it, false)).chain(SPARE_SEEDS.map(|it| (it, true))) {
        if is_spare && events.iter().all(|event| coverage.has_met(event, &CLASSES)) {
            break;
        }
        let file = File::generate(seed);
        if file.compare(options, &mut coverage).is_err() {
            let file = file.shrunk(options);
            let fault = file.compare(options, &mut coverage).expect_err("a failure repeats");
            panic!("seed {seed}, {options:?}: {fault}\n\n{}", file.text());
        }
    }
    coverage.print();
    events.iter().for_each(|event| coverage.assert_met(event, &CLASSES));
    coverage
}

#[test]
fn incremental_checks_agree_with_the_naive_checker() {
    let events =
        ["holds at first", "violated at first", "mended", "broken", "a-priori", "incremental"];
    let coverage = compare_on_random_files(&[], seeds(USUAL_SEEDS), &events);
    coverage.assert_met("operator", &OPERATORS);
    coverage.assert_met("outcome", &["admitted", "refused", "inapplicable"]);
    coverage.assert_met("ok", &["true", "false"]);
    coverage.assert_met("local", &["invariance", "response"]);
    for outcome in ["admitted", "refused"] {
        coverage.assert_met(outcome, &["one agent", "several agents", "a joint plan", "variables"]);
    }
    coverage.assert_met("broken by a finite run", &["ltl"]);
    coverage.assert_met("broken under fairness", &["response", "ltl"]);
}

#[test]
fn checks_from_scratch_agree_with_the_naive_checker() {
    compare_on_random_files(
        &["--reverify", "total"],
        seeds(USUAL_SEEDS).step_by(3),
        &["broken", "total"],
    );
}

#[test]
fn symbolic_checks_agree_with_the_naive_checker_and_pass_their_audit() {
    let options = ["--engine", "symbolic", "--audit"];
    compare_on_random_files(&options, seeds(USUAL_SEEDS).step_by(3), &["broken"]);
}
