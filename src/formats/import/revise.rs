//! The step that turns a plan's agent into a newer machine.

use super::guard::TRUE_ACTION;
use super::machine::Machine;
use super::name::Symbols;
use super::{Kind, codes};
use crate::lang::diagnostic::{Diagnostic, did_you_mean};
use crate::lang::source::Span;
use crate::model::{
    Agent, AgentId, Condition, Diagram, Edit, Names, Plan, Row, StateId, Step, Table, TooLarge,
    Variable,
};
use crate::synth::behaviour::difference;

/// The agents of the plan that the user has named for the machine's parts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Casting {
    pub agent: Option<AgentId>,
    pub environment: Option<AgentId>,
}

type Revision<T> = Result<T, Vec<Diagnostic>>;

/// The edits after which an agent of `plan` has the table of `machine`. States that the machine
/// lacks are left with no entries, and those that the agent lacks are declared. `accepting` is the plan's `let` of that name.
pub fn revise(
    plan: &Plan,
    machine: &Machine,
    casting: Casting,
    accepting: Option<&Condition>,
) -> Revision<Step> {
    let states: Symbols =
        machine.states.iter().map(|state| (state.name.clone(), state.span)).collect();
    let id = match casting.agent {
        Some(id) => id,
        None => best_match(plan.stateful(), |agent| known(&states, &agent.states), "--agent")?,
    };
    let (before, mut plan) = (plan, plan.clone());
    let (grown, count) = (&mut plan.agents[id.index()], before[id].states.len());
    grown.states = grown
        .states
        .iter()
        .map(|(_, name)| name)
        .chain(states.keys().map(String::as_str))
        .collect();
    grown.rows.resize(grown.states.len(), Row::EMPTY);
    let (plan, agent) = (&plan, &plan[id]);
    let mut errors = Vec::new();
    let states = look_up(&states, &agent.states, agent, "state", &mut errors);
    let inputs = match machine.guards.is_empty() {
        true => input_actions(plan, machine, id, casting, &mut errors)?,
        false => input_conditions(plan, machine)?,
    };
    let outputs = look_up(&machine.outputs, &agent.actions, agent, "action", &mut errors);
    if errors.is_empty() {
        errors.extend(changed_start(machine, agent, &states));
        errors.extend(
            accepting.and_then(|old| changed_acceptance(before, machine, id, &states, old)),
        );
    }
    if !errors.is_empty() {
        return Err(errors);
    }

    let revised = || -> Result<Step, TooLarge> {
        let mut rows = vec![Row::EMPTY; agent.rows.len()];
        for (state, place) in machine.states.iter().zip(&states) {
            let entries = state.transitions.iter().map(|transition| {
                let output = transition.output.map(|output| plan.does(id, outputs[output]));
                let on = inputs[transition.input].and(&output.unwrap_or(Condition::TRUE))?;
                let leaf = Table::leaf(Some(states[transition.target]));
                Ok(on.to_diagram()?.map(|within| within * leaf))
            });
            rows[place.index()] =
                Table::from_diagram(merge(entries.collect::<Result<_, _>>()?)?).into();
        }
        let declare = |state: StateId| {
            let rows = vec![(state, rows[state.index()].clone())];
            Edit::Rows { agent: id, states: agent.states.clone(), rows, is_revision: false }
        };
        let mut edits: Vec<_> = agent.states.ids().skip(count).map(declare).collect();
        let mut after = plan.clone();
        after.agents[id.index()].rows[..count].clone_from_slice(&rows[..count]);
        edits.extend(difference(plan, &after)?.edits);
        Ok(Step { edits })
    };
    revised().map_err(too_large)
}

/// For each input, that the agent which gives the inputs does it.
fn input_actions(
    plan: &Plan,
    machine: &Machine,
    id: AgentId,
    casting: Casting,
    errors: &mut Vec<Diagnostic>,
) -> Revision<Vec<Condition>> {
    let reader = match casting.environment {
        _ if machine.kind == Kind::Dfa => id,
        Some(environment) => environment,
        None => {
            let others = plan.iter().filter(|&(other, _)| other != id);
            best_match(others, |other| known(&machine.inputs, &other.actions), "--environment")?
        }
    };
    if reader == id && machine.kind != Kind::Dfa {
        return Err(vec![mismatch("one agent cannot give both the inputs and the outputs")]);
    }
    let actions = look_up(&machine.inputs, &plan[reader].actions, &plan[reader], "action", errors);
    Ok(actions.into_iter().map(|action| plan.does(reader, action)).collect())
}

/// Each input as a condition on the agents that are named after its propositions.
fn input_conditions(plan: &Plan, machine: &Machine) -> Revision<Vec<Condition>> {
    let holds = |(name, &span): (&String, &Span)| {
        let agent = plan.find_agent(name);
        let found = agent.and_then(|id| Some(plan.does(id, plan[id].actions.find(TRUE_ACTION)?)));
        let message = format!("the plan has no agent `{name}` with an action `{TRUE_ACTION}`");
        found.ok_or_else(|| vec![mismatch(message).primary(span, "")])
    };
    let atoms = machine.propositions.iter().map(holds).collect::<Revision<Vec<_>>>()?;
    let conditions = machine.guards.iter().map(|guard| guard.condition(|atom| atoms[atom].clone()));
    conditions.collect::<Result<_, _>>().map_err(too_large)
}

