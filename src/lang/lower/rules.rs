//! The rules of a state or of `add action`: overlap, cover, and rules that never fire.
//!
//! Rules that read only actions and assign nothing make a table, whose diagram answers all of that
//! at once. For any others each question goes to the solver.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::codes;
use super::context::Context;
use super::effect::{Effect, Owner, Target};
use super::explain::{Example, Reach};
use super::family::Indexes;
use super::fault::Hazard;
use super::overlap::{Case, Conflict, find_conflict};
use super::partition::{Partition, Test};
use super::work::Limit;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::print::{self, joint_action, qualified_action};
use crate::lang::source::Span;
use crate::lang::syntax::{self, Guard, Loop, NodeKind};
use crate::model::expression::{Op, TermId};
use crate::model::{self, Condition, NodeRef, Plan, StateId, View};

/// With more agents than this, a message leaves out those whose action makes no difference.
const AGENTS_SHOWN: usize = 8;

/// One copy of a written rule.
pub struct Rule<'r> {
    pub written: &'r syntax::Rule,
    /// All that are in scope there.
    pub indexes: Indexes,
    pub test: Test,
    /// `None` if it has an error.
    pub effect: Option<Effect>,
    /// Of the effect.
    pub hazard: Hazard,
}

/// What surrounds a list of rules.
pub struct Body {
    /// The name of the state or action that the rules are for.
    pub heading: Span,
    /// Takes in the rules, and ends with their `}`.
    pub span: Span,
    /// The state that a rule with no `goto` stays in.
    pub here: Option<StateId>,
    /// The situations that the rules apply within.
    pub reach: Reach,
    /// Where those are narrowed, if they are.
    pub limit: Option<Span>,
    /// False if those have an error.
    pub is_sound: bool,
}

/// How sound rules divide the situations.
pub enum Division {
    Table(Partition),
    /// Where each rule applies, and where any that has a target does.
    Terms {
        covers: Vec<TermId>,
        enabled: TermId,
    },
}

