//! The rows of tables 2 and 3, with the times that the paper reports.

use serde::Serialize;

use super::workload::Class;
use crate::paper::checker::Method::{self, *};
use Part::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Table {
    /// `o_change` to one of three agents.
    Change = 0,
    /// `o_gen` to their product.
    Gen = 1,
}

impl Table {
    pub fn number(self) -> u8 {
        2 + self as u8
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Source {
    Paper(Method),
    /// Whichever method table 7 chooses for each step.
    Fastest,
    Engine,
}

/// The paper's p, v and b.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Part {
    Product,
    Verification,
    Both,
}

#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// `None` for the rows that the paper does not have.
    pub number: Option<u8>,
    pub algorithm: &'static str,
    pub source: Source,
    pub part: Part,
    /// Seconds on a Sun Ultra 10, for dense FSAs of each of [`PUBLISHED_STATES`].
    pub published: Option<[f64; 2]>,
}

pub const PUBLISHED_STATES: [usize; 2] = [25, 45];

const fn row(
    number: u8,
    algorithm: &'static str,
    method: Method,
    part: Part,
    seconds: [f64; 2],
) -> Row {
    Row {
        number: Some(number),
        algorithm,
        source: Source::Paper(method),
        part,
        published: Some(seconds),
    }
}

const CHANGE_INVARIANCE: &[Row] = &[
    row(1, "Inc_prod", IncrementalProduct, Product, [0.000157, 0.000492]),
    row(2, "Total_I", IncrementalProduct, Verification, [0.023798, 0.206406]),
    row(3, "Inc_I", IncrementalProduct, Both, [0.023955, 0.206898]),
    row(4, "Inc_prod-NI", NewInitialStates, Product, [0.000206, 0.000617]),
    row(5, "Inc_I-NI", NewInitialStates, Verification, [0.000169, 0.000528]),
    row(6, "Inc_I-NI", NewInitialStates, Both, [0.000375, 0.001762]),
    row(7, "Total_prod", Total, Product, [0.031594, 0.192774]),
    row(8, "Total_I", Total, Verification, [0.024877, 0.211851]),
    row(9, "Total_I", Total, Both, [0.340817, 0.404625]),
];

const CHANGE_RESPONSE: &[Row] = &[
    row(10, "Inc_prod", IncrementalProduct, Product, [0.000493, 0.001521]),
    row(11, "Total_AT", IncrementalProduct, Verification, [0.021103, 0.177665]),
    row(12, "Inc_AT", IncrementalProduct, Both, [0.024798, 0.180707]),
    row(13, "Inc_prod-NI", NewInitialStates, Product, [0.000574, 0.001786]),
    row(14, "Inc_AT-NI", NewInitialStates, Verification, [0.009011, 0.090824]),
    row(15, "Inc_AT-NI", NewInitialStates, Both, [0.009585, 0.092824]),
    row(16, "Total_prod", Total, Product, [0.097262, 0.587496]),
    row(17, "Total_AT", Total, Verification, [0.024062, 0.183409]),
    row(18, "Total_AT", Total, Both, [0.121324, 0.770905]),
];

const GEN_INVARIANCE: &[Row] = &[
    row(1, "Inc_gen-I", Generalization, Both, [0.000001, 0.000002]),
    row(2, "Inc_I-NI", NewInitialStates, Both, [0.000002, 0.000003]),
    row(3, "Total_I", Total, Both, [0.0235, 0.205082]),
];

const GEN_RESPONSE: &[Row] = &[
    row(4, "Inc_gen-R", Generalization, Both, [0.000007, 0.000006]),
    row(5, "Inc_prod-NI", NewInitialStates, Product, [0.000006, 0.000006]),
    row(6, "Inc_AT-NI", NewInitialStates, Verification, [94.6607, 2423.55]),
    row(7, "Inc_AT-NI", NewInitialStates, Both, [94.660706, 2423.550006]),
    row(8, "Total_prod", Total, Product, [0.114825, 0.704934]),
    row(9, "Total_AT", Total, Verification, [96.4954, 2870.08]),
    row(10, "Total_AT", Total, Both, [96.610225, 2870.784934]),
];

pub fn of(table: Table, class: Class) -> impl Iterator<Item = Row> {
    let printed = match (table, class) {
        (Table::Change, Class::Invariance) => CHANGE_INVARIANCE,
        (Table::Change, Class::Response) => CHANGE_RESPONSE,
        (Table::Gen, Class::Invariance) => GEN_INVARIANCE,
        (Table::Gen, Class::Response) => GEN_RESPONSE,
    };
    let added =
        |(algorithm, source)| Row { number: None, algorithm, source, part: Both, published: None };
    let ours = [("table 7", Source::Fastest), ("asimovian", Source::Engine)].map(added);
    printed.iter().copied().chain(ours)
}