fn too_large(error: TooLarge) -> Vec<Diagnostic> {
    vec![Diagnostic::error(&codes::MACHINE_TOO_LARGE, error.to_string())]
}

/// Joins rows that share no entry, in pairs, since a fold would copy its growing result each time.
fn merge(mut rows: Vec<Diagram>) -> Result<Diagram, TooLarge> {
    while rows.len() > 1 {
        let joined = rows.chunks(2).map(|pair| pair[0].zip(&pair[pair.len() - 1], u32::max));
        rows = joined.collect::<Result<_, _>>()?;
    }
    Ok(rows.pop().unwrap_or(Diagram::constant(0)))
}

fn mismatch(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(&codes::MACHINE_MISMATCH, message)
}

fn known<Id: From<usize> + Into<usize>>(symbols: &Symbols, names: &Names<Id>) -> usize {
    symbols.keys().filter(|symbol| names.find(symbol).is_some()).count()
}

fn best_match<'a>(
    agents: impl Iterator<Item = (AgentId, &'a Agent)>,
    score: impl Fn(&Agent) -> usize,
    option: &str,
) -> Revision<AgentId> {
    let mut scored: Vec<_> = agents.map(|(id, agent)| (score(agent), id, &agent.name)).collect();
    scored.sort_by_key(|&(score, ..)| std::cmp::Reverse(score));
    match scored[..] {
        [] => Err(vec![mismatch("the plan has no second agent to give the machine its inputs")]),
        [(best, _, first), (next, _, second), ..] if best == next => {
            let error = mismatch(format!("`{first}` and `{second}` fit the machine equally well"));
            Err(vec![error.help(format!("choose one with `{option}`"))])
        }
        [(_, id, _), ..] => Ok(id),
    }
}

/// The id of each symbol, with one error for all those that `owner` lacks.
fn look_up<Id: From<usize> + Into<usize>>(
    symbols: &Symbols,
    names: &Names<Id>,
    owner: &Agent,
    what: &str,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Id> {
    const LABELLED: usize = 5;
    let missing: Vec<(&String, &Span)> =
        symbols.iter().filter(|(symbol, _)| names.find(symbol).is_none()).collect();
    if let Some(&(first, &span)) = missing.first() {
        let more = if missing.len() > 1 {
            format!(", nor {} more", missing.len() - 1)
        } else {
            String::new()
        };
        let mut error = mismatch(format!("`{}` has no {what} `{first}`{more}", owner.name))
            .primary(span, "")
            .help(match did_you_mean(first, names.iter().map(|(_, name)| name)) {
                Some(name) => format!("no step can add it; is it the plan's `{name}`?"),
                None => "no step can add it: declare it in the plan first".into(),
            });
        for &(symbol, &span) in missing.iter().take(LABELLED).skip(1) {
            error = error.secondary(span, format!("nor `{symbol}`"));
        }
        errors.push(error);
    }
    symbols.keys().filter_map(|symbol| names.find(symbol)).collect()
}

fn changed_start(machine: &Machine, agent: &Agent, places: &[StateId]) -> Option<Diagnostic> {
    let was_initial = |place: &StateId| agent.initial.binary_search(place).is_ok();
    let states = || machine.states.iter().zip(places);
    let changed = states().find(|(state, place)| state.is_initial != was_initial(place));
    let error = match changed.filter(|_| !machine.start_is_guessed) {
        Some((state, _)) => {
            let (is, is_not) =
                if state.is_initial { ("machine", "plan") } else { ("plan", "machine") };
            mismatch(format!("`{}` is initial in the {is}, but not in the {is_not}", state.name))
                .primary(state.span, "")
        }
        None if places.iter().filter(|place| was_initial(place)).count() < agent.initial.len() => {
            mismatch(format!("the machine lacks an initial state of `{}`", agent.name))
        }
        None => return None,
    };
    Some(error.help("no step changes where an agent starts: change the plan first"))
}

fn changed_acceptance(
    plan: &Plan,
    machine: &Machine,
    id: AgentId,
    places: &[StateId],
    accepting: &Condition,
) -> Option<Diagnostic> {
    let accepted = |place| {
        let is_there = accepting.restrict(|it| (it == Variable::state(id)).then_some(place));
        (place as usize) < plan[id].states.len() && is_there.is_true()
    };
    let is_about_agent = accepting.variables().all(|tested| plan.owner(tested) == id);
    let mut states = machine.states.iter().zip(places);
    let (state, _) = states.find(|&(state, &place)| state.is_accepting != accepted(place.0))?;
    let error =
        mismatch(format!("the machine and the plan differ on whether `{}` accepts", state.name))
            .primary(state.span, "")
            .help("no step changes a `let`: change `accepting` in the plan first");
    (machine.kind == Kind::Dfa && is_about_agent).then_some(error)
}
