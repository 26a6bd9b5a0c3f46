//! Partitions of the joint actions, numbered, with the results of each operation remembered.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::sets::{LARGEST_DIAGRAM, boundaries, fix, solve, split, tested, too_large};
use crate::budget::{Meter, Reservation, Stop};
use crate::model::circuit::Valuation;
use crate::model::{ActionId, AgentId, Condition, Diagram, JointAction, NodeRef, Variable};

/// Sorts some of the joint actions into classes, which count from 0. With one class, it is a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Partition(u32);

impl Partition {
    pub const NOTHING: Self = Self(0);
    pub const EVERYTHING: Self = Self(1);
}

#[derive(Debug, PartialEq, Eq, Hash)]
enum Form {
    /// A leaf is one more than a class, or 0.
    Diagram(Diagram),
    Conditions(Box<[Condition]>),
}

/// Some of the agents that a partition reads, by their places among those. The highest bit stands
/// for all from there on.
pub type Subset = u64;

#[derive(Debug)]
pub struct Partitions {
    /// With the agents that each one reads, in order.
    forms: IndexMap<Form, Box<[AgentId]>, FxBuildHasher>,
    domains: FxHashMap<(Partition, AgentId), Partition>,
    narrowed: FxHashMap<(Partition, Partition), Partition>,
    refined: FxHashMap<(Partition, Partition, Subset), Range<usize>>,
    refinements: Vec<(u32, Partition)>,
    lowest: FxHashMap<(Partition, u32), Valuation>,
    bytes: usize,
    reservation: Reservation,
}

impl Default for Partitions {
    fn default() -> Self {
        let constant = |leaf| (Form::Diagram(Diagram::constant(leaf)), Box::default());
        Self {
            forms: [0, 1].map(constant).into_iter().collect(),
            domains: FxHashMap::default(),
            narrowed: FxHashMap::default(),
            refined: FxHashMap::default(),
            refinements: Vec::new(),
            lowest: FxHashMap::default(),
            bytes: 0,
            reservation: Reservation::default(),
        }
    }
}

impl Partitions {
    /// What one entry of a hash table takes, with the table's spare room.
    const BYTES_PER_ENTRY: usize = 96;

    /// The memory that these take, with all that is kept about them elsewhere.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Counts a remembered result, which has `bytes` of its own and took about as long to find.
    pub fn charge(&mut self, bytes: usize, meter: &mut Meter) -> Result<(), Stop> {
        self.bytes += Self::BYTES_PER_ENTRY + bytes;
        self.reservation.cover(self.bytes, meter.budget())?;
        meter.work(8 + bytes / 32)
    }

    #[inline]
    pub fn reads(&self, partition: Partition) -> &[AgentId] {
        &self.forms[partition.0 as usize]
    }

    /// Each leaf of `diagram` is one more than a class, or 0.
    pub fn of_diagram(&mut self, diagram: Diagram, meter: &mut Meter) -> Result<Partition, Stop> {
        self.intern(Form::Diagram(diagram), meter)
    }

    /// No two of `classes` overlap.
    pub fn of_classes(
        &mut self,
        classes: Vec<Condition>,
        meter: &mut Meter,
    ) -> Result<Partition, Stop> {
        let add = |all: Diagram, (class, leaf): (&Condition, u32)| {
            let leaf = |earlier: u32, holds: u32| earlier.max(holds * leaf);
            all.zip_within(class.as_diagram()?, LARGEST_DIAGRAM, leaf).ok()
        };
        let diagram = classes.iter().zip(1..).try_fold(Diagram::constant(0), add);
        self.intern(diagram.map_or_else(|| Form::Conditions(classes.into()), Form::Diagram), meter)
    }

    /// `partition` with each class moved to the one that `merged` gives for it.
    pub fn merge(
        &mut self,
        partition: Partition,
        merged: &[u32],
        meter: &mut Meter,
    ) -> Result<Partition, Stop> {
        let classes = match self.form(partition) {
            Form::Conditions(classes) => classes,
            Form::Diagram(diagram) => {
                let leaf = |leaf: u32| leaf.checked_sub(1).map_or(0, |it| merged[it as usize] + 1);
                return self.of_diagram(diagram.map(leaf), meter);
            }
        };
        let mut groups = vec![Vec::new(); merged.iter().max().map_or(0, |&it| it as usize + 1)];
        classes.iter().zip(merged).for_each(|(it, &to)| groups[to as usize].push(it.clone()));
        let classes: Result<_, _> = groups.into_iter().map(Condition::any).collect();
        self.of_classes(classes.map_err(too_large)?, meter)
    }

