//! The rules of a state or of `add action`: overlap, cover, and rules that never fire.

use super::codes;
use super::context::Context;
use super::formula::Usage;
use super::partition::{Partition, Test};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::print::{joint_action, qualified_action};
use crate::lang::source::Span;
use crate::lang::syntax::{Guard, NodeKind};
use crate::model::{AgentId, Condition, NodeRef, Plan, View};

/// With more agents than this, a message leaves out those whose action makes no difference.
const AGENTS_SHOWN: usize = 8;

/// Where a rule leads.
#[derive(Clone, Copy, PartialEq)]
pub enum Outcome<State> {
    Goto(State),
    Block,
    /// The target has an error.
    Unknown,
}

impl<State> Outcome<State> {
    pub fn goto(target: Option<State>) -> Self {
        target.map_or(Self::Unknown, Self::Goto)
    }

    pub fn target(&self) -> Option<&State> {
        if let Self::Goto(target) = self { Some(target) } else { None }
    }
}

pub struct Rule<'a, State> {
    pub span: Span,
    pub guard: &'a Guard,
    pub outcome: Outcome<State>,
}

/// What surrounds a list of rules.
pub struct Body {
    pub speaker: Option<AgentId>,
    /// The name of the state or action that the rules are for.
    pub heading: Span,
    /// Takes in the rules, and ends with their `}`.
    pub span: Span,
    /// The joint actions that the rules apply within. `None` if they have an error.
    pub within: Option<Condition>,
    /// Where `within` is written, if it is.
    pub limit: Option<Span>,
}

