//! `check --format json` against the naive checker, incrementally and from scratch.

use serde_json::Value;

use crate::coverage::{CLASSES, Coverage};
use crate::evidence::replay;
use crate::generate::Generator;
use crate::naive::{Agent, Plan, Property, Step};
use crate::text::{Padding, Writer, property_name};
use crate::{Mismatch, agree, catching, common, require, seeds, shrink};

const USUAL_SEEDS: u64 = 100;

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
    agents: Vec<Agent>,
    padding: Padding,
    properties: Vec<Property>,
    /// Each with its `learn` or `refuse`.
    steps: Vec<(&'static str, Step)>,
}

impl File {
    fn generate(seed: u64) -> Self {
        let mut generator = Generator::new(seed);
        let mut plan = Plan::new(&generator.agents);
        let properties = generator.properties(&plan);
        let mut steps = Vec::new();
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
        Self { seed, padding: generator.padding(), agents: generator.agents, properties, steps }
    }

    fn text(&self) -> String {
        Writer::new(&self.agents, self.padding, self.seed).file(&self.properties, &self.steps)
    }

    fn shrunk(&self, mode: &str) -> Self {
        let fails = |file: &Self| file.compare(mode, &mut Coverage::default()).is_err();
        let plain = Self { padding: Padding::default(), ..self.clone() };
        let mut file = if fails(&plain) { plain } else { self.clone() };
        file.steps = shrink(&file.steps, |s| fails(&Self { steps: s.to_vec(), ..file.clone() }));
        file.properties =
            shrink(&file.properties, |p| fails(&Self { properties: p.to_vec(), ..file.clone() }));
        file
    }

    fn compare(&self, mode: &str, coverage: &mut Coverage) -> Result<(), Mismatch> {
        let (report, exit_code) = run_check(&self.text(), mode)?;
        let count = |list: &str| report[list].as_array().map(Vec::len);
        require(exit_code != 2, &format!("the file is rejected: {}", report["diagnostics"]))?;
        agree("the number of properties", count("properties"), Some(self.properties.len()))?;
        agree("the number of steps", count("steps"), Some(self.steps.len()))?;

        let mut plan = Plan::new(&self.agents);
        let states = plan.reachable(&plan.initial).len() * self.padding.clock_states.max(1);
        agree("the number of states", &report["states"], &states.into())?;
        for (number, property) in self.properties.iter().enumerate() {
            compare_initial(&plan, property, &report["properties"][number], coverage)
                .map_err(|fault| format!("{}: {fault}", property_name(number)))?;
        }
        let mut ok = true;
        for (number, (keyword, step)) in self.steps.iter().enumerate() {
            let record = &report["steps"][number];
            let after = self
                .compare_step(&plan, step, record, coverage)
                .map_err(|fault| format!("the step on line {}: {fault}", record["line"]))?;
            ok &= record["outcome"] == if *keyword == "learn" { "admitted" } else { "refused" };
            if let ("learn", Some(after)) = (*keyword, after) {
                for mended in self.properties.iter().filter(|p| p.is_broken(&after, &plan)) {
                    coverage.note("mended", mended.class());
                }
                plan = after;
            }
        }
        for (number, property) in self.properties.iter().enumerate() {
            let what = format!("the final verdict on {}", property_name(number));
            agree(&what, &report["properties"][number]["final"], &verdict(property, &plan))?;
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
        let named = || self.properties.iter().enumerate().map(|(n, p)| (property_name(n), p));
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
        replay(&after, property, &record["counterexample"], None).map(|_| None)
    }

    fn situation(&self, step: &Step) -> &'static str {
        match self.agents.iter().filter(|agent| !agent.states.is_empty()).count() {
            _ if step.edits_the_product() => "a joint plan",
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
    let shortest = property.distance_to_violation(plan, &plan.initial).map(|distance| distance + 1);
    shortest.filter(|_| property.is_about_states()).map_or(Ok(()), |shortest| {
        agree("the length of a shortest counterexample", length, shortest)
    })
}

fn run_check(text: &str, mode: &str) -> Result<(Value, i32), Mismatch> {
    let args = ["check", "-", "--format", "json", "--stats", "--timeout", "60", "--reverify", mode];
    let run = catching(|| Ok(common::run_with_input(&args, text)))?;
    let report = serde_json::from_str(&run.stdout).map_err(|_| format!("no report: {run:?}"))?;
    Ok((report, run.code))
}

fn compare_on_random_files(mode: &str, seeds: impl Iterator<Item = u64>) -> Coverage {
    let mut coverage = Coverage::default();
    for seed in seeds {
        let file = File::generate(seed);
        if file.compare(mode, &mut coverage).is_err() {
            let file = file.shrunk(mode);
            let fault = file.compare(mode, &mut coverage).expect_err("a failure repeats");
            panic!("seed {seed}, --reverify {mode}: {fault}\n\n{}", file.text());
        }
    }
    coverage.print();
    coverage
}

#[test]
fn incremental_checks_agree_with_the_naive_checker() {
    let coverage = compare_on_random_files("incremental", seeds(USUAL_SEEDS));
    coverage.assert_met("operator", &OPERATORS);
    coverage.assert_met("outcome", &["admitted", "refused", "inapplicable"]);
    coverage.assert_met("ok", &["true", "false"]);
    coverage.assert_met("local", &["invariance", "response"]);
    for outcome in ["admitted", "refused"] {
        coverage.assert_met(outcome, &["one agent", "several agents", "a joint plan"]);
    }
    for event in
        ["holds at first", "violated at first", "mended", "broken", "a-priori", "incremental"]
    {
        coverage.assert_met(event, &CLASSES);
    }
}

#[test]
fn checks_from_scratch_agree_with_the_naive_checker() {
    let coverage = compare_on_random_files("total", seeds(USUAL_SEEDS).step_by(3));
    for event in ["broken", "total"] {
        coverage.assert_met(event, &CLASSES);
    }
}
