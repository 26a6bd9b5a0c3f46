//! What is left of some rules once a signature is known: classes of joint actions, and code that
//! gives each class its target.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::code::{Code, Register};
use super::partition::{Partition, Partitions};
use super::sets::{solve, tested, too_large};
use crate::budget::{Meter, Stop};
use crate::check::explicit::product::layout::{Field, Layout, Span};
use crate::model::expression::{Expression, Expressions, Op};
use crate::model::{AgentId, Condition, Plan, Row, Rule, StateId, Updates, Variable};

/// Updates that tell at most this many kinds of joint action apart get code for each kind. Others
/// are worked out for each signature.
const MOST_KINDS: usize = 256;

/// Rules of which the first that applies is taken.
#[derive(Debug)]
pub struct Rules {
    /// The agent and the state whose row they are from. A guard has none.
    pub owner: Option<(AgentId, StateId)>,
    pub rules: Vec<Rule>,
    /// Holds the fields that they write.
    pub span: Span,
}

#[derive(Debug)]
pub struct Cases {
    partition: Partition,
    classes: usize,
    code: Code,
    writes: Vec<Write>,
    /// The partition for each way in which classes have turned out to share targets.
    merged: FxHashMap<Box<[u32]>, Partition>,
}

#[derive(Debug)]
struct Write {
    field: Field,
    register: Register,
    low: i64,
    /// The word that it changes, among those of all classes.
    place: usize,
}

/// Rules of which the first that applies gives the entry of `row`. The largest guard, which is often
/// that of an `else`, need then only be what the rest leave.
pub fn in_order_of_choice(row: &Row) -> Vec<Rule> {
    let (mut rules, enabled) = (row.rules().into_owned(), row.enabled());
    let largest = (0..rules.len()).max_by_key(|&at| rules[at].on.size());
    if let Some(at) = largest.filter(|&at| enabled.size() < rules[at].on.size()) {
        let rule = rules.remove(at);
        rules.push(Rule { on: enabled, ..rule });
    }
    rules
}

pub fn reads_actions(value: &Expression) -> bool {
    value.variables().any(|variable| variable.as_action().is_some())
}

/// Whether the values of `updates` must be worked out for each signature.
pub fn has_many_kinds(updates: &Updates) -> bool {
    let mut tests = Vec::new();
    for node in updates.iter().flat_map(|(_, value)| value.nodes()) {
        if let Some(variable) = node.op.variable().filter(|it| it.as_action().is_some()) {
            tests.extend(tested(node.op, variable).map(|number| (variable, number)));
        }
    }
    tests.sort_unstable();
    tests.dedup();
    let counts = tests.chunk_by(|a, b| a.0 == b.0).map(|own| own.len() + 1);
    counts.fold(1, usize::saturating_mul) > MOST_KINDS
}

impl Cases {
    /// The cases in `key`, which are those of every state with its signature.
    pub fn new(
        rules: &Rules,
        key: &[u64],
        (plan, layout): (&Plan, &Layout),
        partitions: &mut Partitions,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let known = |variable| layout.number(key, variable);
        let (mut cases, mut taken) = (Vec::new(), Condition::FALSE);
        for Rule { on, target, updates } in &rules.rules {
            meter.work(8 * on.size())?;
            let on = on.restrict(known);
            let mut rest = on.without(&taken).map_err(too_large)?;
            taken = taken.or(&on).map_err(too_large)?;
            let (updates, tests) = tests_of(updates, known);
            while let Some(found) = solve(&rest, meter)? {
                let number_of = |variable| found.get(&variable).copied().unwrap_or(0);
                let alike = agreeing(&tests, number_of);
                let updates = updates.restrict(|it| it.as_action().map(|_| number_of(it)));
                let on = rest.and(&alike).map_err(too_large)?;
                rest = rest.without(&alike).map_err(too_large)?;
                partitions.charge(16 * on.size(), meter)?;
                cases.push((found, Rule { on, target: *target, updates }));
            }
        }
        // Successors then come in about the order of their first joint actions.
        cases.sort_by_cached_key(|(found, _)| {
            let raised = found.iter().filter(|(_, number)| **number != 0);
            raised
                .map(|(&variable, &number)| (std::cmp::Reverse(variable), number))
                .collect::<Vec<_>>()
        });
        let cases: Vec<_> = cases.into_iter().map(|(_, case)| case).collect();
        let (code, writes) = compile(&cases, rules, plan, layout);
        partitions.charge(256 + code.bytes() + size_of_val(&writes[..]), meter)?;
        let classes = cases.len();
        let partition =
            partitions.of_classes(cases.into_iter().map(|it| it.on).collect(), meter)?;
        Ok(Self { partition, classes, code, writes, merged: FxHashMap::default() })
    }

