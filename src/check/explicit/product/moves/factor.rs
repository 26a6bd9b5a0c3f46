//! A row or a guard, compiled so that its meaning in a joint state is found quickly.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::cases::{Cases, Rules, has_many_kinds, in_order_of_choice, reads_actions};
use super::partition::{Partition, Partitions};
use super::signature::{Signature, Signer};
use crate::budget::{Meter, Stop};
use crate::check::explicit::product::layout::{Field, Layout, Span};
use crate::model::{AgentId, Condition, Diagram, Plan, Rule, StateId, Table, VarId, Variable};

/// Rules that read at most this many bits of the state have their results kept by those bits.
const MOST_INPUT_BITS: u32 = 18;

const MOST_NARROW_BITS: u32 = 4;

/// In each joint state, a partition of the joint actions, and for each class the bits of the
/// state that it flips. A move takes one class of every factor, and no two flip the same bit.
#[derive(Debug)]
pub struct Factor {
    pub span: Span,
    form: Form,
}

#[derive(Debug)]
enum Form {
    Constant(Outcome),
    Narrow(Box<NarrowGuard>),
    Varying(Box<Varying>),
}

#[derive(Debug)]
struct Outcome {
    partition: Partition,
    flips: SmallVec<[u64; 4]>,
}

/// A guard that reads only a few bits of the state, as each of an automaton's thousands may.
#[derive(Debug)]
struct NarrowGuard {
    diagram: Diagram,
    inputs: Vec<Field>,
    by_input: Vec<Option<Partition>>,
}

#[derive(Debug)]
struct Varying {
    rules: Rules,
    /// What the rules read or write, if that is little.
    inputs: Option<Vec<Field>>,
    by_input: FxHashMap<u64, Outcome>,
    signer: Signer,
    by_signature: IndexMap<Signature, Cases, FxBuildHasher>,
}

impl Factor {
    pub fn of_guard(
        condition: &Condition,
        layout: &Layout,
        partitions: &mut Partitions,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let span = Span::default();
        if condition.mentions_states() {
            let inputs =
                Field::joined(condition.variables().filter_map(|it| layout.field_of(it)).collect());
            let bits: u32 = inputs.iter().map(|field| field.width()).sum();
            if let Some(diagram) = condition.as_diagram().filter(|_| bits <= MOST_NARROW_BITS) {
                let guard = NarrowGuard {
                    diagram: diagram.clone(),
                    inputs,
                    by_input: vec![None; 1 << bits],
                };
                return Ok(Self { span, form: Form::Narrow(Box::new(guard)) });
            }
            let rules = vec![Rule::goto(condition.clone(), StateId(0))];
            return Self::of_rules(Rules { owner: None, rules, span }, layout, partitions, meter);
        }
        let partition = partitions.of_classes(vec![condition.clone()], meter)?;
        Ok(Self { span, form: Form::Constant(Outcome { partition, flips: SmallVec::new() }) })
    }

    /// `flips` gives the words within `span` that an entry flips.
    pub fn of_table<Words: IntoIterator<Item = u64>>(
        table: &Table,
        span: Span,
        flips: impl FnMut(StateId) -> Words,
        partitions: &mut Partitions,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        // Tables that differ only in the names of their targets get the same partition.
        let mut entries = IndexSet::<_, FxBuildHasher>::default();
        let mut class = |entry| StateId::from(entries.insert_full(entry).0);
        let diagram =
            table.diagram().map(|leaf| Table::leaf(Table::entry_of(leaf).map(&mut class)));
        let partition = partitions.of_diagram(diagram, meter)?;
        let flips: SmallVec<_> = entries.into_iter().flat_map(flips).collect();
        partitions.charge(size_of_val::<[u64]>(&flips), meter)?;
        Ok(Self { span, form: Form::Constant(Outcome { partition, flips }) })
    }

    /// One factor, or one for each variable if their updates tell many joint actions apart.
    pub fn of_row(
        (agent, state): (AgentId, StateId),
        (plan, layout): (&Plan, &Layout),
        partitions: &mut Partitions,
        meter: &mut Meter,
    ) -> Result<Vec<Self>, Stop> {
        let (row, field) = (&plan[agent].rows[state.index()], layout.field(agent));
        if let Some(table) = row.as_table() {
            let flips = |target: StateId| [u64::from(state.0 ^ target.0) << field.shift];
            let span = Span::of_word(field.word);
            return Ok(vec![Self::of_table(table, span, flips, partitions, meter)?]);
        }
        let rules = in_order_of_choice(row);
        let (owner, span) = (Some((agent, state)), layout.span(plan, agent));
        let share = |var: Option<VarId>| {
            let share = rules.iter().map(|Rule { on, target, updates }| {
                let updates = updates.iter().filter(|&(assigned, _)| Some(assigned) == var);
                let updates = updates.map(|(var, value)| (var, value.clone())).collect();
                Rule {
                    on: on.clone(),
                    target: if var.is_none() { *target } else { state },
                    updates,
                }
            });
            share.collect()
        };
        let shares = match rules.iter().any(|rule| has_many_kinds(&rule.updates)) {
            true => [None].into_iter().chain(plan.vars_of(agent).map(Some)).map(share).collect(),
            false => vec![rules],
        };
        let factor =
            |rules| Self::of_rules(Rules { owner, rules, span }, layout, partitions, meter);
        shares.into_iter().map(factor).collect()
    }

