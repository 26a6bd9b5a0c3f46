//! Gathers the declarations before anything is lowered, since their order is free.
//!
//! Binders and ranges are expressions, whose names must be resolved too. So a file that has any is
//! gone through twice: first with each family as one name, and then to expand it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::codes;
use super::context::Context;
use super::declarations::{Declarations, Lets, OwnNames};
use super::family::{Extent, Indexes, Member, Miss, Space, duplicate, member_name};
use super::value::Kind;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::Span;
use crate::lang::syntax::{self, Binder, File, Name};
use crate::model::{Agent, AgentId, MAX_VALUES, Plan, Var};

/// The most members that the families of a file may have in all, counting each agent's own.
pub const MAX_MEMBERS: usize = 1 << 20;

/// A property, an assumption or a state of an automaton counts for so many, as it takes more room.
const CLAIM_WEIGHT: usize = 16;

/// Works out binders and ranges, or with `None` leaves them be.
type Expander<'c, 'a> = Option<&'c mut Context<'a>>;

/// The names in `file`, with each family as one name and each variable a `bool`.
pub fn as_written(file: &File, lets: &Arc<Lets>, errors: &mut Vec<Diagnostic>) -> Declarations {
    declare(file, lets, &mut None, errors)
}

/// Whether the names [as written](as_written) are not yet those of the plan.
pub fn needs_expansion(file: &File) -> bool {
    file.agents.iter().any(|agent| {
        !agent.binders.is_empty()
            || !agent.member.is_empty()
            || !agent.vars.is_empty()
            || agent.all_actions().any(|action| !action.binders.is_empty())
            || agent.states.iter().any(|state| !state.binders.is_empty())
    })
}

impl Context<'_> {
    /// The declarations of `file`, in a context that has its names [as written](as_written).
    pub fn expand(&mut self, file: &File) -> Declarations {
        let (lets, mut errors) = (&self.declared.lets, Vec::new());
        self.is_declaring = true;
        let declared = declare(file, lets, &mut Some(self), &mut errors);
        errors.into_iter().for_each(|error| self.report(error));
        declared
    }

    /// What `written` declares as the agent `id`, whose `let`s the context has already.
    pub fn declare_agent(
        &mut self,
        id: AgentId,
        written: &syntax::Agent,
        indexes: &Indexes,
    ) -> (OwnNames, Vec<Var>) {
        let (lets, mut vars, mut errors) = (&self.declared[id].lets, Vec::new(), Vec::new());
        self.is_declaring = true;
        self.enter(Some(id), indexes);
        let own =
            own_names(id, written, indexes.clone(), lets, &mut vars, &mut Some(self), &mut errors);
        errors.into_iter().for_each(|error| self.report(error));
        (own, vars)
    }

    /// The space of `items`, each a `what` with its binders.
    pub fn space<'n, Id: From<usize> + Into<usize>>(
        &mut self,
        what: &str,
        items: impl Iterator<Item = (&'n Name, &'n [Binder])>,
    ) -> Space<Id> {
        let mut errors = Vec::new();
        let space = weighted_space(what, items, CLAIM_WEIGHT, &mut Some(self), &mut errors);
        errors.into_iter().for_each(|error| self.report(error));
        space
    }

    /// Each member counts for `weight` against the limit.
    fn extent(&mut self, name: &Name, binders: &[Binder], weight: usize) -> Extent {
        let paths = if self.members > MAX_MEMBERS { None } else { self.bindings(binders) };
        let Some(paths) = paths else { return Extent::Unknown };
        self.members = self.members.saturating_add(paths.len().saturating_mul(weight));
        if self.members <= MAX_MEMBERS {
            return Extent::Family { arity: binders.len(), paths };
        }
        let message = match weight {
            CLAIM_WEIGHT => {
                format!("these families have more than {} members", MAX_MEMBERS / weight)
            }
            _ => format!("the families of this file have more than {MAX_MEMBERS} members"),
        };
        let error = Diagnostic::error(&codes::EXPANSION_TOO_LARGE, message)
            .primary(name.span, "the limit is passed here");
        self.report(error.help("a variable has many values at no such cost"));
        Extent::Unknown
    }

    /// Gives `var` the range and the first value that are written for it.
    fn variable(&mut self, var: &mut Var, written: &syntax::Var) -> Option<()> {
        if let Some(range) = &written.range {
            let (low, high) = self.range(range)?;
            let count = i128::from(high) - i128::from(low) + 1;
            if !(1..=i128::from(MAX_VALUES)).contains(&count) {
                let (message, help) = match count {
                    ..1 => (
                        format!("`{}` has no values", var.name),
                        "a range is `LOW..HIGH`".to_owned(),
                    ),
                    _ => (
                        format!("`{}` has {count} values", var.name),
                        format!("a variable has at most {MAX_VALUES}"),
                    ),
                };
                let error = Diagnostic::error(&codes::BAD_RANGE, message).help(help);
                return self.fail(error.primary(range.span(), format!("this is {low}..{high}")));
            }
            (var.low, var.count, var.is_bool) = (low, count as u32, false);
        }
        let Some(initial) = &written.initial else { return Some(()) };
        let value = if var.is_bool { self.flag(initial)?.into() } else { self.integer(initial)? };
        var.initial = var.number(value);
        if var.initial.is_none() {
            let (name, low, high) = (&var.name, var.low, var.high());
            let error =
                Diagnostic::error(&codes::OUT_OF_RANGE, format!("`{name}` would start at {value}"))
                    .primary(initial.span(), format!("outside {low}..{high}"));
            self.report(error.help("widen the range, or start within it"));
        }
        Some(())
    }

    fn range(&mut self, written: &syntax::Formula) -> Option<(i64, i64)> {
        let kind = self.checked(written)?;
        let Kind::Range { low, high, is_open } = kind else {
            let message = format!("expected a range or `bool`, and this is {}", kind.noun());
            let error = Diagnostic::error(&codes::TYPE_MISMATCH, message);
            return self.fail(error.primary(written.span(), "").help("write `LOW..HIGH`"));
        };
        self.ends(low, high, is_open, written.span())
    }
}

