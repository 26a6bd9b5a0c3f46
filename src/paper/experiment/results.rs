//! Means over the runs, which are also the JSON report.

use serde::Serialize;

use super::rows::{self, PUBLISHED_STATES, Part, Source, Table};
use super::settings::Settings;
use super::trial::Timings;
use super::workload::{Class, Density};
use crate::paper::checker::Method;
use crate::paper::search::Errors;

/// A row of a table, measured.
#[derive(Debug, Serialize)]
pub struct Line {
    pub table: u8,
    pub row: Option<u8>,
    pub class: Class,
    pub algorithm: &'static str,
    pub part: Part,
    pub sizes: Vec<Cell>,
}

#[derive(Debug, Default, Serialize)]
pub struct Cell {
    pub states: usize,
    /// A lower bound if some run was cut short, as is `errors`.
    pub seconds: f64,
    pub runs_cut_short: usize,
    /// The paper's "spd": `seconds` over those of the same part of total reverification.
    pub share_of_total: Option<f64>,
    /// Whether total reverification was cut short, so that the true share is smaller.
    pub share_is_upper_bound: bool,
    pub paper_seconds: Option<f64>,
    /// This and the rest are `None` for a product algorithm.
    pub errors: Option<f64>,
    /// The share of runs with an error reported for a step that keeps the property.
    pub false_alarms: Option<f64>,
    /// The share of runs with no error reported for a step that breaks it.
    pub misses: Option<f64>,
}

/// The lines of one table and class, from the runs at each size.
pub fn summarize(
    settings: &Settings,
    table: Table,
    class: Class,
    sizes: &[Vec<Timings>],
) -> Vec<Line> {
    let line = |row: rows::Row| {
        let cell = |(&states, runs): (&usize, &Vec<Timings>)| {
            let own = mean(runs, row.source, row.part);
            let total = mean(runs, Source::Paper(Method::Total), row.part);
            let comparable = own.runs_cut_short == 0 && total.seconds > 0.0;
            let column = PUBLISHED_STATES.iter().position(|&published| published == states);
            let published = row.published.filter(|_| settings.density == Density::Dense);
            Cell {
                states,
                share_of_total: comparable.then_some(own.seconds / total.seconds),
                share_is_upper_bound: comparable && total.runs_cut_short > 0,
                paper_seconds: published.zip(column).map(|(seconds, column)| seconds[column]),
                ..own
            }
        };
        Line {
            table: table.number(),
            row: row.number,
            class,
            algorithm: row.algorithm,
            part: row.part,
            sizes: settings.states.iter().zip(sizes).map(cell).collect(),
        }
    };
    rows::of(table, class).map(line).collect()
}

fn mean(runs: &[Timings], source: Source, part: Part) -> Cell {
    let (mut seconds, mut errors, mut false_alarms, mut misses, mut cut_short) = (0.0, 0, 0, 0, 0);
    for run in runs {
        let (time, found) = observe(run, source, part);
        seconds += time;
        errors += found.count;
        false_alarms += usize::from(found.count > 0 && !run.refused);
        misses += usize::from(found.count == 0 && run.refused && !found.cut_short);
        cut_short += usize::from(found.cut_short);
    }
    let each_run = |sum: usize| (part != Part::Product).then(|| sum as f64 / runs.len() as f64);
    Cell {
        seconds: seconds / runs.len() as f64,
        runs_cut_short: cut_short,
        errors: each_run(errors),
        false_alarms: each_run(false_alarms),
        misses: each_run(misses),
        ..Cell::default()
    }
}

/// The seconds that one row took in one run, and what it found.
fn observe(run: &Timings, source: Source, part: Part) -> (f64, Errors) {
    let found = match source {
        Source::Paper(method) => run.methods[&method],
        Source::Fastest => run.methods[&run.fastest],
        Source::Engine => {
            let errors = Errors { count: run.refused.into(), cut_short: false };
            return (run.engine_time.as_secs_f64(), errors);
        }
    };
    let (time, errors) = match part {
        Part::Product => (found.product_time, Errors::default()),
        Part::Verification => (found.verification_time, found.errors),
        Part::Both => (found.product_time + found.verification_time, found.errors),
    };
    (time.as_secs_f64(), errors)
}