    fn of_rules(
        rules: Rules,
        layout: &Layout,
        partitions: &mut Partitions,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let updates = || rules.rules.iter().map(|rule| &rule.updates);
        let guards = || rules.rules.iter().map(|rule| &rule.on);
        let values = updates().filter(|it| has_many_kinds(it)).flat_map(|it| it.iter());
        let values = values.map(|(_, value)| value).filter(|value| reads_actions(value));
        let signer = Signer::new(guards(), values, layout);
        let assigned = updates().flat_map(|updates| updates.iter());
        let variables = assigned
            .flat_map(|(var, value)| value.variables().chain([Variable::var(var)]))
            .chain(guards().flat_map(Condition::variables));
        let fields = Field::joined(variables.filter_map(|it| layout.field_of(it)).collect());
        let bits: u32 = fields.iter().map(|field| field.width()).sum();
        // Bits that are nearly the whole state seldom come twice.
        let inputs =
            (bits <= layout.bits.saturating_sub(3).clamp(12, MOST_INPUT_BITS)).then_some(fields);
        partitions.charge(512 + signer.bytes(), meter)?;
        let (span, (by_input, by_signature)) = (rules.span, Default::default());
        let varying = Varying { rules, inputs, by_input, signer, by_signature };
        Ok(Self { span, form: Form::Varying(Box::new(varying)) })
    }

    /// Its partition and flips, if they are the same in every state.
    pub fn as_constant(&self) -> Option<(Partition, &[u64])> {
        if let Form::Constant(it) = &self.form { Some((it.partition, &it.flips)) } else { None }
    }

    /// The partition in the state `key`. Each class's words within the span are added to `flips`.
    #[inline(always)]
    pub fn evaluate(
        &mut self,
        key: &[u64],
        model: (&Plan, &Layout),
        flips: &mut Vec<u64>,
        partitions: &mut Partitions,
        meter: &mut Meter,
    ) -> Result<Partition, Stop> {
        match &mut self.form {
            Form::Constant(outcome) => Ok(outcome.append_to(flips)),
            Form::Narrow(guard) => guard.look_up(key, model.1, partitions, meter),
            Form::Varying(varying) => varying.look_up(key, model, flips, partitions, meter),
        }
    }
}

impl Outcome {
    #[inline(always)]
    fn append_to(&self, flips: &mut Vec<u64>) -> Partition {
        // There are too few to be worth a call that copies them.
        self.flips.iter().for_each(|&flip| flips.push(flip));
        self.partition
    }
}

impl NarrowGuard {
    fn look_up(
        &mut self,
        key: &[u64],
        layout: &Layout,
        partitions: &mut Partitions,
        meter: &mut Meter,
    ) -> Result<Partition, Stop> {
        let known = &mut self.by_input[gather(&self.inputs, key) as usize];
        if let Some(partition) = *known {
            return Ok(partition);
        }
        meter.work(self.diagram.size())?;
        let set = self.diagram.restrict(|variable| layout.number(key, variable));
        Ok(*known.insert(partitions.of_diagram(set, meter)?))
    }
}

/// The bits of `fields`, side by side.
#[inline]
fn gather(fields: &[Field], key: &[u64]) -> u64 {
    fields.iter().fold(0, |bits, it| bits * (it.mask + 1) + it.get(key) as u64)
}

impl Varying {
    fn look_up(
        &mut self,
        key: &[u64],
        model: (&Plan, &Layout),
        flips: &mut Vec<u64>,
        partitions: &mut Partitions,
        meter: &mut Meter,
    ) -> Result<Partition, Stop> {
        let Some(inputs) = &self.inputs else {
            return self.compute(key, model, flips, partitions, meter);
        };
        let input = gather(inputs, key);
        if let Some(outcome) = self.by_input.get(&input) {
            return Ok(outcome.append_to(flips));
        }
        let start = flips.len();
        let partition = self.compute(key, model, flips, partitions, meter)?;
        partitions.charge(size_of_val(&flips[start..]), meter)?;
        self.by_input.insert(input, Outcome { partition, flips: flips[start..].into() });
        Ok(partition)
    }

    fn compute(
        &mut self,
        key: &[u64],
        model: (&Plan, &Layout),
        flips: &mut Vec<u64>,
        partitions: &mut Partitions,
        meter: &mut Meter,
    ) -> Result<Partition, Stop> {
        let signature = self.signer.sign(key, model.1);
        let place = match self.by_signature.get_index_of(&signature) {
            Some(place) => place,
            None => {
                let cases = Cases::new(&self.rules, key, model, partitions, meter)?;
                self.by_signature.insert_full(signature, cases).0
            }
        };
        self.by_signature[place].evaluate(key, self.rules.span.width(), flips, partitions, meter)
    }
}
