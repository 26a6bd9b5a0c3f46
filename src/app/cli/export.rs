//! `asimovian export`.

use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use clap::ValueEnum;

use crate::app::io::{self, Exit, Failure, Loading, Output};
use crate::budget::{Budget, Stop};
use crate::formats::export::{self, Export, ExportError, Layout, Picture};
use crate::lang::outline::{Kind, Occurrence, Outline};
use crate::lang::syntax::StepKind;
use crate::model::{AgentId, Class, Plan, Property, Trace, Variable};
use crate::report::printable;
use crate::session::{Document, Session, find_agent, find_property};

/// The most states and transitions in one graph that are laid out within seconds.
const MAX_PICTURE_SIZE: usize = 1_000;

const EXAMPLES: &str = "\
Examples:
  asimovian export rovers.plan --to svg -o rovers.svg
  asimovian export broken.plan --to dot --product --counterexample P2
  asimovian export rovers.plan --to csv --agent L
  asimovian export rovers.plan --to promela -o rovers.pml
  asimovian export rovers.plan --to hoa --property P2";

/// Print the final plan, its product, or a property's automaton in another format
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The plan, or `-` for standard input
    file: PathBuf,
    /// What to write
    #[arg(long, value_name = "FORMAT")]
    to: Format,
    /// Only this agent; may be repeated (dot, svg, table, csv)
    #[arg(long, value_name = "NAME", conflicts_with_all = ["product", "property"])]
    agent: Vec<String>,
    /// The reachable product of the agents (dot, svg, table, csv)
    #[arg(long, conflicts_with = "property")]
    product: bool,
    /// This property's automaton (dot, svg, hoa), or only this property (promela, smv, aiger)
    #[arg(long, value_name = "NAME")]
    property: Option<String>,
    /// Highlight a run that violates this property (dot, svg)
    #[arg(long, value_name = "NAME", conflicts_with = "property")]
    counterexample: Option<String>,
    /// The plan as it is before its steps, which then need not be judged
    #[arg(long)]
    before_steps: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    loading: Loading,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// A picture for Graphviz
    Dot,
    /// A picture, laid out by Graphviz if it is installed
    Svg,
    /// Each state's next state under each joint action
    Table,
    /// The same for a spreadsheet
    Csv,
    /// A model for Spin
    Promela,
    /// A model for NuSMV and nuXmv
    Smv,
    /// The invariances as a circuit, for ABC and other hardware checkers
    Aiger,
    /// Büchi automata for Spot
    Hoa,
}

/// What a file comes to.
struct Subject {
    document: Document,
    /// With the admitted steps.
    plan: Plan,
    /// The places of those that were asked for.
    properties: Range<usize>,
    counterexample: Option<Trace>,
}

impl Subject {
    fn properties(&self) -> &[Property] {
        &self.document.lowered.properties[self.properties.clone()]
    }

    /// The actions and states that the file names outside its agents, in order.
    fn written_values(&self) -> Vec<(Variable, u32)> {
        let (lowered, outline) = (&self.document.lowered, Outline::of(&self.document.tree()));
        let is_in_agent = |span| lowered.map.agents.iter().any(|agent| agent.span.contains(span));
        let value = |&Occurrence { span, symbol, .. }: &Occurrence| {
            let symbol = Some(&outline[symbol]).filter(|_| !is_in_agent(span))?;
            let id = lowered.plan.find_agent(outline[symbol.owner?].name.as_str())?;
            let (agent, name) = (&lowered.plan[id], symbol.name.as_str());
            match symbol.kind {
                Kind::Action => Some((Variable::action(id), agent.actions.find(name)?.0)),
                Kind::State => Some((Variable::state(id), agent.states.find(name)?.0)),
                _ => None,
            }
        };
        outline.occurrences.iter().filter_map(value).collect()
    }
}