    /// A set that reads only `agent`, and holds every action of it that some class has.
    pub fn domain(
        &mut self,
        partition: Partition,
        agent: AgentId,
        meter: &mut Meter,
    ) -> Result<Partition, Stop> {
        if let Some(&known) = self.domains.get(&(partition, agent)) {
            return Ok(known);
        }
        let domain = match self.form(partition) {
            Form::Conditions(_) => Partition::EVERYTHING,
            Form::Diagram(diagram) => {
                meter.work(diagram.size() / 4)?;
                self.of_diagram(diagram.support_along(Variable::action(agent)), meter)?
            }
        };
        self.charge(0, meter)?;
        self.domains.insert((partition, agent), domain);
        Ok(domain)
    }

    /// False only if no class has a joint action in which each agent keeps to its domain.
    pub fn may_meet(&self, partition: Partition, domains: &[Partition]) -> bool {
        let Form::Diagram(diagram) = self.form(partition) else { return true };
        diagram.is_nonzero_within(|variable, numbers| {
            match self.form(domains[variable.actor().index()]) {
                Form::Diagram(domain) => {
                    let (link, end) = domain.view(domain.root()).branch(numbers.start);
                    link != NodeRef::leaf(0) || end < numbers.end
                }
                Form::Conditions(_) => true,
            }
        })
    }

    /// A partition that agrees with `partition` within `domain`, which reads one agent. It does not
    /// read that agent, if the actions of the domain are all the same to it.
    pub fn narrow(
        &mut self,
        partition: Partition,
        domain: Partition,
        meter: &mut Meter,
    ) -> Result<Partition, Stop> {
        if let Some(&known) = self.narrowed.get(&(partition, domain)) {
            return Ok(known);
        }
        let (Form::Diagram(set), &[agent]) = (self.form(domain), self.reads(domain)) else {
            return Ok(partition);
        };
        let variable = Variable::action(agent);
        let mut actions = boundaries(set, variable);
        match self.form(partition) {
            Form::Diagram(diagram) => actions.extend(boundaries(diagram, variable)),
            Form::Conditions(classes) => {
                let expressions: Vec<_> = classes.iter().map(Condition::to_expression).collect();
                let nodes = expressions.iter().flat_map(|expression| expression.nodes());
                actions.extend(nodes.flat_map(|node| tested(node.op, variable)));
            }
        }
        actions.retain(|&action| set.evaluate(|_| action) != 0);
        if let Form::Conditions(classes) = self.form(partition) {
            // Each cofactor of an expression is tried as a diagram.
            meter.work(4 * actions.len() * classes.iter().map(Condition::size).sum::<usize>())?;
        }
        let mut cofactors = actions.into_iter().map(|action| match self.form(partition) {
            Form::Diagram(diagram) => Form::Diagram(fix(diagram, variable, action)),
            Form::Conditions(classes) => {
                let known = |it| (it == variable).then_some(action);
                Form::Conditions(classes.iter().map(|class| class.restrict(known)).collect())
            }
        });
        let narrowed = match cofactors.next().filter(|first| cofactors.all(|it| it == *first)) {
            Some(Form::Conditions(classes)) => self.of_classes(classes.into(), meter)?,
            Some(form) => self.intern(form, meter)?,
            None => partition,
        };
        self.charge(0, meter)?;
        self.narrowed.insert((partition, domain), narrowed);
        Ok(narrowed)
    }

    /// Each class of `partition` that meets `set`, in order, with what the two have in common.
    /// The actions of the agents in `unread` are quantified away, where that is cheap.
    #[inline]
    pub fn refine(
        &mut self,
        set: Partition,
        partition: Partition,
        unread: Subset,
        meter: &mut Meter,
    ) -> Result<&[(u32, Partition)], Stop> {
        let range = match self.refined.get(&(set, partition, unread)) {
            Some(known) => known.clone(),
            None => {
                let found = self.refinements_of(set, partition, unread, meter)?;
                self.charge(2 * size_of_val(&found[..]), meter)?;
                let range = self.refinements.len()..self.refinements.len() + found.len();
                self.refinements.extend(found);
                self.refined.insert((set, partition, unread), range.clone());
                range
            }
        };
        Ok(&self.refinements[range])
    }

