//! Random agents and their rules.

use super::Generator;
use crate::naive::{Agent, Effect, Fault, Numbers, Plan, Rule, State, Target, Term};

/// The most situations that a plan with variables may have.
const MOST_SITUATIONS: usize = 400;

impl Generator {
    pub(super) fn plan(&mut self) -> Plan {
        if self.has_variables {
            self.declare_with_variables()
        } else {
            self.declare_tables()
        }
        let (world, editable) = (self.below(self.agents.len()), self.editable());
        let is_one_with_world = |&it: &usize| self.members(world).contains(&it);
        if !editable.iter().all(is_one_with_world) && self.chance(0.4) {
            self.members(world).for_each(|member| self.agents[member].is_fixed = true);
        }
        self.blank = Plan::blank(&self.agents, self.has_variables);
        let openness = self.pick(&[0.1, 0.3, 0.6]);
        for agent in 0..self.agents.len() {
            let first = self.members(agent).start;
            self.agents[agent].states = match first == agent {
                true => self.states(agent, openness),
                false => self.agents[first].states.clone(),
            };
        }
        Plan::new(&self.agents, self.has_variables).expect("the rules are sifted")
    }

    /// The agents with one more rule, and the error in it, if it has one.
    pub fn with_any_rule(&mut self) -> (Vec<Agent>, Option<Fault>) {
        loop {
            let agent = self.editable()[0];
            let state = self.below(self.agents[agent].states.len());
            let mut written = self.agents[agent].states[state].clone();
            let rule = self.in_state(agent, |this| this.rule(Some(state)));
            written.rules.insert(0, rule);
            let fault = self.fault(agent, state, &written);
            if fault.is_some() || !self.guards_fail(agent, state, &written.rules) {
                let mut agents = self.agents.clone();
                for (member, own) in self.sharing_text(agent, state) {
                    agents[member].states[own].rules = written.rules.clone();
                }
                return (agents, fault);
            }
        }
    }

    pub(super) fn editable(&self) -> Vec<usize> {
        let is_editable = |agent: &Agent| !agent.states.is_empty() && !agent.is_fixed;
        (0..self.agents.len()).filter(|&agent| is_editable(&self.agents[agent])).collect()
    }

    fn declare_tables(&mut self) {
        let (stateful, most_states, most_actions) = match self.below(100) {
            0 if self.may_be_large => (1, 600, 2),
            1 if self.may_be_large => (3, 7, 2),
            2..=15 if self.may_be_large => (2, 9, 2),
            _ => self.pick(&[(1, 5, 4), (1, 12, 4), (1, 24, 3), (2, 4, 3), (2, 6, 2), (3, 3, 2)]),
        };
        self.agents.clear();
        for _ in 0..stateful {
            let actions = if self.chance(0.1) { 1 } else { 2 + self.below(most_actions - 1) };
            let states = if self.chance(0.05) { 1 } else { 2 + self.below(most_states - 1) };
            self.agents.push(Agent {
                actions,
                states: vec![State::default(); states],
                ..Agent::default()
            });
        }
        if self.chance(0.4) {
            let (place, actions) = (self.below(stateful + 1), 2 + self.below(2));
            self.agents.insert(place, Agent { actions, ..Agent::default() });
        }
    }

    fn declare_with_variables(&mut self) {
        loop {
            self.agents.clear();
            for _ in 0..1 + self.below(3) {
                let (mut agent, first) = (self.declaration(), self.agents.len());
                let members = self.pick(&[1, 1, 2, 2, 3]);
                agent.family = (members > 1).then_some(first..first + members);
                self.agents.extend(vec![agent; members]);
            }
            let situations = self.agents.iter().map(|it| it.locals(false).len() * it.actions);
            let fits = situations.fold(1, usize::saturating_mul) <= MOST_SITUATIONS;
            // The sixth letter is an operator.
            if fits
                && self.agents.len() < 6
                && !self.editable().is_empty()
                && self.agents.iter().any(|it| it.actions > 1)
            {
                return;
            }
        }
    }

    fn declaration(&mut self) -> Agent {
        let mut agent = Agent {
            actions: 2 + self.below(2),
            has_action_family: self.chance(0.4),
            ..Agent::default()
        };
        if self.chance(0.15) {
            return agent;
        } else if self.chance(0.2) {
            agent = Agent { actions: 1, is_watcher: true, ..Agent::default() };
        }
        agent.states = vec![State::default(); self.pick(&[1, 2, 2, 3, 4])];
        agent.has_state_family = self.chance(0.25);
        agent.flag = self.pick(&[&[][..], &[], &[], &[], &[false], &[true], &[false, true]]).into();
        let low = self.pick(&[0, 0, 0, 1, -1, -2]);
        let high = low + self.pick(&[0, 1, 1, 2, 2, 4]);
        let initial = self.chance(0.85).then(|| self.pick(&[low, low, high]));
        agent.numbers = Numbers { count: self.pick(&[0, 1, 1, 1, 1, 2]), low, high, initial };
        agent
    }

