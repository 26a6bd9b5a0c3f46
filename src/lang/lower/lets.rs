//! `let`s, each lowered once and after those that it uses.

use super::context::Context;
use super::evaluate::Meaning;
use super::formula::Uses;
use super::{Symbol, codes};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::print::qualified_action;
use crate::lang::syntax::{Indexed, Let, Name, NodeKind};

/// How many links of a cycle are labelled.
const SHOWN_LINKS: usize = 6;

/// `None` if the `let` has an error, or has not been lowered yet.
pub type Binding = Option<(Meaning, Uses)>;

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Waiting,
    /// At this depth of the search.
    Open(usize),
    Done,
}

/// A `let` on the search's path, and the number of its nodes that have been looked at.
#[derive(Clone, Copy)]
struct Frame {
    binding: usize,
    seen: usize,
}

impl Context<'_> {
    pub fn lets(&mut self, written: &[Let]) {
        let names = &self.declared.lets;
        let symbol = |binding, _: &Name| Symbol::Let(binding);
        let lets = self.distinct("`let`", names, written, |it| &it.name, symbol);
        self.bindings = vec![None; lets.len()].into();

        let (mut visits, mut path) = (vec![Visit::Waiting; lets.len()], Vec::new());
        let mut reported = vec![false; lets.len()];
        for root in 0..lets.len() {
            if visits[root] == Visit::Waiting {
                path.push(Frame { binding: root, seen: 0 });
            }
            while let Some(Frame { binding, seen }) = path.pop() {
                let formula = &lets[binding].formula;
                let Some(node) = formula.nodes().get(seen) else {
                    let lowered = self.formula(formula);
                    self.bindings.to_mut()[binding] = lowered;
                    visits[binding] = Visit::Done;
                    continue;
                };
                visits[binding] = Visit::Open(path.len());
                path.push(Frame { binding, seen: seen + 1 });
                let NodeKind::Name(Indexed { name, .. }) = &node.kind else { continue };
                let Some(used) = names.find(name.as_str()) else { continue };
                match visits[used] {
                    Visit::Waiting => path.push(Frame { binding: used, seen: 0 }),
                    Visit::Open(depth) if !std::mem::replace(&mut reported[used], true) => {
                        self.report_cycle(&lets, &path[depth..], name);
                    }
                    Visit::Open(_) | Visit::Done => {}
                }
            }
        }
    }

    /// `cycle` leads from the `let` called `name` to the one that has that use of it.
    fn report_cycle(&mut self, lets: &[&Let], cycle: &[Frame], name: &Name) {
        let message = format!("`{}` is defined in terms of itself", name.as_str());
        let mut error = Diagnostic::error(&codes::RECURSIVE_LET, message)
            .primary(name.span, "used here, within its own definition");
        for pair in cycle.windows(2).take(SHOWN_LINKS) {
            let (user, used) = (lets[pair[0].binding], lets[pair[1].binding]);
            let label = format!("`{}` uses `{}`", user.name.as_str(), used.name.as_str());
            error = error.secondary(user.formula.nodes()[pair[0].seen - 1].span, label);
        }
        let hidden = self.declared.owners.get(name.as_str()).and_then(|owners| owners.first());
        self.report(match hidden {
            Some(&(agent, action)) => {
                error.suggest(name.span, qualified_action(&self.declared.plan, agent, action))
            }
            None => error.help("to say that something repeats, use `always` or `until`"),
        });
    }
}
