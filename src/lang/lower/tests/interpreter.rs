//! Random expressions and rules, against their direct evaluation in every situation.

use std::rc::Rc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::model::{AgentId, Situation, StateId, VarId};

const DECLARATIONS: &str = "
const L = [2, 0, -1];
const T = [[1, 2], [0], [3, 1, -2]];
let half(n) = 4 / n;
agent E[k in [0, 2]] { actions go[d in 0..1]; }
";

/// `A` has `x: -1..2` and `m[0..1]: 0..1`, and the states `S[0..1]`.
fn plan_text(body: &str, rest: &str) -> String {
    format!(
        "{DECLARATIONS} agent A {{ var x: -1..2; var m[j in 0..1]: 0..1;
         initial state S[s in 0..1] {{ {body} }} }} {rest}"
    )
}

#[derive(Clone)]
struct Point {
    x: i64,
    m: [i64; 2],
    state: i64,
    /// Of `E[0]` and `E[2]`.
    go: [i64; 2],
    /// The indexes of the folds around.
    indexes: Vec<i64>,
}

fn points() -> impl Iterator<Item = Point> {
    (0..128).map(|bits: i64| {
        let bit = |nth: i64| bits >> nth & 1;
        let (m, go) = ([bit(0), bit(1)], [bit(2), bit(3)]);
        Point { x: (bits >> 5) - 1, m, state: bit(4), go, indexes: Vec::new() }
    })
}

fn situation(plan: &Plan, point: &Point) -> Situation {
    let mut situation = plan.situation(|_| 0);
    situation.state[AgentId(2)] = StateId(point.state as u32);
    situation.state.numbers = [point.x + 1, point.m[0], point.m[1]].map(|it| it as u32).into();
    situation.action =
        [point.go[0], point.go[1], 0].map(|it| (it as usize).into()).into_iter().collect();
    situation
}

/// A text, and its value at a point: `None` for a fault, and 0 or 1 for a truth value.
struct Drawn(String, Rc<Meaning<i64>>);

/// A value at each point, unless it is an error there.
type Meaning<T> = dyn Fn(&Point) -> Option<T>;

fn drawn(text: String, value: impl Fn(&Point) -> Option<i64> + 'static) -> Drawn {
    Drawn(text, Rc::new(value))
}

fn item<T: Copy>(items: &[T], index: i64) -> Option<T> {
    items.get(usize::try_from(index).ok()?).copied()
}

fn floor(a: i64, b: i64) -> Option<i64> {
    (b != 0).then(|| (a as f64 / b as f64).floor() as i64)
}

const ROWS: [&[i64]; 3] = [&[1, 2], &[0], &[3, 1, -2]];

struct Dice {
    rng: ChaCha8Rng,
    folds: usize,
}

impl Dice {
    fn integer(&mut self, depth: u32) -> Drawn {
        if depth == 0 {
            return match self.rng.random_range(0..5) {
                0 | 1 => drawn("A.x".into(), |at| Some(at.x)),
                2 if self.folds > 0 => {
                    let nth = self.rng.random_range(0..self.folds);
                    drawn(format!("i{nth}"), move |at| Some(at.indexes[nth]))
                }
                3 => drawn("A.m[1]".into(), |at| Some(at.m[1])),
                _ => {
                    let value = self.rng.random_range(-1..3);
                    drawn(format!("({value})"), move |_| Some(value))
                }
            };
        }
        let (Drawn(s, a), Drawn(t, b)) = (self.smaller(depth, false), self.smaller(depth, false));
        match self.rng.random_range(0..19) {
            0..3 => drawn(format!("({s} + {t})"), move |at| Some(a(at)? + b(at)?)),
            3 => drawn(format!("({s} - {t})"), move |at| Some(a(at)? - b(at)?)),
            4 => drawn(format!("({s} * -{t})"), move |at| Some(a(at)? * -b(at)?)),
            5 => drawn(format!("({s} / {t})"), move |at| floor(a(at)?, b(at)?)),
            6 => drawn(format!("({s} % {t})"), move |at| {
                Some(a(at)? - b(at)? * floor(a(at)?, b(at)?)?)
            }),
            7 => drawn(format!("min({s}, {t})"), move |at| Some(a(at)?.min(b(at)?))),
            8 => drawn(format!("max(abs({s}), {t})"), move |at| Some(a(at)?.abs().max(b(at)?))),
            9 => drawn(format!("L[{s}]"), move |at| item(&[2, 0, -1], a(at)?)),
            10 => drawn(format!("T[{s}][{t}]"), move |at| item(item(&ROWS, a(at)?)?, b(at)?)),
            11 => drawn(format!("len(T[{s} % 3])"), move |at| {
                Some(item(&ROWS, a(at)?.rem_euclid(3))?.len() as i64)
            }),
            12 => drawn(format!("A.m[{s}]"), move |at| item(&at.m, a(at)?)),
            13 => drawn(format!("half({s})"), move |at| floor(4, a(at)?)),
            14 => self.fold("sum", depth),
            15 => self.fold("count", depth),
            _ => {
                let Drawn(test, c) = self.smaller(depth, true);
                drawn(
                    format!("({test} ? {s} : {t})"),
                    move |at| if c(at)? != 0 { a(at) } else { b(at) },
                )
            }
        }
    }