fn space<'n, Id: From<usize> + Into<usize>>(
    what: &str,
    items: impl Iterator<Item = (&'n Name, &'n [Binder])>,
    expander: &mut Expander,
    errors: &mut Vec<Diagnostic>,
) -> Space<Id> {
    weighted_space(what, items, 1, expander, errors)
}

fn weighted_space<'n, Id: From<usize> + Into<usize>>(
    what: &str,
    items: impl Iterator<Item = (&'n Name, &'n [Binder])>,
    weight: usize,
    expander: &mut Expander,
    errors: &mut Vec<Diagnostic>,
) -> Space<Id> {
    let with_extent = |(name, binders): (_, &[Binder])| match expander {
        Some(context) if !binders.is_empty() => (name, context.extent(name, binders, weight)),
        _ => (name, Extent::Single),
    };
    Space::new(what, &items.map(with_extent).collect::<Vec<_>>(), errors)
}

fn declare(
    file: &File,
    lets: &Arc<Lets>,
    expander: &mut Expander,
    errors: &mut Vec<Diagnostic>,
) -> Declarations {
    // Until the families are expanded, a member that is defined on its own is an agent like any.
    let own_name = |agent: &syntax::Agent| {
        agent.name.with_text(&member_name(agent.name.as_str(), &agent.member))
    };
    let full_names: Vec<_> = file.agents.iter().map(own_name).collect();
    let (places, replacements): (Vec<_>, Vec<_>) = (0..file.agents.len())
        .partition(|&it| expander.is_none() || file.agents[it].member.is_empty());
    let extent_of = |agent: &syntax::Agent| match expander {
        Some(context) if !agent.binders.is_empty() => {
            let parts = agent.all_actions().count() + agent.vars.len() + agent.states.len();
            context.extent(&agent.name, &agent.binders, 1 + parts)
        }
        _ => Extent::Single,
    };
    let extents = places.iter().map(|&place| &file.agents[place]).map(extent_of);
    let items: Vec<_> = places.iter().map(|&place| &full_names[place]).zip(extents).collect();
    let names: Space<AgentId> = Space::new("agent", &items, errors);
    let replaced = replaced_members(file, &replacements, &names, errors);
    let (mut agents, mut own, mut vars) = (Vec::new(), Vec::new(), Vec::new());
    for members in names.members.chunk_by(|a, b| a.item == b.item) {
        let family = places[members[0].item];
        let lets = Arc::new(Lets::new(&file.agents[family].lets, errors));
        for Member { path, .. } in members {
            let (id, indexes) =
                (agents.len().into(), Indexes::of(&file.agents[family].binders, path));
            let item = replaced.get(&id).copied().unwrap_or(family);
            let written = &file.agents[item];
            let lets = if item == family {
                lets.clone()
            } else {
                Arc::new(Lets::new(&written.lets, errors))
            };
            if let Some(context) = expander {
                context
                    .enter(context.declared.agents.names.find(full_names[item].as_str()), &indexes);
            }
            let declared = own_names(id, written, indexes, &lets, &mut vars, expander, errors);
            let declared = OwnNames { item, ..declared };
            let is_watcher = written.actions.is_empty() && !written.states.is_empty();
            agents.push(Agent {
                name: names.names[id].into(),
                actions: match is_watcher {
                    true => [""].into_iter().collect(),
                    false => declared.actions.names.clone(),
                },
                is_watcher,
                states: declared.states.names.clone(),
                initial: Vec::new(),
                rows: Vec::new(),
                is_fixed: written.is_fixed,
            });
            own.push(declared);
        }
    }
    for (item, name) in items.iter().map(|(name, _)| name.as_str()).enumerate() {
        let single = names.names.find(name).map(|id| id.index()..id.index() + 1);
        let namesakes = single.or(names.family(name).map(|family| family.members.clone()));
        for id in namesakes.unwrap_or_default() {
            own[id].is_repeated |= names.members[id].item != item;
        }
    }
    Declarations::new(Plan { vars: vars.into(), ..Plan::new(agents) }, names, own, lets.clone())
}

