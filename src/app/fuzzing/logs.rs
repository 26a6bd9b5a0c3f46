//! The readers of logs, and the monitor behind them.

use std::io::Read;
use std::sync::LazyLock;

use crate::api::Session;

const PLAN: &str = r#"
agent Cart {
    actions go[d in 0..1], "wait, é";
    var at: -1..2 = 0;
    var lit: bool;
    initial state ON {
        on go[1] & at < 2 do at := at + 1;
        on go[0] & at > -1 & Gate.open do at := at - 1, lit := !lit;
        on "wait, é" goto OFF;
        else block;
    }
    state OFF { allow "wait, é"; else goto ON; }
}
agent Gate { actions open, shut; }
property Inside: never Cart.at == -1;
property Wakes: Cart is OFF ~> Cart is ON within 1;
property Opens: always eventually Gate.open;
"#;

/// A log gives findings or an error, and the same however it is cut into pieces on the way.
pub fn log(bytes: &[u8]) {
    static SESSION: LazyLock<Session> =
        LazyLock::new(|| Session::load(PLAN).expect("the plan is sound"));
    let follow = |log: &mut dyn Read| {
        let mut monitor = SESSION.monitor();
        let result = monitor.read(log).map_err(|error| error.to_string());
        (result, monitor.steps(), monitor.departure(), monitor.findings())
    };
    let (first, rest) = bytes.split_at(bytes.len() / 3);
    assert_eq!(follow(&mut { bytes }), follow(&mut first.chain(rest)));
}
