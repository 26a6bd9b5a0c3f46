//! H1 to H5, each as the comparisons between rows that section 6.5 lists for it.

use serde::Serialize;

use super::results::{Cell, Line};

#[derive(Debug, Serialize)]
pub struct Hypothesis {
    pub name: &'static str,
    pub claim: &'static str,
    pub verdict: Verdict,
    pub confirmed: usize,
    /// The comparisons that came out the other way.
    pub contradicted: Vec<String>,
    /// Those that a run cut short, or a single size, leaves open.
    pub undecided: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Some comparisons are confirmed, and none is contradicted.
    Holds,
    Mixed,
    Fails,
    Undecided,
}

/// A table, and a row of it.
type RowName = (u8, u8);

/// What the first row of a pair should have less of.
#[derive(Clone, Copy)]
enum Measure {
    /// At each size.
    Time,
    /// From the smallest size to the largest.
    Growth,
}

pub fn judge(lines: &[Line]) -> Vec<Hypothesis> {
    let within = |table: u8, pairs: &[(u8, u8)]| -> Vec<(RowName, RowName)> {
        pairs.iter().map(|&(less, more)| ((table, less), (table, more))).collect()
    };
    let both = |second: &[_], third: &[_]| [within(2, second), within(3, third)].concat();
    let across_classes: Vec<_> = (1..=9).map(|row| (row, row + 9)).collect();
    let incremental = [(1, 7), (4, 7), (5, 8), (3, 9), (6, 9)];
    let incremental = [incremental, incremental.map(|(less, more)| (less + 9, more + 9))].concat();
    let hypothesis = |name, claim, measure, pairs: Vec<_>| {
        tally(name, claim, pairs.into_iter().flat_map(|pair| compare(lines, measure, pair)))
    };
    vec![
        hypothesis(
            "H1",
            "Algorithms for Invariance are faster than automata-theoretic ones",
            Measure::Time,
            both(&across_classes, &[(2, 7), (3, 10)]),
        ),
        hypothesis(
            "H2",
            "Incremental algorithms are faster than total ones",
            Measure::Time,
            both(&incremental, &[(1, 3), (2, 3), (4, 10), (5, 8), (6, 9), (7, 10)]),
        ),
        hypothesis(
            "H3",
            "New initial states make an incremental algorithm faster",
            Measure::Time,
            within(2, &[(6, 3), (15, 12)]),
        ),
        hypothesis(
            "H4",
            "Inc_gen-I and Inc_gen-R are the fastest",
            Measure::Time,
            within(3, &[(1, 2), (1, 3), (4, 7), (4, 10)]),
        ),
        hypothesis(
            "H5",
            "Inc_gen-I and Inc_gen-R scale best",
            Measure::Growth,
            vec![((3, 1), (2, 3)), ((3, 1), (2, 6)), ((3, 4), (2, 12)), ((3, 4), (2, 15))],
        ),
    ]
}

/// The comparisons of two rows, each with its description and whether it came out as expected.
fn compare(
    lines: &[Line],
    measure: Measure,
    pair: (RowName, RowName),
) -> Vec<(String, Option<bool>)> {
    let cells = |(table, row): RowName| {
        let line = lines.iter().find(|line| (line.table, line.row) == (table, Some(row)));
        line.map_or(&[][..], |line| &line.sizes)
    };
    let ((table, row), (other_table, other_row)) = pair;
    let rows = format!("{table}.{row} < {other_table}.{other_row}");
    let (less, more) = (cells(pair.0), cells(pair.1));
    match measure {
        Measure::Time => {
            let at_size = |(a, b): (&Cell, _)| (format!("{rows} at {}", a.states), is_faster(a, b));
            less.iter().zip(more).map(at_size).collect()
        }
        Measure::Growth => vec![(rows, growth(less).zip(growth(more)).map(|(a, b)| a < b))],
    }
}

/// A time that was cut short can show that its row is the slower one, and no more.
fn is_faster(cell: &Cell, other: &Cell) -> Option<bool> {
    let faster = cell.seconds < other.seconds;
    (if faster { cell } else { other }.runs_cut_short == 0).then_some(faster)
}

fn growth(cells: &[Cell]) -> Option<f64> {
    let [first, .., last] = cells else { return None };
    let known = first.runs_cut_short + last.runs_cut_short == 0 && first.seconds > 0.0;
    known.then(|| last.seconds / first.seconds)
}

fn tally(
    name: &'static str,
    claim: &'static str,
    comparisons: impl Iterator<Item = (String, Option<bool>)>,
) -> Hypothesis {
    let (mut confirmed, mut contradicted, mut undecided) = (0, Vec::new(), Vec::new());
    for (description, outcome) in comparisons {
        match outcome {
            Some(true) => confirmed += 1,
            Some(false) => contradicted.push(description),
            None => undecided.push(description),
        }
    }
    let verdict = match (confirmed, contradicted.len()) {
        (0, 0) => Verdict::Undecided,
        (_, 0) => Verdict::Holds,
        (0, _) => Verdict::Fails,
        _ => Verdict::Mixed,
    };
    Hypothesis { name, claim, verdict, confirmed, contradicted, undecided }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::experiment::rows::{self, PUBLISHED_STATES, Table};
    use crate::paper::experiment::workload::Class;

    #[test]
    fn the_published_times_give_the_published_verdicts() {
        let mut lines = Vec::new();
        for table in [Table::Change, Table::Gen] {
            for class in [Class::Invariance, Class::Response] {
                lines.extend(rows::of(table, class).map(|row| {
                    let times = PUBLISHED_STATES.into_iter().zip(row.published.unwrap_or_default());
                    let cell = |(states, seconds)| Cell { states, seconds, ..Cell::default() };
                    let (algorithm, part, sizes) =
                        (row.algorithm, row.part, times.map(cell).collect());
                    Line { table: table.number(), row: row.number, class, algorithm, part, sizes }
                }));
            }
        }
        let judged = judge(&lines);
        let verdicts: Vec<_> = judged.iter().map(|hypothesis| hypothesis.verdict).collect();
        use Verdict::{Holds, Mixed};
        assert_eq!(verdicts, [Mixed, Holds, Holds, Holds, Holds]);
        let confirmed: Vec<_> = judged[1..].iter().map(|hypothesis| hypothesis.confirmed).collect();
        assert_eq!(confirmed, [32, 4, 8, 4]);
    }

    #[test]
    fn a_time_cut_short_is_only_a_lower_bound() {
        let cell = |seconds, runs_cut_short| Cell { seconds, runs_cut_short, ..Cell::default() };
        assert_eq!(is_faster(&cell(1.0, 0), &cell(2.0, 1)), Some(true));
        assert_eq!(is_faster(&cell(2.0, 1), &cell(1.0, 0)), Some(false));
        assert_eq!(is_faster(&cell(1.0, 1), &cell(2.0, 0)), None);
        assert_eq!(is_faster(&cell(2.0, 0), &cell(1.0, 1)), None);
    }
}
