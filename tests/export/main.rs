//! `export`, and the outside checkers that read what it writes.

#![cfg(feature = "cli")]
#![allow(clippy::unwrap_used)]

#[path = "../common/mod.rs"]
pub mod common;
mod formats;
mod judges;
mod random;
mod variables;

/// Names that mean something else in some format, or that differ only in what a format lacks.
const AWKWARD: &[&str] = &[
    "=SUM(A1)",
    "@x",
    "-1",
    "0",
    "a,b",
    "a b",
    "a_b",
    "say \"hi\"",
    "\\N",
    "<b>&amp;</b>",
    "*/",
    "/*",
    "-- x",
    "%d",
    "??/",
    "größe",
    "grösse",
    "状態",
    "装置",
    "do",
    "od",
    "init",
    "never",
    "linux",
    "U",
    "G",
    "case",
    "MODULE",
    "state",
    "action",
    "next",
    "plan_state",
    "plan_enabled",
    "accept_all",
    "accept_S4",
    "T0_S2",
    "state_0",
    "_pid",
    "now",
    "",
];

/// A plan whose agent, states, actions and properties have the awkward names, and whose
/// properties all fail.
fn awkward_plan() -> String {
    let quote = |name: &&str| format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""));
    let names: Vec<_> = AWKWARD.iter().map(quote).collect();
    let agent = "\"=\\\"<*/\"";
    let mut text = format!("agent plan {{ actions state, none, stopped; }}\nagent {agent} {{\n");
    text += &format!("actions {};\ninitial ", names.join(", "));
    let mut properties = String::new();
    for (number, (name, next)) in names.iter().zip(names.iter().cycle().skip(1)).enumerate() {
        text += &format!("state {name} {{ allow {name}; else goto {next}; }}\n");
        let claim = match number % 3 {
            0 => format!("never {agent}.{name}"),
            1 => format!("{agent} is {name} ~> plan.none"),
            _ => format!("G ({agent} is {name} -> X !{agent}.{next})"),
        };
        properties += &format!("property {name}: {claim};\n");
    }
    text + "}\n" + &properties
}
