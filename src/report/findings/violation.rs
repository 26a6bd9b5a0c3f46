//! What a counterexample means, class by class.

use super::blame;
use super::detail::Detail;
use super::fairness;
use super::list::listed;
use super::story::{MOST_LABELS, Story};
use crate::lang::lower::{Parts, PropertySpans};
use crate::lang::print;
use crate::model::{AgentId, Claim, Condition, Property, Variable, VariableKind};
use crate::report::text::{counted, short_name};

impl Story<'_> {
    /// Labels the parts of a property that the trace violates, and what lets it do so. A `live`
    /// trace continues a run that it does not show.
    pub fn tell_violation(&mut self, property: usize, live: bool, detail: Detail) {
        let Property { claim, automaton, .. } = &self.scene.session.engine().properties()[property];
        let spans = &self.scene.map().properties[property];
        let read = blame::read_by(claim);
        let (mentioned, last) = (blame::owners(&self.scene.plan, &read), self.last());
        let (part, verb) = match (claim, spans.parts) {
            (_, Parts::Forbidden(part)) => (part, "happens"),
            (_, Parts::Response { trigger, .. }) => (trigger, "happens"),
            (_, Parts::Required(part)) => (part, "fails"),
            (Claim::Forbids(_), _) => (spans.name, "fails"),
            (_, Parts::Whole) => (spans.claim, "fails"),
        };
        match claim {
            Claim::Invariance { forbidden } => {
                self.label(part, format!("{verb} at step {}", last + 1));
                self.tell_forbidden(forbidden);
            }
            Claim::NeverDeadlock => {
                self.label(part, format!("{verb} at step {}", last + 1));
                self.tell_dead_end();
            }
            Claim::Deadline { trigger, response, within } if self.trace.cycle.is_empty() => {
                self.tell_deadline(spans, [trigger, response], *within, live);
                self.tell_end(&mentioned);
            }
            Claim::Response { trigger, response }
            | Claim::FirstResponse { trigger, response }
            | Claim::Deadline { trigger, response, .. } => {
                let index = blame::unanswered(self.trace, trigger, response);
                let when = index.map(|index| format!("{verb} at step {}", index + 1));
                self.label(part, when.unwrap_or_else(|| EARLIER.to_owned()));
                if let Parts::Response { response, .. } = spans.parts {
                    self.label(response, "never follows".to_owned());
                }
                index.into_iter().for_each(|index| self.table.remark(index, "never answered"));
                self.tell_cycle(&mentioned);
            }
            Claim::Recovery { .. } => {
                self.label(part, format!("is out of reach from step {} on", last + 1));
                self.tell_trap("no way back", &mentioned);
            }
            Claim::StaysFair => self.tell_unfair(spans, detail),
            Claim::NoVeto => self.tell_veto(),
            _ if self.trace.cycle.is_empty() => {
                let step = last + 1;
                self.label(
                    part,
                    match self.step(last).action {
                        Some(_) => format!("{verb} at step {step}"),
                        None => {
                            format!("{verb} at step {step}, whatever the agents would do there")
                        }
                    },
                );
                self.table.remark(last, HOPELESS);
                self.tell_end(&mentioned);
            }
            _ => match automaton.as_ref().and_then(|it| blame::fatal(self.trace, it)) {
                Some(index) if !live => {
                    self.label(part, format!("{verb} at step {}", index + 1));
                    self.table.remark(index, HOPELESS);
                    self.tell_step(index, &mentioned);
                }
                _ => {
                    self.label(part, format!("{verb} on the run below"));
                    self.tell_cycle(&mentioned);
                }
            },
        }
        if !spans.span.contains(part) {
            self.label(spans.name, "the property".to_owned());
        }
        if !matches!(claim, Claim::Invariance { .. }) {
            self.table.show_values(read);
            self.table.feature(mentioned.iter().copied().take(MOST_LABELS));
            self.table.feature(self.trace.relevant_agents(&self.scene.plan, claim, MOST_LABELS));
        }
        self.table.feature(mentioned);
    }

    fn tell_forbidden(&mut self, forbidden: &Condition) {
        let (plan, last) = (&*self.scene.plan, self.last());
        let decisive = blame::decisive(forbidden, self.step(last));
        let owners = blame::owners(plan, &decisive);
        self.table.remark(last, "forbidden");
        self.table.feature(owners.iter().copied());
        self.table.show_values(decisive.iter().copied());
        let mut pointers = Vec::new();
        for agent in self.with_states(owners.into_iter()) {
            let own = || decisive.iter().copied().filter(|&it| plan.owner(it) == agent);
            pointers.extend(own().filter_map(|variable| self.setting(last, variable)));
            if own().all(|it| it.as_action().is_some())
                || decisive.contains(&Variable::action(agent))
            {
                pointers.extend(self.enabling(last, agent));
            }
        }
        self.label_entries(pointers);
    }

    fn tell_deadline(
        &mut self,
        spans: &PropertySpans,
        [trigger, response]: [&Condition; 2],
        within: u64,
        live: bool,
    ) {
        let (last, ends) = (self.last(), self.step(self.last()).action.is_none());
        let start = blame::unanswered(self.trace, trigger, response);
        // A later trigger has a later deadline, which is not the one that passes.
        let start = start.filter(|&start| ends || (last - start) as u64 == within);
        let happens = match start {
            Some(start) => format!("happens at step {}", start + 1),
            None if live => EARLIER.to_owned(),
            None => format!("holds at step {}, whatever the agents would do there", last + 1),
        };
        let missed = match ends {
            true => format!("never follows, since the run ends at step {}", last + 1),
            false => format!("is due by step {}, and does not come", last + 1),
        };
        if let Parts::Response { trigger, response } = spans.parts {
            self.label(trigger, happens);
            self.label(response, missed);
        }
        if ends {
            self.note("a run that ends does not beat a deadline".to_owned());
        } else {
            self.table.remark(last, "the deadline passes");
        }
        if let Some(start) = start.filter(|&start| start < last) {
            self.table.remark(
                start,
                &format!("to be answered within {}", counted(within as usize, "step")),
            );
        }
    }

    /// Labels what a finite trace ends with: a dead end, or a step.
    fn tell_end(&mut self, mentioned: &[AgentId]) {
        match self.step(self.last()).action {
            Some(_) => self.tell_step(self.last(), mentioned),
            None => self.tell_dead_end(),
        }
    }

    fn tell_step(&mut self, index: usize, mentioned: &[AgentId]) {
        let agents = self.with_states(mentioned.iter().copied()).into_iter();
        self.label_entries(agents.filter_map(|agent| self.enabling(index, agent)).collect());
    }

    /// Labels the rules that close the cycle, in the agents that the property or the step concerns.
    fn tell_cycle(&mut self, mentioned: &[AgentId]) {
        let agents = self.with_states(mentioned.iter().copied().chain(self.edited_agent()));
        let mut cycle = self.table.shown();
        cycle.retain(|&index| index >= self.trace.prefix.len());
        let entries = agents.iter().flat_map(|&agent| cycle.iter().map(move |&at| (at, agent)));
        self.label_entries(entries.filter_map(|(at, agent)| self.moving(at, agent)).collect());
    }

    /// Labels the way into the last state, from which something is out of reach.
    fn tell_trap(&mut self, remark: &str, mentioned: &[AgentId]) {
        let (plan, last) = (&*self.scene.plan, self.last());
        self.table.remark(last, remark);
        if self.table.ends_in_dead_end() {
            self.tell_dead_end();
        }
        let Some(before) = last.checked_sub(1) else { return };
        let [from, to] = [before, last].map(|index| &self.step(index).state);
        let has_moved = |&id: &AgentId| plan.has_moved(id, from, to);
        let all = plan.stateful().map(|(id, _)| id);
        let agents = self.with_states(mentioned.iter().copied().chain(all).filter(has_moved));
        self.table.feature(agents.iter().copied());
        self.label_entries(
            agents.into_iter().filter_map(|agent| self.moving(before, agent)).collect(),
        );
    }

    fn tell_unfair(&mut self, spans: &PropertySpans, detail: Detail) {
        let (plan, step) = (&*self.scene.plan, self.last() + 1);
        let impossible = match detail {
            _ if self.table.ends_in_dead_end() => Some(Vec::new()),
            Detail::Full => fairness::impossible(self.scene, &self.step(self.last()).state),
            _ => None,
        };
        let places = impossible.as_deref().unwrap_or_default();
        let names = || {
            listed(places.iter().map(|&at| format!("`{}`", short_name(&plan.fairness[at].name))))
        };
        let said = match impossible.as_deref() {
            None => format!("the assumptions cannot all be met from step {step} on"),
            Some([]) => format!("no run goes on for ever from step {step}, so none is fair"),
            Some([_]) => format!("{} cannot be met from step {step} on", names()),
            Some(_) => format!("{} cannot be met together from step {step} on", names()),
        };
        let claims = places.iter().map(|&at| self.scene.map().fairness[at].claim).take(MOST_LABELS);
        let mut claims = claims.chain(places.is_empty().then_some(spans.claim));
        claims.next().into_iter().for_each(|claim| self.label(claim, said.clone()));
        claims.for_each(|claim| self.label(claim, "conflicts with it".to_owned()));
        let conditions = places.iter().map(|&at| plan.fairness[at].form.response());
        let read: Vec<_> = conditions.flat_map(Condition::variables).collect();
        self.tell_trap("no fair way on", &blame::owners(plan, &read));
        self.table.show_values(read);
        self.note(
            "from there on every property of infinite runs would hold, for want of a fair one"
                .to_owned(),
        );
    }

    fn tell_veto(&mut self) {
        let (plan, last) = (&*self.scene.plan, self.last());
        let (state, Some(action)) = (&self.step(last).state, &self.step(last).action) else {
            return;
        };
        let row = |id: AgentId| &plan[id].rows[state[id].index()];
        let vetoers =
            plan.stateful().map(|(id, _)| id).filter(|&id| row(id).get(state, action).is_none());
        let mut world = Vec::new();
        for agent in vetoers.take(MOST_LABELS) {
            let decisive = blame::decisive(&row(agent).enabled().not(), self.step(last));
            let is_fixed =
                |it: &Variable| matches!(it.kind(), VariableKind::Action(id) if plan[id].is_fixed);
            let vetoed =
                blame::owners(plan, &decisive.iter().copied().filter(is_fixed).collect::<Vec<_>>());
            let actions = vetoed.iter().map(|&id| print::qualified_action(plan, id, action[id]));
            let what = match actions.take(MOST_LABELS).collect::<Vec<_>>().join(" & ") {
                actions if actions.is_empty() => "what the world does".to_owned(),
                actions => format!("`{actions}`"),
            };
            let name = short_name(&plan[agent].name);
            self.label_block(agent, format!("has `{name}` block {what} at step {}", last + 1));
            self.table.feature([agent].into_iter().chain(vetoed.iter().copied()));
            self.table.show_values(decisive);
            world.extend(vetoed);
        }
        for &agent in world.iter().take(MOST_LABELS) {
            self.label(
                self.scene.map().agent(agent).name,
                "is fixed, so no other agent may stop it".to_owned(),
            );
        }
        self.table.remark(last, "vetoed");
        self.note("a state that allows an action must have an entry for it whatever the fixed agents do: write `goto` in place of `block`".to_owned());
    }
}

const EARLIER: &str = "happened earlier in the run";
const HOPELESS: &str = "violated, whatever follows";
