//! Looking at the plan as it is now.

use super::why::{Why, witnesses};
use super::{Answer, Turn, mistake};
use crate::app::repl::command::{Mention, mentions};
use crate::lang::print::{self, INDENT, reference};
use crate::model::{AgentId, Plan};
use crate::report::{self, Detail, Tone, human, printable};
use crate::session::{Session, find_agents};

const JOINT_NOTE: &str =
    "// Joint steps change the product and not these tables; `:history` lists them.";

impl Turn<'_> {
    pub fn history(&mut self) -> Answer {
        let session = self.work.session()?;
        let mut steps: Vec<_> = session.kept().zip(session.engine().history()).collect();
        steps.reverse();
        let mut rows = Vec::new();
        for (number, (kept, change)) in (1..).zip(steps) {
            let mut margin = vec![format!("{number}"), change.operator.name().to_owned()];
            for line in session.text_of(kept)?.lines() {
                rows.push(
                    [std::mem::replace(&mut margin, vec![String::new(); 2]), vec![line.into()]]
                        .concat(),
                );
            }
        }
        self.say(&if rows.is_empty() { "no step is kept".into() } else { print::columns(&rows) });
        Ok(())
    }

    pub fn check(&mut self) -> Answer {
        self.show_drafts();
        let session = &*self.work.session()?;
        self.host.begin("checking the plan", &self.budget);
        let violations =
            session.violated().map(|index| report::violation(session, index, Detail::Full));
        let diagnostics: Vec<_> = violations.chain(report::warnings(session)?).collect();
        self.host.show(&diagnostics, session.sources());
        let engine = session.engine();
        let verdicts =
            engine.properties().iter().enumerate().map(|(index, it)| (it, engine.verdict(index)));
        let lines = human::verdicts(verdicts, self.host.paint());
        self.host.print(if lines.is_empty() { "there are no properties\n" } else { &lines });
        let witnesses = witnesses(session, 0..engine.properties().len());
        self.work.why = Why::of_first_violation(session).or(self.work.why.take());
        witnesses.iter().for_each(|witness| self.say(witness));
        Ok(())
    }

    pub fn show_agents(&mut self, argument: &str) -> Answer {
        let session = self.work.session()?;
        let plan = session.plan();
        let chosen = chosen_agents(plan, argument);
        if let (Err(_), Some(text)) = (&chosen, definition_text(session, argument)) {
            self.say(&text);
            return Ok(());
        }
        let agents = chosen?.unwrap_or_else(|| plan.iter().map(|(id, _)| id).collect());
        self.print_each(&agents, |plan, agent| Ok(print::agent(plan, agent)?))
    }

    pub fn tables(&mut self, argument: &str) -> Answer {
        let plan = self.work.session()?.plan();
        let agents = chosen_agents(plan, argument)?
            .unwrap_or_else(|| plan.stateful().map(|(id, _)| id).collect());
        if let Some(&environment) = agents.iter().find(|&&agent| plan[agent].is_environment()) {
            return mistake(format!("`{}` has no states, and so no table", plan[environment].name));
        }
        self.print_each(&agents, |plan, agent| {
            let title = if agents.len() > 1 {
                format!("agent {}\n", reference(&plan[agent].name))
            } else {
                String::new()
            };
            Ok(title + &print::table(plan, agent).or_else(|error| mistake(error.to_string()))?)
        })
    }

    /// Each changed state's rules, as written and as they are now. Both are printed from the
    /// tables, so that only a change of meaning shows.
    pub fn diff(&mut self) -> Answer {
        let (session, paint) = (&*self.work.session()?, self.host.paint());
        let (written, plan) = (&session.lowered().plan, session.plan());
        let marked = |sign: char, line: &str| {
            let text = format!("{sign} {}", printable(line));
            match sign {
                '-' => paint.apply(Tone::Bad, &text) + "\n",
                '+' => paint.apply(Tone::Good, &text) + "\n",
                _ => text + "\n",
            }
        };
        let mut text = String::new();
        for (agent, state) in session.changed_states(plan) {
            let (old, new) =
                (print::state_body(written, agent, state)?, print::state_body(plan, agent, state)?);
            let (old, new): (Vec<_>, Vec<_>) = (old.lines().collect(), new.lines().collect());
            text += &marked(
                ' ',
                &format!(
                    "{}: state {}",
                    reference(&plan[agent].name),
                    reference(&plan[agent].states[state])
                ),
            );
            for (sign, line) in merge(&old, &new) {
                text += &marked(sign, &format!("{INDENT}{line}"));
            }
        }
        let mut joint_steps = session
            .joint_steps()
            .map(|kept| session.text_of(kept))
            .collect::<Result<Vec<_>, _>>()?;
        joint_steps.reverse();
        text.extend(joint_steps.iter().flat_map(|step| step.lines()).map(|line| marked('+', line)));
        self.host.print(if text.is_empty() { "the plan is as it was written\n" } else { &text });
        Ok(())
    }

    fn print_each(
        &mut self,
        agents: &[AgentId],
        text_of: impl Fn(&Plan, AgentId) -> Answer<String>,
    ) -> Answer {
        let session = self.work.session()?;
        let mut texts = agents
            .iter()
            .map(|&agent| text_of(session.plan(), agent))
            .collect::<Result<Vec<_>, _>>()?;
        texts.extend(session.has_joint_edits().then(|| JOINT_NOTE.to_owned()));
        self.say(&texts.join("\n"));
        Ok(())
    }
}

/// The definitions that `argument` names as they were written, with the value of a constant.
fn definition_text(session: &Session, argument: &str) -> Option<String> {
    let [Mention { owner: None, name }] = &mentions(argument)[..] else { return None };
    let named = session.definitions().iter().filter(|it| it.name.as_str() == name);
    let texts: Vec<_> = named.map(|it| session.sources().text(it.span)).collect();
    let value = session.lowered().scope.constant(name).map(|value| format!(" // which is {value}"));
    (!texts.is_empty()).then(|| texts.join("\n") + &value.unwrap_or_default())
}

/// The agents that `argument` names, if it names any.
fn chosen_agents(plan: &Plan, argument: &str) -> Answer<Option<Vec<AgentId>>> {
    let find = |Mention { owner, name }| find_agents(plan, &owner.unwrap_or(name));
    let agents = mentions(argument).into_iter().map(find).collect::<Result<Vec<_>, _>>()?;
    Ok(Some(agents.concat()).filter(|agents| !agents.is_empty()))
}

/// The lines of both versions in one order, each marked as gone, new or in both.
fn merge<'a>(old: &[&'a str], new: &[&'a str]) -> Vec<(char, &'a str)> {
    let (mut merged, mut old, mut fresh) = (Vec::new(), old, Vec::new());
    for &line in new {
        let Some(place) = old.iter().position(|&known| known == line) else {
            fresh.push(('+', line));
            continue;
        };
        merged.extend(old[..place].iter().map(|&gone| ('-', gone)).chain(fresh.drain(..)));
        merged.push((' ', line));
        old = &old[place + 1..];
    }
    merged.extend(old.iter().map(|&gone| ('-', gone)).chain(fresh));
    merged
}