pub fn run(args: Args) -> Result<Exit, Failure> {
    args.check_options()?;
    io::spare(&args.file, args.output.path())?;
    let budget = args.loading.budget();
    let subject = args.load(budget.clone())?;
    let Export { bytes, notes } = io::while_idle(|| args.export(&subject, &budget))?;
    notes.iter().for_each(|text| note(text));
    match args.to {
        Format::Aiger => args.output.write_binary(&bytes)?,
        _ => args.output.write(&String::from_utf8_lossy(&bytes))?,
    }
    Ok(Exit::Success)
}

impl Args {
    fn check_options(&self) -> Result<(), Failure> {
        let is_picture = matches!(self.to, Format::Dot | Format::Svg);
        let is_table = matches!(self.to, Format::Table | Format::Csv);
        let misfit = if !self.agent.is_empty() && !is_picture && !is_table {
            "`--agent` goes with dot, svg, table and csv"
        } else if self.product && !is_picture && !is_table {
            "`--product` goes with dot, svg, table and csv"
        } else if self.property.is_some() && is_table {
            "`--property` goes with dot, svg, promela, smv, aiger and hoa"
        } else if self.counterexample.is_some() && !is_picture {
            "`--counterexample` goes with dot and svg"
        } else {
            return Ok(());
        };
        Err(Failure::bad_input(misfit))
    }

    /// Verifies only if it must, since a plan may be exported because it is too large for that.
    fn load(&self, budget: Budget) -> Result<Subject, Failure> {
        let document = self.loading.read_document(&self.file, &budget)?;
        let lowered = Arc::clone(&document.lowered);
        let find = |name: &Option<String>| {
            name.as_ref().map(|name| find_property(&lowered.properties, name)).transpose()
        };
        let (chosen, traced) = (find(&self.property)?, find(&self.counterexample)?);
        let properties = chosen.map_or(0..lowered.properties.len(), |chosen| chosen..chosen + 1);
        let mut subject = Subject {
            document: document.clone(),
            plan: lowered.plan.clone(),
            properties,
            counterexample: None,
        };

        let is_automaton = match self.to {
            Format::Dot | Format::Svg => chosen.is_some(),
            format => format == Format::Hoa,
        };
        let learns = lowered.steps.iter().any(|step| step.kind == StepKind::Learn);
        let session = if learns && !self.before_steps && !is_automaton {
            self.loading.final_plan(document, &budget)?
        } else if traced.is_some() {
            Session::verify(document, self.loading.strategy(), budget)
        } else {
            return Ok(subject);
        };
        session.engine().stopped().map_or(Ok(()), Err)?;
        subject.plan = session.plan().clone();
        if let Some(traced) = traced {
            let Property { name, claim, .. } = &lowered.properties[traced];
            subject.counterexample = session.engine().counterexample(traced).cloned();
            if claim.class() == Class::Possibly {
                note("a `possibly` property has no counterexample, so nothing is highlighted");
            } else if subject.counterexample.is_none() {
                note(&format!("`{name}` holds, so nothing is highlighted"));
            }
        }
        Ok(subject)
    }

    fn export(&self, subject: &Subject, budget: &Budget) -> Result<Export, Failure> {
        let (plan, properties) = (&subject.plan, subject.properties());
        Ok(match self.to {
            Format::Dot => self.picture(subject, budget)?.dot().into(),
            Format::Svg => svg(&self.picture(subject, budget)?, budget)?.into(),
            Format::Table => self.table(plan, Layout::Text, budget)?,
            Format::Csv => self.table(plan, Layout::Csv, budget)?,
            Format::Promela => export::promela(plan, properties)?,
            Format::Smv => export::smv(plan, properties)?,
            Format::Aiger if properties.is_empty() => {
                return Err(Failure::bad_input("the file has no invariance, and so no circuit"));
            }
            Format::Aiger => export::aiger(plan, properties)?,
            Format::Hoa if properties.is_empty() => {
                return Err(Failure::bad_input("the file has no property, and so no automaton"));
            }
            Format::Hoa => export::hoa(plan, properties, &subject.written_values())?,
        })
    }