impl Context<'_> {
    pub fn tests<'r>(
        &mut self,
        guards: impl Iterator<Item = &'r Guard>,
        place: Usage,
    ) -> Vec<Test> {
        let test = |guard: &Guard| match guard {
            Guard::On(formula) => self.rule_guard(formula, place).map_or(Test::Broken, Test::On),
            Guard::Else(_) => Test::Else,
        };
        guards.map(test).collect()
    }

    /// Checks `rules`, and returns how they divide the joint actions unless they have an error.
    pub fn divide<State: PartialEq>(
        &mut self,
        body: &Body,
        rules: &[Rule<'_, State>],
    ) -> Option<(Partition, Vec<Test>)> {
        let tests = self.tests(rules.iter().map(|rule| rule.guard), Usage::Guard(body.speaker));
        let within = body.within.as_ref()?;
        let partition = self.partitions.get(within, &tests, &self.guards, &self.work);
        let partition = self.within_limits(body.heading, partition)?;

        let mut conflict = None;
        for &(earlier, later) in partition.overlaps() {
            let outcomes = [&rules[earlier].outcome, &rules[later].outcome];
            if outcomes[0] != outcomes[1]
                && !outcomes.contains(&&Outcome::Unknown)
                && conflict.replace(later) != Some(later)
            {
                self.report_overlap(within, [earlier, later].map(|at| (rules[at].span, tests[at])));
            }
        }
        let is_sound = !tests.contains(&Test::Broken);
        if is_sound && let Some(last) = rules.last() {
            self.note_else(last.guard, || partition.covered_by(rules.len() - 1));
        }
        if self.is_intact(body.span) {
            for &idle in partition.idle() {
                self.warn_of_idle_rule(
                    rules[idle].span,
                    rules[idle].guard,
                    tests[idle],
                    body.limit,
                );
            }
            if is_sound && let Some(uncovered) = partition.uncovered() {
                self.warn_of_uncovered(body, rules.last().map(|rule| rule.span), &uncovered);
            }
        }
        (is_sound && conflict.is_none()).then_some((partition, tests))
    }

    fn report_overlap(&mut self, within: &Condition, [earlier, later]: [(Span, Test); 2]) {
        let narrow = |shared: Condition, (_, test)| match test {
            Test::On(guard) => self.work.combine(&shared, &self.guards[guard], |a, b| a && b),
            Test::Else | Test::Broken => Ok(shared),
        };
        let shared = [earlier, later].into_iter().try_fold(within.clone(), narrow);
        let Some(shared) = self.within_limits(later.0, shared) else { return };
        let message = format!(
            "two rules cover {}, and differ in target",
            describe_example(&self.declared.plan, &shared)
        );
        let error = Diagnostic::error(&codes::OVERLAPPING_RULES, message)
            .primary(later.0, "this rule covers it")
            .secondary(earlier.0, "and so does this one");
        self.report(
            error.help("rules have no order: narrow one guard, or make one rule the `else`"),
        );
    }

    /// `limit` is where the joint actions that the rule applies within are written.
    pub fn warn_of_idle_rule(
        &mut self,
        rule: Span,
        guard: &Guard,
        test: Test,
        limit: Option<Span>,
    ) {
        let warning = Diagnostic::warning(&codes::RULE_NEVER_FIRES, "this rule can never fire");
        let warning = match (guard, test, limit) {
            (Guard::Else(_), ..) => warning
                .primary(rule, "the other rules leave nothing for it")
                .help("remove it, or narrow another rule"),
            (Guard::On(formula), Test::On(id), Some(limit)) if !self.guards[id].is_false() => {
                warning
                    .primary(formula.span(), "needs an action that is not taken here")
                    .secondary(limit, "the rules apply only within this")
                    .help("remove the rule, or allow the action")
            }
            (Guard::On(formula), ..) => {
                let warning = warning.primary(formula.span(), "no joint action satisfies this");
                match formula[formula.root()].kind {
                    NodeKind::Constant(_) => warning.help("remove it"),
                    _ => warning.help("at each step an agent takes exactly one action"),
                }
            }
        };
        self.report(warning.fix("Remove the rule", rule, ""));
    }

    fn warn_of_uncovered(&mut self, body: &Body, last_rule: Option<Span>, uncovered: &Condition) {
        let message =
            format!("no rule covers {}", describe_example(&self.declared.plan, uncovered));
        let warning = Diagnostic::warning(&codes::UNCOVERED_ACTION, message)
            .primary(body.heading, "that joint action is blocked here")
            .help("add `else goto STATE;`, or `else block;` if it is meant to be blocked");
        let (span, text) = match last_rule {
            Some(last) => (last.after(), format!("{}else block;", self.space_before(last))),
            None if !self.is_closed(body) => return self.report(warning),
            None => {
                let brace = Span { start: body.span.end - 1, ..body.span };
                (brace.before(), "else block; ".to_owned())
            }
        };
        self.report(warning.fix("Add `else block;`", span, text));
    }

    /// False if the parser had to supply the `}`.
    fn is_closed(&self, body: &Body) -> bool {
        self.sources.is_none_or(|sources| sources.text(body.span).ends_with('}'))
    }

    /// The line break and indentation before `span`, or a space if it does not begin its line.
    fn space_before(&self, span: Span) -> &str {
        let Some(sources) = self.sources else { return " " };
        let before = &sources[span.source].text()[..span.start as usize];
        let line_break = before.trim_end_matches([' ', '\t']).strip_suffix('\n');
        line_break.map_or(" ", |earlier| &before[earlier.len()..])
    }
}

/// Names one joint action in `condition`, which is satisfiable and tests no state.
fn describe_example(plan: &Plan, condition: &Condition) -> String {
    if plan.agents.len() <= AGENTS_SHOWN
        && plan.agents.iter().all(|agent| !agent.actions.is_empty())
        && let Ok(Some(action)) = condition.some_action(plan.agents.len())
    {
        return format!("`{}`", joint_action(plan, &action));
    }
    let Ok(diagram) = condition.to_diagram() else { return "some joint action".to_owned() };
    let mut parts = Vec::new();
    let mut link = diagram.root();
    while let View::Test(variable, branches) = diagram.view(link)
        && let Some(branch) = branches.iter().find(|branch| branch.link != NodeRef::leaf(0))
    {
        parts.push(qualified_action(plan, variable.actor(), (branch.first as usize).into()));
        link = branch.link;
    }
    if parts.is_empty() {
        "any joint action".to_owned()
    } else {
        format!("`{}`", parts.join(" & "))
    }
}