    /// Appends `width` words for each class: the bits of `key` that it flips. No two are the same.
    #[inline]
    pub fn evaluate(
        &mut self,
        key: &[u64],
        width: usize,
        flips: &mut Vec<u64>,
        partitions: &mut Partitions,
        meter: &mut Meter,
    ) -> Result<Partition, Stop> {
        let start = flips.len();
        flips.resize(start + self.classes * width, 0);
        let (registers, own) = (self.code.run(key), &mut flips[start..]);
        for &Write { field, register, low, place } in &self.writes {
            let number = registers[register as usize].wrapping_sub(low) as u64;
            debug_assert!(number <= field.mask, "lowering has proved that the value is in range");
            own[place] |= (number ^ field.get(key) as u64) << field.shift;
        }
        if self.classes < 2 {
            return Ok(self.partition);
        }
        let (merged, distinct) = deduplicate(own, self.classes);
        if distinct == self.classes {
            return Ok(self.partition);
        }
        flips.truncate(start + distinct * width);
        if let Some(&known) = self.merged.get(&merged[..]) {
            return Ok(known);
        }
        let partition = partitions.merge(self.partition, &merged, meter)?;
        partitions.charge(size_of_val(&merged[..]), meter)?;
        self.merged.insert(merged[..].into(), partition);
        Ok(partition)
    }
}

/// `updates`, and values of the joint action alone that settle all that it means to them.
fn tests_of(
    updates: &Updates,
    known: impl Fn(Variable) -> Option<u32>,
) -> (Updates, Vec<Expression>) {
    if has_many_kinds(updates) {
        let (reading, others): (Vec<_>, Vec<_>) =
            updates.iter().partition(|(_, value)| reads_actions(value));
        let here: Vec<_> = reading.iter().map(|(var, it)| (*var, it.restrict(&known))).collect();
        let tests = here.iter().map(|(_, value)| value.clone()).collect();
        let others = others.into_iter().map(|(var, value)| (var, value.clone()));
        return (here.into_iter().chain(others).collect(), tests);
    }
    let ops = updates.iter().flat_map(|(_, value)| value.nodes()).map(|node| node.op);
    let tests: IndexSet<_, FxBuildHasher> =
        ops.filter(|op| op.variable().is_some_and(|it| it.as_action().is_some())).collect();
    let test = |op| Expression::build(|builder| builder.apply(op, &[]));
    (updates.clone(), tests.into_iter().map(test).collect())
}

/// The joint actions that give each of `tests` the value that `number_of` gives it.
fn agreeing(tests: &[Expression], number_of: impl Fn(Variable) -> u32) -> Condition {
    Condition::from(Expression::build(|builder| {
        let agrees = |test: &Expression| {
            let sides = [builder.import(test), builder.constant(test.evaluate(&number_of))];
            builder.apply(Op::Equal, &sides)
        };
        let each: Vec<_> = tests.iter().map(agrees).collect();
        builder.apply(Op::And, &each)
    }))
}

/// The updates of `cases` read no action.
fn compile(cases: &[Rule], rules: &Rules, plan: &Plan, layout: &Layout) -> (Code, Vec<Write>) {
    let (mut builder, mut roots, mut writes) = (Expressions::default(), Vec::new(), Vec::new());
    for (class, Rule { target, updates, .. }) in cases.iter().enumerate() {
        let moves = rules.owner.filter(|(_, state)| state != target);
        let moved = moves.map(|(agent, _)| (layout.field(agent), builder.constant(target.0), 0));
        let assigned = updates
            .iter()
            .map(|(var, value)| (layout.var_field(var), builder.import(value), plan[var].low));
        for (field, term, low) in moved.into_iter().chain(assigned).filter(|it| it.0.mask != 0) {
            let place = class * rules.span.width() + field.word - rules.span.first();
            roots.push(term);
            writes.push(Write { field, register: 0, low, place });
        }
    }
    let (code, registers) = Code::new(&builder, &roots, layout);
    writes.iter_mut().zip(registers).for_each(|(write, register)| write.register = register);
    (code, writes)
}

/// Moves the distinct ones of the `count` entries of `words` to the front. Returns where each
/// entry is then found, and how many are distinct.
#[inline]
fn deduplicate(words: &mut [u64], count: usize) -> (SmallVec<[u32; 16]>, usize) {
    let (mut places, mut distinct) = (SmallVec::new(), 0);
    if words.len() == count && count <= 32 {
        for at in 0..count {
            let word = words[at];
            let place = words[..distinct].iter().position(|&it| it == word).unwrap_or(distinct);
            words[place] = word;
            distinct = distinct.max(place + 1);
            places.push(place as u32);
        }
        return (places, distinct);
    }
    let (width, mut seen) = (words.len() / count, IndexSet::<_, FxBuildHasher>::default());
    places.extend((0..count).map(|at| seen.insert_full(&words[at * width..][..width]).0 as u32));
    let (kept, distinct) =
        (seen.iter().copied().flatten().copied().collect::<Vec<_>>(), seen.len());
    words[..kept.len()].copy_from_slice(&kept);
    (places, distinct)
}