    fn states(&mut self, agent: usize, openness: f64) -> Vec<State> {
        let (count, mut states) = (self.agents[agent].states.len(), Vec::<State>::new());
        let first = self.below(count.max(1));
        for state in 0..count {
            let written = match states.first() {
                Some(shared) if self.agents[agent].has_state_family => shared.clone(),
                _ => self.in_state(agent, |this| this.behaviour(agent, state, openness)),
            };
            let initial = state == first || self.chance(0.5 / count.max(6) as f64);
            states.push(State { initial, ..written });
        }
        states
    }

    /// A state's `allow` and rules. Few actions and near targets make long paths and few cycles,
    /// on which properties can hold.
    fn behaviour(&mut self, agent: usize, state: usize, openness: f64) -> State {
        let (actions, states) = (self.agents[agent].actions, self.agents[agent].states.len());
        let usual = self.below(actions);
        let allow: Vec<_> = (0..actions).filter(|&a| a == usual || self.chance(openness)).collect();
        let allow = (allow.len() < actions).then_some(allow);
        let has_error = |this: &Self, rules: &[Rule]| {
            let written = State { initial: false, allow: allow.clone(), rules: rules.to_vec() };
            this.fault(agent, state, &written).is_some() || this.guards_fail(agent, state, rules)
        };
        let rules = self.rules(has_error, |this| match this.below(20.max(states)) {
            0 => None,
            1..=5 => Some(this.below(states)),
            6..=9 => Some((state + 2) % states),
            _ => Some((state + 1) % states),
        });
        State { initial: false, allow, rules }
    }

    /// Rules that `has_error` finds nothing wrong with.
    pub(super) fn rules(
        &mut self,
        has_error: impl Fn(&Self, &[Rule]) -> bool,
        target: impl Fn(&mut Self) -> Option<usize>,
    ) -> Vec<Rule> {
        let mut rules = Vec::new();
        for _ in 0..self.below(if self.has_variables { 6 } else { 4 }) {
            let target = target(self);
            rules.push(self.rule(target));
            if has_error(self, &rules) {
                rules.pop();
            }
        }
        if !rules.is_empty() && self.chance(3.0 / self.blank.joint_states.len().max(20) as f64) {
            return rules;
        }
        loop {
            let target = target(self);
            rules.push(Rule { repeat: None, guard: None, effect: self.effect(target) });
            if !has_error(self, &rules) {
                return rules;
            }
            rules.pop();
        }
    }

    fn rule(&mut self, target: Option<usize>) -> Rule {
        let repeat = (self.has_variables && self.chance(0.2)).then(|| self.set());
        let draw = |this: &mut Self| (Some(this.guard()), this.effect(target));
        let (guard, effect) =
            if repeat.is_some() { self.with_index(true, draw) } else { draw(self) };
        Rule { repeat, guard, effect }
    }

    /// With variables, it may also assign, stay, or work its target out.
    pub(super) fn effect(&mut self, target: Option<usize>) -> Effect {
        let (Some(own), Some(state), true) = (self.own, target, self.has_variables) else {
            return Effect::plain(target);
        };
        let assignments = self.assignments();
        let is_family = self.agents[own].has_state_family;
        let target = match is_family {
            _ if !assignments.is_empty() && self.chance(0.3) => Target::Stay,
            true => Target::Goto(self.index(self.agents[own].states.len(), true)),
            false => Target::Goto(Term::from(state)),
        };
        Effect { target, assignments }
    }

    fn in_state<T>(&mut self, agent: usize, draw: impl FnOnce(&mut Self) -> T) -> T {
        let Agent { ref family, has_state_family, .. } = self.agents[agent];
        let indexes = usize::from(family.is_some()) + usize::from(has_state_family);
        (self.own, self.indexes) = (Some(agent), vec![true; indexes]);
        let drawn = draw(self);
        (self.own, self.indexes) = (None, Vec::new());
        drawn
    }

    fn fault(&self, agent: usize, state: usize, written: &State) -> Option<Fault> {
        let row = |(member, own)| {
            self.blank.written_row(member, own, &written.rules, written.allow.as_deref())
        };
        self.sharing_text(agent, state).map(row).find_map(Result::err)
    }

    /// The language does not say whether a guard is evaluated for an action that is not allowed.
    fn guards_fail(&self, agent: usize, state: usize, rules: &[Rule]) -> bool {
        self.has_variables
            && self
                .fault(agent, state, &State { rules: only_guards(rules), ..State::default() })
                .is_some()
    }

    /// Each member and state that is written where `state` of `agent` is.
    fn sharing_text(
        &self,
        agent: usize,
        state: usize,
    ) -> impl Iterator<Item = (usize, usize)> + use<> {
        let Agent { ref states, has_state_family, .. } = self.agents[agent];
        let states = if has_state_family { 0..states.len() } else { state..state + 1 };
        self.members(agent).flat_map(move |member| states.clone().map(move |own| (member, own)))
    }

    fn members(&self, agent: usize) -> std::ops::Range<usize> {
        self.agents[agent].family.clone().unwrap_or(agent..agent + 1)
    }
}

pub fn only_guards(rules: &[Rule]) -> Vec<Rule> {
    rules.iter().map(|rule| Rule { effect: Effect::plain(None), ..rule.clone() }).collect()
}