    fn picture(&self, subject: &Subject, budget: &Budget) -> Result<Picture, Failure> {
        let (plan, trace) = (&subject.plan, subject.counterexample.as_ref());
        if self.property.is_some() {
            return Ok(Picture::of_property(plan, &subject.properties()[0])?);
        }
        Ok(match self.agents(plan)? {
            Some(agents) => Picture::of_agents(plan, &agents, trace),
            None => Picture::of_product(plan, trace, budget)?,
        })
    }

    fn table(&self, plan: &Plan, layout: Layout, budget: &Budget) -> Result<Export, Failure> {
        Ok(match self.agents(plan)? {
            Some(agents) => export::agent_tables(plan, &agents, layout),
            None => export::product_table(plan, layout, budget),
        }?)
    }

    /// The agents to show, or `None` for their product.
    fn agents(&self, plan: &Plan) -> Result<Option<Vec<AgentId>>, Failure> {
        let has_joint_edits = !plan.overlay.is_empty();
        if self.product {
            return Ok(None);
        } else if self.agent.is_empty() && has_joint_edits {
            note("`joint` steps have edited the product, so that is shown and not the agents");
            return Ok(None);
        } else if self.agent.is_empty() {
            return Ok(Some(plan.stateful().map(|(id, _)| id).collect()));
        } else if has_joint_edits {
            note("what `joint` steps changed is in no agent's table; `--product` shows it");
        }
        let find = |name: &String| {
            let id = find_agent(plan, name)?;
            match plan[id].is_environment() {
                true => Err(Failure::bad_input(format!("`{name}` has no states, and so no table"))),
                false => Ok(id),
            }
        };
        self.agent.iter().map(find).collect::<Result<_, _>>().map(Some)
    }
}

impl From<ExportError> for Failure {
    fn from(error: ExportError) -> Self {
        match error {
            ExportError::Stopped(stop) => stop.into(),
            error => Self::bad_input(error.to_string()),
        }
    }
}

fn note(text: &str) {
    io::inform(&format!("note: {}", printable(text)));
}

fn svg(picture: &Picture, budget: &Budget) -> Result<String, Failure> {
    if picture.size() > MAX_PICTURE_SIZE {
        return Err(Failure::bad_input(format!(
            "a graph has more than {MAX_PICTURE_SIZE} states and transitions; \
             use `--to dot`, and lay that out with Graphviz's `sfdp`"
        )));
    }
    Ok(graphviz(&picture.dot(), budget)?.unwrap_or_else(|| picture.svg()))
}

/// What Graphviz makes of `dot`, if it is installed and succeeds.
fn graphviz(dot: &str, budget: &Budget) -> Result<Option<String>, Stop> {
    let mut command = Command::new("dot");
    command.arg("-Tsvg").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let Ok(mut child) = command.spawn() else { return Ok(None) };
    let (Some(mut input), Some(mut output)) = (child.stdin.take(), child.stdout.take()) else {
        return Ok(None);
    };
    let (dot, (sender, receiver)) = (dot.to_owned(), mpsc::channel());
    // It reads a whole graph before it writes, so neither pipe can fill while the other waits.
    std::thread::spawn(move || {
        let sent = input.write_all(dot.as_bytes());
        drop(input);
        sender.send(sent.and_then(|()| std::io::read_to_string(&mut output)))
    });
    let svg = loop {
        match (receiver.recv_timeout(Duration::from_millis(20)), budget.check()) {
            (Err(RecvTimeoutError::Timeout), Ok(())) => {}
            (Err(RecvTimeoutError::Timeout), Err(stop)) => {
                let _ = child.kill().and_then(|()| child.wait());
                return Err(stop);
            }
            (received, _) => break received.ok().and_then(Result::ok),
        }
    };
    let has_succeeded = child.wait().is_ok_and(|status| status.success());
    let svg = svg.filter(|_| has_succeeded);
    if svg.is_none() {
        note("Graphviz's `dot` failed, so the picture is laid out without it");
    }
    Ok(svg)
}