    fn truth(&mut self, depth: u32) -> Drawn {
        let is_connective = depth > 0 && self.rng.random_bool(0.6);
        let (Drawn(s, a), Drawn(t, b)) =
            (self.smaller(depth, is_connective), self.smaller(depth, is_connective));
        let truth = |text: String, holds: Box<Meaning<bool>>| {
            drawn(text, move |at| holds(at).map(i64::from))
        };
        let agent = |at: &Point, index| item(&[Some(at.go[0]), None, Some(at.go[1])], index)?;
        let is_member = |index: i64| Some(index).filter(|it| (0..2).contains(it));
        match (is_connective, self.rng.random_range(0..10)) {
            (true, 0..3) => {
                truth(format!("({s} & {t})"), Box::new(move |at| Some(a(at)? != 0 && b(at)? != 0)))
            }
            (true, 3..5) => {
                truth(format!("({s} | !{t})"), Box::new(move |at| Some(a(at)? != 0 || b(at)? == 0)))
            }
            (true, 5..7) => {
                truth(format!("({s} -> {t})"), Box::new(move |at| Some(a(at)? == 0 || b(at)? != 0)))
            }
            (true, 7) => truth(format!("({s} != {t})"), Box::new(move |at| Some(a(at)? != b(at)?))),
            (true, 8) => self.fold("all", depth),
            (true, _) => self.fold("any", depth),
            (_, 0) => truth(format!("({s} == {t})"), Box::new(move |at| Some(a(at)? == b(at)?))),
            (_, 1 | 2) => truth(format!("({s} > {t})"), Box::new(move |at| Some(a(at)? > b(at)?))),
            (_, 3) => truth(
                format!("({s} in 0..<{t})"),
                Box::new(move |at| Some((0..b(at)?).contains(&a(at)?))),
            ),
            (_, 4) => truth(
                format!("({s} in T[{t}])"),
                Box::new(move |at| Some(item(&ROWS, b(at)?)?.contains(&a(at)?))),
            ),
            (_, 5) => truth(
                format!("({s} in [1, {t}])"),
                Box::new(move |at| Some([1, b(at)?].contains(&a(at)?))),
            ),
            (_, 6) => truth(
                format!("E[{s}].go[{t}]"),
                Box::new(move |at| Some(agent(at, a(at)?)? == is_member(b(at)?)?)),
            ),
            (_, 7) => truth(
                format!("(A is S[{s} % 2])"),
                Box::new(move |at| Some(at.state == a(at)?.rem_euclid(2))),
            ),
            (_, 8) => truth("E[0].go[0]".into(), Box::new(|at| Some(at.go[0] == 0))),
            _ => truth("E[2].go[1]".into(), Box::new(|at| Some(at.go[1] == 1))),
        }
    }

    fn smaller(&mut self, depth: u32, is_truth: bool) -> Drawn {
        let depth = self.rng.random_range(0..depth.max(1));
        if is_truth { self.truth(depth) } else { self.integer(depth) }
    }

    fn fold(&mut self, name: &'static str, depth: u32) -> Drawn {
        let (nth, end) = (self.folds, self.rng.random_range(0..4));
        self.folds += 1;
        let Drawn(text, body) = self.smaller(depth, name != "sum");
        self.folds -= 1;
        drawn(format!("{name}(i{nth} in 0..<{end}: {text})"), move |at| {
            let (mut inner, mut total) = (at.clone(), 0);
            for index in 0..end {
                inner.indexes.truncate(nth);
                inner.indexes.push(index);
                match (name, body(&inner)?) {
                    ("all", 0) => return Some(0),
                    ("any", 1) => return Some(1),
                    (_, value) => total += value,
                }
            }
            Some(if name == "all" { 1 } else { total })
        })
    }
}

fn dice(seed: u64) -> Dice {
    Dice { rng: ChaCha8Rng::seed_from_u64(seed), folds: 0 }
}

fn errors(outcome: &Outcome) -> Vec<&'static str> {
    outcome.diagnostics.iter().filter(|it| it.is_error()).map(|it| it.code.name).collect()
}

