//! `asimovian import`.

use std::path::PathBuf;

use clap::builder::NonEmptyStringValueParser;

use crate::app::io::{self, Exit, Failure, Loading, Output};
use crate::formats::import::{self, Casting, Hints, Kind, Machine, Roles};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::print;
use crate::lang::source::{SourceId, Sources};
use crate::lang::syntax;
use crate::model::{Edit, Step};
use crate::session::{Session, find_agent};
use crate::synth::behaviour::Editable;

/// Turn a Mealy machine, Moore machine or DFA in Graphviz DOT into a plan
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  asimovian import tcp.dot -o tcp.plan
  asimovian import tcp-v2.dot --as-steps tcp.plan >> tcp.plan")]
pub struct Args {
    /// The machine, or `-` for standard input
    file: PathBuf,
    /// The kind of machine, if its drawing leaves a doubt
    #[arg(long, value_enum)]
    kind: Option<Kind>,
    /// The id of the initial node, whatever the drawing marks. May be repeated
    #[arg(long, value_name = "STATE", allow_negative_numbers = true)]
    initial: Vec<String>,
    /// What joins several symbols in one label, such as `,`, `|` or a space. May be repeated
    #[arg(long, value_name = "SEPARATOR", value_parser = NonEmptyStringValueParser::new())]
    split: Vec<String>,
    /// The symbol that stands for every input that a state does not list
    #[arg(long, value_name = "SYMBOL")]
    other: Option<String>,
    /// Read the inputs as conditions, such as `a & !b`
    #[arg(long, conflicts_with_all = ["split", "other", "literal"])]
    conditions: bool,
    /// Take each label as it is drawn, but for what `--split` and `--other` say
    #[arg(long)]
    literal: bool,
    /// Print the one step that turns an agent of PLAN into this machine
    #[arg(long, value_name = "PLAN")]
    as_steps: Option<PathBuf>,
    /// The agent that has the machine's states [default: Machine, or the best fit in PLAN]
    #[arg(long, value_name = "NAME")]
    agent: Option<String>,
    /// The agent that gives the inputs [default: Input, or the best fit in PLAN]
    #[arg(long, value_name = "NAME")]
    environment: Option<String>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    loading: Loading,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    for input in std::iter::once(&args.file).chain(&args.as_steps) {
        io::spare(input, args.output.path())?;
    }
    let mut sources = Sources::default();
    let id = sources.add(io::read_source(&args.file)?);
    let hints = Hints {
        kind: args.kind,
        initial: args.initial.clone(),
        split: args.split.clone(),
        other: args.other.clone(),
        conditions: args.conditions,
        literal: args.literal,
    };
    let (machine, diagnostics) = import::read(id, &sources[id], &hints);
    io::show(&diagnostics, &sources);
    let machine = machine.ok_or(Failure::Reported(Exit::BadInput))?;
    match &args.as_steps {
        Some(path) => {
            let session = args.loading.load(path, &args.loading.budget())?;
            args.output
                .write_more(session.file(), &revision(&args, &session, &machine, &sources)?)?;
        }
        None => args.output.write(&import::write_plan(&machine, &roles(&args)?)?)?,
    }
    Ok(Exit::Success)
}

fn roles(args: &Args) -> Result<Roles<'_>, Failure> {
    let agent = args.agent.as_deref().unwrap_or("Machine");
    let environment = args.environment.as_deref().unwrap_or("Input");
    if agent == environment {
        return Err(Failure::bad_input(format!(
            "the machine and its environment are both called `{agent}`"
        )));
    }
    if agent == "joint" || environment == "joint" {
        return Err(Failure::bad_input("no agent can be called `joint`"));
    }
    Ok(Roles { agent, environment })
}

/// The block that, appended to the session's file, makes its final plan that of `machine`.
fn revision(
    args: &Args,
    session: &Session,
    machine: &Machine,
    dot: &Sources,
) -> Result<String, Failure> {
    let path = session.file().name();
    if Editable::default().after(session.lowered().steps.iter().map(|written| &written.step)).joint
    {
        let message = format!("`{path}` has a `joint` step, so no agent's step can follow");
        return Err(Failure::bad_input(message));
    }
    let plan = session.plan();
    let find = |name: &Option<String>| name.as_ref().map(|name| find_agent(plan, name)).transpose();
    let casting = Casting { agent: find(&args.agent)?, environment: find(&args.environment)? };
    let accepting = session.lowered().scope.condition("accepting");
    let reject = |errors: Vec<Diagnostic>| {
        io::show(&errors, dot);
        Failure::Reported(Exit::BadInput)
    };
    let Step { edits } = import::revise(plan, machine, casting, accepting).map_err(reject)?;
    if edits.is_empty() {
        io::inform(&format!("`{path}` has this machine already"));
        return Ok(String::new());
    }
    let mut plan = plan.clone();
    if let Some(Edit::Rows { agent, states, .. }) = edits.first() {
        plan.agents[agent.index()].states = states.clone();
    }
    let lines = edits.iter().map(|edit| print::edit(&plan, edit)).collect::<Result<Vec<_>, _>>();
    let lines = lines.map_err(|error| Failure::bad_input(error.to_string()))?;
    let block = format!("learn {{\n{}\n}}\n", lines.join("\n"));
    // The blank line first also ends a last line of the plan that has no line end.
    Ok(format!("\n{}", syntax::format(SourceId::FIRST, &block).unwrap_or(block)))
}
