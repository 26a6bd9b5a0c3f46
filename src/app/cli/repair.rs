//! `asimovian repair`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::app::io::{self, Exit, Failure, Loading, Output, Progress};
use crate::check::engine::{Engine, Outcome};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::syntax::StepKind;
use crate::model::AgentId;
use crate::report::counted;
use crate::session::{Session, editable_agents};
use crate::synth::repair::{self, Editable, RepairError, WaysOut, codes};

/// Each search may take a second, and a file may have thousands of refused steps.
const MAX_REFUSALS: usize = 5;

/// Print `learn` steps which, appended to the file, make its properties hold
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  asimovian repair rovers.plan >> rovers.plan
  asimovian repair rovers.plan --agent L")]
pub struct Args {
    /// The plan, or `-` for standard input
    file: PathBuf,
    /// Edit only this agent or family. May be repeated
    #[arg(long, value_name = "NAME")]
    agent: Vec<String>,
    /// Only give up actions, and as few as keep all that a finite run can break
    #[arg(long)]
    restrict: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    loading: Loading,
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    io::spare(&args.file, args.output.path())?;
    let budget = args.loading.budget();
    let session = args.loading.load(&args.file, &budget)?;
    let agents = editable_agents(session.plan(), &args.agent)?;
    let progress = Progress::start("looking for a repair", &budget);
    let advice = advise_on_refusals(&session, &agents);
    let editable = Editable { agents, joint: false }
        .after(session.lowered().steps.iter().map(|written| &written.step));
    let search = if args.restrict { repair::restrict } else { repair::repair };
    let found = search(session.engine(), &session.lowered().map, &editable);
    drop(progress);

    io::show(&advice.map_err(|error| explain(&session, &error))?, session.sources());
    let proposals = found.map_err(|error| explain(&session, &error))?;
    let text: String = proposals.iter().flat_map(|proposal| ["\n", &proposal.text]).collect();
    args.output.write_more(session.file(), &text)?;
    io::inform(&match proposals.iter().map(|proposal| proposal.step.edits.len()).sum() {
        0 => "every property holds, so there is nothing to append".into(),
        edits => format!("every property holds after {}", counted(edits, "edit")),
    });
    Ok(Exit::Success)
}

/// Tells the user why there is no repair.
pub fn explain(session: &Session, error: &RepairError) -> Failure {
    let exit = match error {
        RepairError::Stopped(stop) => return (*stop).into(),
        RepairError::NotFound(_) => Exit::Failed,
        _ => Exit::BadInput,
    };
    io::show(&[error.diagnostic(session.engine(), &session.lowered().map)], session.sources());
    Failure::Reported(exit)
}

/// The ways out of the file's first refused `learn` steps, each judged where that step stands.
fn advise_on_refusals(
    session: &Session,
    agents: &[AgentId],
) -> Result<Vec<Diagnostic>, RepairError> {
    let kept: BTreeSet<_> = session.kept().filter_map(|kept| kept.span).collect();
    let learned =
        || session.lowered().steps.iter().filter(|written| written.kind == StepKind::Learn);
    let Some(last) = learned().rfind(|written| !kept.contains(&written.span)) else {
        return Ok(Vec::new());
    };
    let lowered = session.lowered();
    let (strategy, budget) = (session.engine().strategy(), session.engine().budget().clone());
    let mut engine =
        Engine::verify(lowered.plan.clone(), lowered.properties.clone(), strategy, budget);
    let (mut advice, mut editable) =
        (Vec::new(), Editable { agents: agents.to_vec(), joint: false });
    // From the first new state on, only a session knows what a step means.
    for written in lowered.steps.iter().take_while(|it| it.span <= last.span && it.text.is_none()) {
        editable = editable.after([&written.step]);
        if written.kind == StepKind::Learn
            && matches!(engine.learn(&written.step)?.outcome, Outcome::Refused { .. })
        {
            let WaysOut { variant, repaired } =
                repair::ways_out(&engine, &lowered.map, &written.step, &editable)?;
            let message = match (&variant, &repaired) {
                (None, None) => "no way out of this refused step was found",
                _ => "this refused step can be replaced",
            };
            let offers =
                [("the nearest safe variant", variant), ("the step with a repair", repaired)];
            let notes = offers
                .into_iter()
                .filter_map(|(title, offer)| Some(format!("{title}:\n{}", offer?.text.trim_end())));
            let warning = Diagnostic::warning(&codes::WAYS_OUT, message).primary(written.span, "");
            advice.push(notes.fold(warning, Diagnostic::note));
            if advice.len() == MAX_REFUSALS {
                break;
            }
        }
    }
    Ok(advice)
}
