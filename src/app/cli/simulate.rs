//! `asimovian simulate`.

use std::io::Write;
use std::path::PathBuf;

use clap::ValueEnum;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

use crate::app::io::{self, Exit, Failure, Loading};
use crate::lang::print::{self, RunTable};
use crate::log::TableWriter;
use crate::model::{JointAction, JointState, Plan, StateId, TraceStep, Var};
use crate::report::json::{self, Named};
use crate::report::printable;
use crate::session::Draws;

/// Run the final plan, drawing the initial state and each enabled joint action uniformly
#[derive(clap::Args)]
#[command(after_help = "Example:\n  asimovian simulate rovers.plan --steps 10 --seed 1")]
pub struct Args {
    /// The plan, or `-` for standard input
    file: PathBuf,
    /// How many steps to take, unless a dead end comes first
    #[arg(long, value_name = "N", default_value_t = 20)]
    steps: u64,
    /// The same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Who the run is for
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    #[command(flatten)]
    loading: Loading,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// A table
    #[value(alias = "table")]
    Human,
    /// One object on one line for each step. A dead end has a null action
    Json,
    /// A log for a spreadsheet, with a column for each action, state and variable
    Csv,
    /// The same, with tabs
    Tsv,
}

#[derive(Serialize)]
struct Entry<'a> {
    step: u64,
    state: Named<'a, JointState>,
    action: Option<Named<'a, JointAction>>,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    let budget = args.loading.budget();
    let document = args.loading.read_document(&args.file, &budget)?;
    // A plan that is too large to verify can still be run, if no step needs judging.
    let plan = &match document.lowered.steps.is_empty() {
        true => document.lowered.plan.clone(),
        false => args.loading.final_plan(document, &budget)?.plan().clone(),
    };
    let (table, random) =
        (RunTable::new(plan, args.steps), &mut ChaCha8Rng::seed_from_u64(args.seed));
    let log = TableWriter::new(plan, if args.format == Format::Tsv { '\t' } else { ',' });
    let write = |out: &mut dyn Write, step, moment: &TraceStep| match args.format {
        Format::Human => writeln!(out, "{}", printable(&table.row(step, moment))),
        Format::Json => {
            let action = moment.action.as_ref().map(|action| Named(plan, action));
            json::write_line(out, &Entry { step, state: Named(plan, &moment.state), action })
        }
        // A row has no way to say that no step was taken.
        Format::Csv | Format::Tsv => moment.action.as_ref().map_or(Ok(()), |action| {
            out.write_all(log.row(step, &moment.state, action).as_bytes())
        }),
    };

    let mut state = draw_initial_state(plan, random);
    let mut draws = Draws::default();
    let mut draw = |state: &JointState| -> Result<_, Failure> {
        budget.check()?;
        let action = draws
            .next(plan, state, &budget, random)
            .map_err(|error| Failure::bad_input(error.to_string()))?;
        Ok(TraceStep { state: state.clone(), action })
    };
    // The step that met a dead end, if one did.
    let mut ending = Ok(None);
    io::stream(|out| {
        match args.format {
            Format::Human => writeln!(out, "{}", printable(&table.heading()))?,
            Format::Json => {}
            Format::Csv | Format::Tsv => out.write_all(log.header().as_bytes())?,
        }
        for step in 1..=args.steps {
            let Ok(moment) = draw(&state).map_err(|failure| ending = Err(failure)) else { break };
            write(out, step, &moment)?;
            let Some(next) = moment.action.and_then(|action| plan.next(&state, &action)) else {
                ending = Ok(Some(step));
                break;
            };
            state = next;
        }
        Ok(())
    })?;
    if let Some(step) = ending? {
        io::inform(&format!(
            "dead end at step {step}: {} enables nothing",
            print::joint_state(plan, &state)
        ));
    }
    Ok(Exit::Success)
}

fn draw_initial_state(plan: &Plan, random: &mut ChaCha8Rng) -> JointState {
    let draw = |agent: &crate::model::Agent| match agent.initial.len() as u32 {
        0 => StateId(0),
        count => agent.initial[random.random_range(0..count) as usize],
    };
    let states = plan.agents.iter().map(draw).collect();
    let number = |var: &Var| var.initial.unwrap_or_else(|| random.random_range(0..var.count));
    JointState { states, numbers: plan.vars.iter().map(number).collect() }
}