/// For each member that is defined on its own, which of the file's agents does that.
fn replaced_members(
    file: &File,
    replacements: &[usize],
    names: &Space<AgentId>,
    errors: &mut Vec<Diagnostic>,
) -> FxHashMap<AgentId, usize> {
    let mut replaced = FxHashMap::default();
    for (&item, written) in replacements.iter().map(|it| (it, &file.agents[*it])) {
        let name = member_name(written.name.as_str(), &written.member);
        match names.names.find(&name).filter(|id| !names.members[id.index()].path.is_empty()) {
            Some(id) => {
                let first = *replaced.entry(id).or_insert(item);
                errors.extend(
                    (first != item).then(|| {
                        duplicate("agent", &name, &written.name, &file.agents[first].name)
                    }),
                );
            }
            None if names.is_broken() || !file.gaps.is_empty() || !file.includes.is_empty() => {}
            None => errors.push(
                Diagnostic::error(
                    &codes::UNKNOWN_AGENT,
                    format!("no family has a member `{name}`"),
                )
                .primary(written.name.span, "would take the place of one")
                .help(format!(
                    "a family has binders, as in `agent {}[i in 0..<4]`",
                    written.name.as_str()
                )),
            ),
        }
    }
    replaced
}

/// What the agent `id` declares. Its variables are added to `all_vars`.
fn own_names(
    id: AgentId,
    written: &syntax::Agent,
    indexes: Indexes,
    lets: &Arc<Lets>,
    all_vars: &mut Vec<Var>,
    expander: &mut Expander,
    errors: &mut Vec<Diagnostic>,
) -> OwnNames {
    let actions = written.all_actions().map(|it| (&it.name, &it.binders[..]));
    let actions = space("action", actions, expander, errors);
    let states = written.states.iter().map(|it| (&it.name, &it.binders[..]));
    let states = space("state", states, expander, errors);
    let vars = written.vars.iter().map(|it| (&it.name, &it.binders[..]));
    let vars: Space<usize> = space("variable", vars, expander, errors);

    for var in &written.vars {
        let name = var.name.as_str();
        if !matches!(actions.find(name, &[]), Err(Miss::Undeclared))
            && let Some(action) = written.all_actions().find(|it| it.name.as_str() == name)
        {
            errors.push(duplicate("action or variable", name, &var.name, &action.name));
        }
    }
    let (first_var, mut has_broken_var) = (all_vars.len(), false);
    for ((_, name), Member { item, path }) in vars.names.iter().zip(&vars.members) {
        let name = name.into();
        let mut var = Var { owner: id, name, low: 0, count: 2, is_bool: true, initial: None };
        if let Some(context) = expander {
            let written = &written.vars[*item];
            let declare = |context: &mut Context| context.variable(&mut var, written);
            has_broken_var |= context.bound(&written.binders, path, declare).is_none();
        }
        all_vars.push(var);
    }
    let lets = lets.clone();
    OwnNames {
        item: 0,
        indexes,
        actions,
        states,
        vars,
        first_var,
        lets,
        is_repeated: false,
        has_broken_var,
    }
}

/// The error of a file in which no agent has states.
pub fn missing_plan(file: &File, declared: &Declarations) -> Option<Diagnostic> {
    let is_broken =
        declared.agents.is_broken() || declared.own.iter().any(|it| it.states.is_broken());
    let is_partial = !file.gaps.is_empty() || !file.includes.is_empty();
    if is_partial || is_broken || !declared.stateful.is_empty() {
        return None;
    }
    let error = Diagnostic::error(&codes::NO_PLAN, "no agent in this file has states");
    if let Some(agent) = file.agents.iter().find(|agent| !agent.states.is_empty()) {
        let is_empty =
            declared.agents.family(agent.name.as_str()).is_some_and(|it| it.members.is_empty());
        let error = error.primary(agent.name.span, "this family has no members");
        return is_empty.then(|| error.help("check the constants in its binders"));
    }
    Some(match file.agents.first() {
        Some(agent) => error
            .primary(agent.name.span, "with no states, this is an environment")
            .help("give an agent a state, such as `initial state START { else goto START; }`"),
        None => error
            .primary(Span::default(), "")
            .help("declare an agent; `asimovian init` writes a starter plan"),
    })
}