#[test]
fn an_expression_has_its_value_everywhere_or_an_error() {
    let mut sound = 0;
    for seed in 0..700 {
        let Drawn(text, value) = dice(seed).truth(4);
        let outcome = lower_text(&plan_text("else block;", &format!("reward {text}: 1;")));
        let values: Option<Vec<_>> = points().map(|point| value(&point)).collect();
        let Some(values) = values else {
            let found = errors(&outcome);
            assert!(
                matches!(found[..], ["division-by-zero" | "index-out-of-range"]),
                "{text}: {found:?}"
            );
            continue;
        };
        assert_eq!(errors(&outcome), [""; 0], "{text}");
        let Lowered { plan, rewards, .. } = outcome.lowered;
        for (point, value) in points().zip(values) {
            let Situation { state, action } = situation(&plan, &point);
            assert_eq!(rewards[0].when.holds(&state, &action), value != 0, "{text}");
        }
        sound += 1;
    }
    assert!((200..600).contains(&sound), "{sound}");
}

/// The next state and the values of `x` and `m`, or `None` for `block`.
type Entry = Option<[i64; 4]>;

/// An effect's text, and its entry at a point unless it has a fault there.
fn effect(dice: &mut Dice) -> (String, Box<Meaning<Entry>>) {
    let (Drawn(s, a), Drawn(t, b)) = (dice.smaller(2, false), dice.smaller(2, false));
    let within = |value: i64, low, high| Some(value).filter(|it| (low..=high).contains(it));
    match dice.rng.random_range(0..7) {
        0 => ("block".into(), Box::new(|_| Some(None))),
        1 | 2 => ("goto S[1]".into(), Box::new(|at| Some(Some([1, at.x, at.m[0], at.m[1]])))),
        3 => (
            format!("goto S[{s} % 2]"),
            Box::new(move |at| Some(Some([a(at)?.rem_euclid(2), at.x, at.m[0], at.m[1]]))),
        ),
        4 | 5 => (
            format!("do x := {s}"),
            Box::new(move |at| Some(Some([at.state, within(a(at)?, -1, 2)?, at.m[0], at.m[1]]))),
        ),
        _ => (
            format!("goto S[1] do m[{s} % 2] := {t} % 2, m[1] := m[0]"),
            Box::new(move |at| match (a(at)?.rem_euclid(2), b(at)?.rem_euclid(2)) {
                (0, value) => Some(Some([1, at.x, value, at.m[0]])),
                (_, value) => (value == at.m[0]).then_some(Some([1, at.x, value, value])),
            }),
        ),
    }
}

#[test]
fn rules_give_each_situation_its_entry_or_an_error() {
    let (mut sound, mut overlapping) = (0, 0);
    for seed in 0..700 {
        let mut dice = dice(seed);
        let rule = |nth: i64| {
            let Drawn(text, guard) = dice.truth(1);
            let (effect, value) = (effect(&mut dice), dice.rng.random_range(-1..3_i64) + nth);
            let holds = move |at: &Point| Some(at.x == value && guard(at)? != 0);
            (format!("on x == {value} & {text} {};", effect.0), holds, effect.1)
        };
        let rules: Vec<_> = [0, 0, 0, 1].map(rule).into_iter().collect();
        let otherwise = effect(&mut dice);
        let body =
            rules.iter().map(|rule| &*rule.0).collect::<String>() + "else " + &otherwise.0 + ";";
        let entries = |at: &Point| {
            let mut entries = Vec::new();
            for (_, holds, effect) in &rules {
                if holds(at)? {
                    entries.push(effect(at)?);
                }
            }
            Some(if entries.is_empty() { vec![otherwise.1(at)?] } else { entries })
        };
        let outcome = lower_text(&plan_text(&body, ""));
        let Some(entries) = points().map(|at| entries(&at)).collect::<Option<Vec<_>>>() else {
            assert!(errors(&outcome).iter().any(|&it| it != "overlapping-rules"), "{body}");
            continue;
        };
        if entries.iter().any(|all| all.iter().any(|entry| *entry != all[0])) {
            assert_eq!(errors(&outcome).first(), Some(&"overlapping-rules"), "{body}");
            overlapping += 1;
            continue;
        }
        assert_eq!(errors(&outcome), [""; 0], "{body}");
        let Lowered { plan, map, .. } = outcome.lowered;
        for (point, entries) in points().zip(entries) {
            let Situation { state, action } = situation(&plan, &point);
            let row = &plan[AgentId(2)].rows[point.state as usize];
            let entry = row.get(&state, &action).map(|(target, updates)| {
                let value = |var: VarId| match updates.get(var) {
                    Some(value) => value.evaluate(|it| it.read(&state, &action)),
                    None => plan[var].value(state[var]),
                };
                [target.0.into(), value(VarId(0)), value(VarId(1)), value(VarId(2))]
            });
            assert_eq!(entry, entries[0], "{body}");
            assert_eq!(row.enabled().holds(&state, &action), entry.is_some(), "{body}");
            let first = rules.iter().position(|rule| rule.1(&point) == Some(true));
            assert_eq!(map.rule_at(AgentId(2), &state, &action), first.or(Some(4)), "{body}");
        }
        sound += 1;
    }
    assert!(sound > 50 && overlapping > 20, "{sound}, {overlapping}");
}