    /// A joint action of `agents` agents that lies in each of `classes`, which have one in common.
    /// It is the first, where each class constrains the agents one by one.
    pub fn common_action(
        &mut self,
        classes: &[(Partition, u32)],
        agents: usize,
        meter: &mut Meter,
    ) -> Result<JointAction, Stop> {
        let mut numbers = vec![0; agents];
        let raise = |numbers: &mut [u32], found: &Valuation| {
            for (variable, &number) in found {
                let own = &mut numbers[variable.actor().index()];
                *own = number.max(*own);
            }
        };
        for &(partition, class) in classes {
            if !self.lowest.contains_key(&(partition, class)) {
                let found = solve(&self.class(partition, class), meter)?.unwrap_or_default();
                self.charge(128 + 16 * found.len(), meter)?;
                self.lowest.insert((partition, class), found);
            }
            raise(&mut numbers, &self.lowest[&(partition, class)]);
        }
        let number_of = |variable: Variable| numbers[variable.actor().index()];
        let has_it = |&(partition, class): &(Partition, u32)| match self.form(partition) {
            Form::Diagram(diagram) => diagram.evaluate(number_of) == class + 1,
            Form::Conditions(classes) => classes[class as usize].evaluate(number_of),
        };
        if !classes.iter().all(has_it) {
            let each = classes.iter().map(|&(partition, class)| self.class(partition, class));
            let found = solve(&Condition::all(each.collect()).map_err(too_large)?, meter)?;
            numbers.fill(0);
            raise(&mut numbers, &found.expect("the classes have a joint action in common"));
        }
        Ok(numbers.into_iter().map(ActionId).collect())
    }

    #[cold]
    fn refinements_of(
        &mut self,
        set: Partition,
        partition: Partition,
        unread: Subset,
        meter: &mut Meter,
    ) -> Result<Vec<(u32, Partition)>, Stop> {
        let reads = self.reads(partition).iter().enumerate();
        let unread = reads.filter(|(place, _)| unread >> (*place).min(63) & 1 != 0);
        let unread: Vec<_> = unread.map(|(_, &agent)| Variable::action(agent)).collect();
        let count = match (self.form(partition), self.form(set)) {
            (Form::Diagram(diagram), Form::Diagram(set))
                if let Ok(common) = diagram.zip_within(set, LARGEST_DIAGRAM, |a, b| a * b) =>
            {
                let classes = split(common, &unread, meter)?;
                let intern = |(class, set)| Ok((class, self.of_diagram(set, meter)?));
                return classes.into_iter().map(intern).collect();
            }
            (Form::Diagram(diagram), _) => diagram.leaves().max().unwrap_or(0),
            (Form::Conditions(classes), _) => classes.len() as u32,
        };
        let (mut found, set) = (Vec::new(), self.class(set, 0));
        for class in 0..count {
            let common = self.class(partition, class).and(&set).map_err(too_large)?;
            if solve(&common, meter)?.is_some() {
                found.push((class, self.of_classes(vec![common], meter)?));
            }
        }
        Ok(found)
    }

    fn class(&self, partition: Partition, class: u32) -> Condition {
        match self.form(partition) {
            Form::Diagram(diagram) => Condition::where_value(diagram, |leaf| leaf == class + 1),
            Form::Conditions(classes) => classes[class as usize].clone(),
        }
    }

    fn form(&self, partition: Partition) -> &Form {
        self.forms.get_index(partition.0 as usize).expect("a partition was interned here").0
    }

    fn intern(&mut self, form: Form, meter: &mut Meter) -> Result<Partition, Stop> {
        if let Some(known) = self.forms.get_index_of(&form) {
            return Ok(Partition(known as u32));
        }
        let (mut reads, bytes): (Vec<_>, _) = match &form {
            Form::Diagram(it) => (it.variables().map(Variable::actor).collect(), 12 * it.size()),
            Form::Conditions(classes) => (
                classes.iter().flat_map(Condition::variables).map(Variable::actor).collect(),
                classes.iter().map(|class| 48 * class.size()).sum(),
            ),
        };
        self.charge(bytes, meter)?;
        reads.sort_unstable();
        reads.dedup();
        Ok(Partition(self.forms.insert_full(form, reads.into()).0 as u32))
    }
}
