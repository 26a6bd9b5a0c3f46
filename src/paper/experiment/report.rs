//! The results as JSON, and as tables for people.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;

use super::hypotheses::Hypothesis;
use super::results::{Cell, Line};
use super::rows::Part;
use super::workload::Density;
use crate::report::counted;

const LEGEND: &str = "\
p forms the product, v verifies, and b is both. sec is the mean time here, paper the published one,
spd is sec over that of total reverification, and err the mean number of errors. false and missed
are the shares of runs with an alarm for a safe step, and with none for an unsafe one.";

#[derive(Debug, Serialize)]
pub struct Results {
    pub format: u8,
    pub density: Density,
    pub states: Vec<usize>,
    pub runs: usize,
    pub seed: u64,
    pub cap_seconds: f64,
    pub rows: Vec<Line>,
    pub hypotheses: Vec<Hypothesis>,
}

impl Display for Results {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let density = format!("{:?}", self.density).to_lowercase();
        for (table, step) in [(2, "o_change to one of three agents"), (3, "o_gen to their product")]
        {
            for (size, states) in self.states.iter().enumerate() {
                let runs = counted(self.runs, "run");
                writeln!(out, "Table {table}: {step}; {density} FSAs of {states} states, {runs}")?;
                let mut class = None;
                for line in self.rows.iter().filter(|line| line.table == table) {
                    if class.replace(line.class) != Some(line.class) {
                        let headings = ["sec", "paper", "spd", "err", "false", "missed"];
                        writeln!(out, "{}", columns(&format!("{:?}", line.class), headings))?;
                    }
                    self.write_line(out, line, &line.sizes[size])?;
                }
                writeln!(out)?;
            }
        }
        writeln!(out, "{LEGEND}\n")?;
        self.hypotheses.iter().try_for_each(|hypothesis| write!(out, "{hypothesis}"))
    }
}

impl Results {
    fn write_line(&self, out: &mut Formatter, line: &Line, cell: &Cell) -> fmt::Result {
        let part = match line.part {
            Part::Product => 'p',
            Part::Verification => 'v',
            Part::Both => 'b',
        };
        let number = line.row.map_or(String::new(), |number| number.to_string());
        let at_least = if cell.runs_cut_short > 0 { ">" } else { "" };
        let at_most = if cell.share_is_upper_bound { "<" } else { "" };
        let shown =
            |value: Option<f64>, show: &dyn Fn(f64) -> String| value.map_or("-".into(), show);
        let scientific = |value| format!("{value:.2e}");
        let percent = |share| format!("{:.0}%", 100.0 * share);
        let values = [
            format!("{at_least}{}", scientific(cell.seconds)),
            shown(cell.paper_seconds, &scientific),
            shown(cell.share_of_total, &|share| format!("{at_most}{}", scientific(share))),
            shown(cell.errors, &|errors| format!("{at_least}{errors:.2}")),
            shown(cell.false_alarms, &percent),
            shown(cell.misses, &percent),
        ];
        write!(out, "{}", columns(&format!("{number:>4} {:<12}{part}", line.algorithm), values))?;
        if cell.runs_cut_short > 0 {
            let runs = counted(cell.runs_cut_short, "run");
            write!(out, "  {runs} cut short at {} s", self.cap_seconds)?;
        }
        writeln!(out)
    }
}

fn columns(
    name: &str,
    [seconds, paper, share, errors, alarms, misses]: [impl Display; 6],
) -> String {
    format!("{name:<18}{seconds:>10}{paper:>10}{share:>10}{errors:>10}{alarms:>7}{misses:>8}")
}

impl Display for Hypothesis {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Self { name, claim, confirmed, contradicted, undecided, .. } = self;
        let verdict = format!("{:?}", self.verdict).to_lowercase();
        let all = confirmed + contradicted.len() + undecided.len();
        writeln!(out, "{name} {verdict}: {claim} ({confirmed} of {all} comparisons)")?;
        for (heading, comparisons) in [("contradicted", contradicted), ("undecided", undecided)] {
            if !comparisons.is_empty() {
                writeln!(out, "   {heading}: {}", comparisons.join(", "))?;
            }
        }
        Ok(())
    }
}