impl Context<'_> {
    /// Each copy of each of `rules`, unless one of the `loops` has an error.
    pub fn rules<'r>(
        &mut self,
        owner: &mut Owner,
        body: &Body,
        rules: &'r [syntax::Rule],
        loops: &[Loop],
    ) -> Option<Vec<Rule<'r>>> {
        let mut lowered = Vec::with_capacity(rules.len());
        let lower = |context: &mut Self, written| lowered.push(context.rule(owner, body, written));
        self.unroll(rules, |rule| rule.span, loops, lower).then_some(lowered)
    }

    fn rule<'r>(&mut self, owner: &mut Owner, body: &Body, written: &'r syntax::Rule) -> Rule<'r> {
        let (reach, span) = (Some(body.reach), written.span);
        let mut test = match &written.guard {
            Guard::On(formula) => self.rule_guard(formula, reach).map_or(Test::Broken, Test::On),
            Guard::Else(_) => Test::Else,
        };
        if let Test::On(guard) = test
            && !matches!(owner, Owner::Automaton(..))
            && self.logic.reads(guard).states
        {
            self.state_guard.get_or_insert(span);
            let guard = self.logic.in_state(guard, body.reach.own);
            test = self.within_limits(span, guard).map_or(Test::Broken, Test::On);
        }
        let lowered = self.effect(owner, body.here, &written.target, &written.assignments);
        let hazard = lowered.as_ref().and_then(|it| it.1);
        let effect = lowered.and_then(|(mut effect, _)| {
            let restricted = self.effect_in(&mut effect, body.reach.own);
            self.within_limits(span, restricted).map(|()| effect)
        });
        let indexes = if self.has_locals() { self.indexes() } else { Indexes::default() };
        Rule { written, indexes, test, effect, hazard }
    }

    /// Checks `rules`, and returns how they divide the situations unless they have an error.
    pub fn divide(&mut self, body: &Body, rules: &[Rule]) -> Option<Division> {
        let is_entry = |rule: &Rule| {
            let is_plain =
                |it: &Effect| it.updates.is_empty() && !matches!(it.target, Target::Computed(..));
            rule.hazard.is_none() && rule.effect.as_ref().is_none_or(is_plain)
        };
        if !body.is_sound {
            return None;
        } else if rules.iter().all(is_entry) {
            let tests = rules.iter().map(|rule| rule.test).collect();
            let partition = self.partitions.get(body.reach.within, tests, &mut self.logic);
            if let Some(partition) = self.within_limits(body.heading, partition)? {
                return self
                    .check_table(body, rules, &partition)
                    .then_some(Division::Table(partition));
            }
        }
        let division = self.check_terms(body, rules);
        self.within_limits(body.heading, division)?
    }

    fn check_table(&mut self, body: &Body, rules: &[Rule], partition: &Partition) -> bool {
        let (plan, mut conflict) = (&self.declared.plan, None);
        for &(earlier, later) in partition.overlaps() {
            if let (Some(a), Some(b)) = (&rules[earlier].effect, &rules[later].effect)
                && a != b
                && conflict.replace(later) != Some(later)
                && let [Test::On(a), Test::On(b)] = [earlier, later].map(|rule| rules[rule].test)
            {
                let shared = self.logic.apply(Op::And, &[body.reach.within, a, b]);
                let Some(shared) = self.condition_of(shared, body.heading) else { continue };
                let example = describe_example(plan, &shared);
                let message = format!("two rules cover {example}, and differ in target");
                self.report_overlap(message, &rules[earlier], &rules[later]);
            }
        }
        let is_sound = rules.iter().all(|rule| rule.test != Test::Broken);
        if is_sound && let Some(last) = rules.last() {
            self.note_else(&last.written.guard, || partition.covered_by(rules.len() - 1));
        }
        if self.is_intact(body.span) {
            for (place, rule) in rules.iter().enumerate() {
                self.note_firing(rule, partition.idle().binary_search(&place).is_err(), body.limit);
            }
            if is_sound && let Some(uncovered) = partition.uncovered() {
                let message = format!("no rule covers {}", describe_example(plan, &uncovered));
                self.warn_of_uncovered(body, rules, message, "that joint action is blocked here");
            }
        }
        is_sound && conflict.is_none()
    }

    fn check_terms(&mut self, body: &Body, rules: &[Rule]) -> Result<Option<Division>, Limit> {
        let (Reach { within, own }, never) = (body.reach, self.logic.constant(false));
        let guard_of =
            |rule: &Rule| if let Test::On(guard) = rule.test { Some(guard) } else { None };
        let covered =
            self.logic.apply(Op::Or, &rules.iter().filter_map(guard_of).collect::<Vec<_>>());
        let rest = self.logic.not(covered);
        let has_guards = rules.iter().all(|rule| rule.test != Test::Broken);
        let (mut covers, mut cases, mut is_sound) = (Vec::new(), Vec::new(), has_guards);
        for (place, rule) in rules.iter().enumerate() {
            let guard = guard_of(rule).unwrap_or(if has_guards { rest } else { never });
            let on = self.logic.and(within, guard);
            let can_fire = self.logic.solve(on)?.is_some();
            covers.push(if can_fire { on } else { never });
            if self.is_intact(body.span) && (has_guards || guard_of(rule).is_some()) {
                self.note_firing(rule, can_fire, body.limit);
            }
            is_sound &= self.rule_out(rule.hazard, Some(Reach { within: on, own })).is_some();
            match &rule.effect {
                Some(effect) if can_fire && rule.test != Test::Else => {
                    cases.push(Case { rule: place, on, effect })
                }
                Some(_) => {}
                None => is_sound = false,
            }
        }
        if let Some(conflict) = find_conflict(&cases, own, &self.declared.plan, &mut self.logic)? {
            self.report_conflict(rules, conflict);
            is_sound = false;
        }
        let rest = self.logic.and(within, rest);
        let otherwise = rules.iter().find(|rule| rule.test == Test::Else);
        match otherwise {
            _ if !has_guards => {}
            Some(rule) => {
                let covers = self.logic.condition(rest)?;
                self.note_else(&rule.written.guard, || covers);
            }
            None if self.is_intact(body.span)
                && let Some(numbers) = self.logic.solve(rest)? =>
            {
                let when = self.circumstances(&mut Example::new(numbers, own), &[rest]);
                let message = format!("no rule applies{when}");
                self.warn_of_uncovered(body, rules, message, "that is blocked here");
            }
            None => {}
        }
        // With an `else` that has a target, the few rules that block say it best.
        let blocks = |rule: &Rule| rule.effect.as_ref().is_none_or(|it| it.target == Target::Block);
        let is_open = otherwise.is_some_and(|rule| !blocks(rule));
        let named = rules.iter().filter(|rule| blocks(rule) == is_open).filter_map(guard_of);
        let named = self.logic.apply(Op::Or, &named.collect::<Vec<_>>());
        let open = if is_open { self.logic.not(named) } else { named };
        Ok(is_sound.then(|| Division::Terms { covers, enabled: self.logic.and(within, open) }))
    }

    /// The model's rules, one for each effect that some situation has. `covers` are those of `rules`.
    pub fn model_rules(
        &mut self,
        rules: &[Rule],
        covers: &[TermId],
    ) -> Result<Vec<model::Rule>, Limit> {
        let mut guards: IndexMap<_, Vec<_>, FxBuildHasher> = IndexMap::default();
        for (rule, &cover) in rules.iter().zip(covers) {
            let Some(Effect { target, updates }) = &rule.effect else { continue };
            for (on, target) in self.branches(cover, target) {
                if self.logic.solve(on)?.is_some() {
                    guards.entry((target, updates)).or_default().push(on);
                }
            }
        }
        let join = |((target, updates), guards): ((_, &Vec<_>), Vec<_>)| {
            let on = self.logic.apply(Op::Or, &guards);
            Ok(model::Rule {
                on: self.logic.condition(on)?,
                target,
                updates: self.model_updates(updates)?,
            })
        };
        guards.into_iter().map(join).collect()
    }

    fn report_conflict(&mut self, rules: &[Rule], mut conflict: Conflict) {
        let when = self.circumstances(&mut conflict.example, &conflict.terms);
        let difference = conflict.var.map_or("differ in target".to_owned(), |var| {
            format!(
                "give `{}` different values",
                print::var(&self.declared.plan, self.speaker, var)
            )
        });
        let [earlier, later] = conflict.rules.map(|rule| &rules[rule]);
        self.report_overlap(format!("two rules apply{when}, and {difference}"), earlier, later);
    }

    fn report_overlap(&mut self, message: String, earlier: &Rule, later: &Rule) {
        let error = Diagnostic::error(&codes::OVERLAPPING_RULES, message)
            .primary(later.written.span, "this rule covers it")
            .help("rules have no order: narrow one guard, or make one rule the `else`");
        let label = match earlier.indexes == later.indexes || earlier.indexes.is_empty() {
            true => "and so does this one".to_owned(),
            false => format!("and so does this one, where {}", earlier.indexes),
        };
        self.report_where(error.secondary(earlier.written.span, label), &later.indexes);
    }

    /// Warns of a rule of which no copy can fire. `limit` is where the joint actions that it applies
    /// within are written.
    pub fn note_firing(&mut self, rule: &Rule, can_fire: bool, limit: Option<Span>) {
        let span = rule.written.span;
        match (can_fire, rule.indexes.is_empty()) {
            (true, true) => {}
            (true, false) => drop(self.idle_rules.insert(span, None)),
            (false, _) if self.idle_rules.contains_key(&span) => {}
            (false, _) => {
                let warning = self.idle_rule(rule, limit);
                self.idle_rules.insert(span, Some(warning));
            }
        }
    }

    fn idle_rule(&mut self, rule: &Rule, limit: Option<Span>) -> Diagnostic {
        let warning = Diagnostic::warning(&codes::RULE_NEVER_FIRES, "this rule can never fire");
        let (span, logic) = (rule.written.span, &mut self.logic);
        let warning = match (&rule.written.guard, rule.test, limit) {
            (Guard::Else(_), ..) => warning
                .primary(span, "the other rules leave nothing for it")
                .help("remove it, or narrow another rule"),
            (Guard::On(formula), Test::On(guard), Some(limit))
                if matches!(logic.solve(guard), Ok(Some(_))) =>
            {
                warning
                    .primary(formula.span(), "needs an action that is not taken here")
                    .secondary(limit, "the rules apply only within this")
                    .help("remove the rule, or allow the action")
            }
            (Guard::On(formula), ..)
                if !self.declared.plan.vars.is_empty() || self.state_guard.is_some() =>
            {
                let warning = warning.primary(formula.span(), "no situation satisfies this");
                warning
                    .help("an agent takes one action at a step, and a variable stays in its range")
            }
            (Guard::On(formula), ..) => {
                let warning = warning.primary(formula.span(), "no joint action satisfies this");
                match formula[formula.root()].kind {
                    NodeKind::Constant(_) => warning.help("remove it"),
                    _ => warning.help("at each step an agent takes exactly one action"),
                }
            }
        };
        warning.fix("Remove the rule", span, "")
    }

    fn warn_of_uncovered(&mut self, body: &Body, rules: &[Rule], message: String, label: &str) {
        let warning = Diagnostic::warning(&codes::UNCOVERED_ACTION, message)
            .primary(body.heading, label)
            .help("add `else goto STATE;`, or `else block;` if it is meant to be blocked");
        let indexes = self.indexes();
        let (span, text) = match rules.last().filter(|last| last.indexes == indexes) {
            Some(Rule { written: last, .. }) if self.ends_body(last.span, body) => {
                (last.span.after(), format!("{}else block;", self.space_before(last.span)))
            }
            _ if !self.is_closed(body) => return self.report_here(warning),
            _ => {
                (Span { start: body.span.end - 1, ..body.span }.before(), "else block; ".to_owned())
            }
        };
        self.report_here(warning.fix("Add `else block;`", span, text));
    }

    /// False if a `for` follows `rule`, even one that repeats nothing.
    fn ends_body(&self, rule: Span, body: &Body) -> bool {
        let rest = Span { start: rule.end, ..body.span };
        self.sources.is_none_or(|sources| !sources.text(rest).trim_start().starts_with("for "))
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
