//! The shield against a naive fixpoint, which follows the definitions word for word.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use super::arena::Shield;
use super::defeat::Ending;
use crate::budget::{Budget, Meter};
use crate::model::learn::{self, Change};
use crate::model::random::{Dice, all_states};
use crate::model::*;

type Position = (JointState, Vec<Progress>);
type Choice = Vec<ActionId>;

struct Setting {
    plan: Plan,
    properties: Vec<Property>,
    players: Vec<AgentId>,
}

impl Setting {
    fn random(dice: &mut Dice) -> Self {
        let mut sizes =
            vec![(2 + dice.below(3), 2 + dice.below(2)), (dice.below(3), 1 + dice.below(2))];
        sizes.extend(dice.chance(0.4).then(|| (dice.below(3), 2)));
        let (vars, density) = (dice.below(3), dice.pick(&[0.7, 0.9, 1.0]));
        let plan = match vars {
            0 => dice.plan(&sizes, density),
            _ => dice.plan_with_vars(&sizes, vars, density),
        };
        let players =
            plan.iter().map(|(id, _)| id).filter(|id| id.0 == 0 || dice.chance(0.4)).collect();
        let properties = (0..1 + dice.below(3)).map(|_| random_property(dice, &plan)).collect();
        Self { plan, properties, players }
    }

    fn choice(&self, action: &JointAction) -> Choice {
        self.players.iter().map(|&player| action[player]).collect()
    }

    fn start(&self, state: JointState) -> Position {
        (state, self.properties.iter().map(Progress::start).collect())
    }

    fn is_hopeless(&self, (_, progress): &Position) -> bool {
        progress.iter().zip(&self.properties).any(|(own, it)| own.is_hopeless(it))
    }

    fn next(&self, (state, progress): &Position, action: &JointAction) -> Option<Position> {
        let mut progress = progress.clone();
        for (own, property) in progress.iter_mut().zip(&self.properties) {
            own.advance(property, state, action);
            own.phases.clear();
        }
        Some((self.plan.next(state, action)?, progress))
    }

    fn breaks(&self, state: &JointState, action: &JointAction) -> bool {
        let breaks = |it: &Property| matches!(&it.claim, Claim::Invariance { forbidden } if forbidden.holds(state, action));
        self.properties.iter().any(breaks)
    }

    fn may_halt(&self, (state, progress): &Position) -> bool {
        let always =
            |it: &Condition| self.plan.joint_actions().all(|action| it.holds(state, &action));
        self.properties.iter().zip(progress).all(|(property, own)| match &property.claim {
            Claim::Invariance { forbidden } => !always(forbidden),
            Claim::NeverDeadlock => false,
            Claim::Recovery { goal } => always(goal),
            _ => !own.fails_at_dead_end(property, &self.plan, state),
        })
    }

    /// Each position that runs from `roots` meet, with its safe choices if it wins.
    fn solve(&self, roots: Vec<Position>) -> Vec<(Position, Option<BTreeSet<Choice>>)> {
        let (mut positions, mut moves) = (roots.into_iter().collect::<IndexSet<_>>(), Vec::new());
        while let Some(position) = positions.get_index(moves.len()).cloned() {
            let mut own: BTreeMap<Choice, Vec<_>> = BTreeMap::new();
            for action in self.plan.joint_actions().filter(|_| !self.is_hopeless(&position)) {
                if let Some(next) = self.next(&position, &action) {
                    let next = positions.insert_full(next).0;
                    own.entry(self.choice(&action)).or_default().push((action, next));
                }
            }
            moves.push(own);
        }
        let safe = |wins: &[bool], at: usize| {
            let is_fine =
                |(action, next): &(_, usize)| wins[*next] && !self.breaks(&positions[at].0, action);
            moves[at].iter().filter(|(_, moves)| moves.iter().all(is_fine)).collect::<Vec<_>>()
        };
        let all = || 0..positions.len();
        let mut wins: Vec<_> = positions.iter().map(|it| !self.is_hopeless(it)).collect();
        loop {
            let halts =
                |at: usize| moves[at].is_empty() && wins[at] && self.may_halt(&positions[at]);
            let mut keeps: Vec<_> =
                all().map(|at| halts(at) || wins[at] && !safe(&wins, at).is_empty()).collect();
            for property in &self.properties {
                let Claim::Recovery { goal } = &property.claim else { continue };
                let mut reaches: Vec<_> = all().map(halts).collect();
                while let Some(at) = all().find(|&at| {
                    let leads = |(action, next): &(_, usize)| {
                        reaches[*next] || goal.holds(&positions[at].0, action)
                    };
                    !reaches[at] && safe(&wins, at).iter().any(|(_, moves)| moves.iter().any(leads))
                }) {
                    reaches[at] = true;
                }
                all().for_each(|at| keeps[at] &= reaches[at]);
            }
            if std::mem::replace(&mut wins, keeps.clone()) == keeps {
                let choices = |at| safe(&wins, at).into_iter().map(|it| it.0.clone()).collect();
                return all()
                    .map(|at| (positions[at].clone(), wins[at].then(|| choices(at))))
                    .collect();
            }
        }
    }

    /// Compares `shield` at every position that runs from `starts` meet, and notes what it saw.
    fn compare(&self, shield: &mut Shield, starts: &[JointState], seen: &mut BTreeSet<String>) {
        let (budget, plan) = (Budget::unlimited(), &self.plan);
        let roots = starts.iter().map(|state| self.start(state.clone())).collect();
        for (position, expected) in self.solve(roots).iter().filter(|it| !self.is_hopeless(&it.0)) {
            let (state, progress) = position;
            let packed = shield.objective.position(state, &self.properties, progress);
            if shield.find(&packed).is_none() {
                shield.extend(plan, [packed.clone()], &mut Meter::new(&budget)).unwrap();
            }
            let node = shield.find(&packed).unwrap();
            let safe = shield.safe(node).unwrap();
            let safe = plan.joint_actions().filter(|action| safe.holds(state, action));
            let found: BTreeSet<_> = safe.map(|action| self.choice(&action)).collect();
            assert_eq!(shield.game.wins(node), expected.is_some(), "{position:?}");
            assert_eq!(found, expected.clone().unwrap_or_default(), "{position:?}");
            if expected.is_none() {
                let defeat = shield.defeat(plan, node).unwrap();
                assert!(defeat.trace.replays(plan) && defeat.trace.prefix[0].state == *state);
                let last = defeat.trace.prefix.last().unwrap();
                assert_eq!(last.action.is_some(), defeat.ending == Ending::Breaks);
                let class = self.properties[defeat.property].claim.class();
                seen.insert(format!("{} {:?}", class.name(), defeat.ending));
            } else if found.is_empty() {
                seen.insert("a dead end that wins".into());
            }
        }
    }
}

fn random_property(dice: &mut Dice, plan: &Plan) -> Property {
    let mut condition = |is_rare: bool| {
        let one = if dice.chance(0.5) { dice.guard(plan) } else { dice.condition(plan, 1, 0.7) };
        if is_rare { one.and(&dice.condition(plan, 1, 0.8)).unwrap() } else { one }
    };
    let (rare, common) = (condition(true), condition(false));
    let claim = match dice.below(9) {
        0 | 1 => Claim::Invariance { forbidden: rare },
        2 => Claim::NeverDeadlock,
        3..=5 => Claim::Recovery { goal: rare },
        6 => Claim::Deadline { trigger: rare, response: common, within: dice.below(4) as u64 },
        kind => {
            let mut formula = Formula::default();
            let [p, q] = [rare.not(), common].map(|it| formula.add(FormulaNode::Now(it)));
            let later = formula.add(if kind == 7 {
                FormulaNode::Next(q)
            } else {
                FormulaNode::Until(q, p)
            });
            let either = formula.add(FormulaNode::Or(p, later));
            formula.add(FormulaNode::Always(either));
            Claim::Ltl(formula)
        }
    };
    let mut property = Property::new("P", claim);
    buchi::translate(&mut property, plan, &Default::default()).unwrap();
    property
}

fn random_edit(dice: &mut Dice, plan: &Plan) -> Edit {
    let on = dice.condition(plan, 1, 0.0);
    match plan.is_tabular() {
        true if !plan.overlay.is_empty() || dice.chance(0.1) => {
            let (state, entry) = (dice.joint_state(plan), dice.joint_state(plan));
            Edit::Joint {
                state,
                operation: Operation::change(on, dice.chance(0.7).then_some(entry)),
            }
        }
        true if dice.chance(0.1) => {
            Edit::DeleteActionEverywhere { agent: AgentId(0), action: ActionId(0) }
        }
        _ => dice.edit(plan),
    }
}

#[test]
fn a_naive_fixpoint_gives_the_same_safe_choices_after_any_steps() {
    let (budget, mut seen) = (Budget::unlimited(), BTreeSet::new());
    for seed in 0..SEEDS {
        println!("seed {seed}");
        let dice = &mut Dice::new(seed);
        let mut setting = Setting::random(dice);
        let Setting { plan, properties, players } = &setting;
        let mut shield = Shield::new(plan, properties, players, &budget).unwrap();
        let mut starts: Vec<_> = plan.initial_states().collect();
        starts.extend(all_states(plan).into_iter().filter(|_| dice.chance(0.1)));
        let mut history: Vec<(Edit, Change)> = Vec::new();
        for _ in 0..8 {
            setting.compare(&mut shield, &starts, &mut seen);
            let (before, mut edits) = (shield.game.clone(), Vec::new());
            for _ in 0..1 + dice.below(2) {
                if let Some((edit, change)) = history.pop_if(|_| dice.chance(0.3)) {
                    change.take_back(&mut setting.plan);
                    edits.push(edit);
                    continue;
                }
                let edit = random_edit(dice, &setting.plan);
                if let Ok(change) = learn::apply(&mut setting.plan, &edit.clone().into()) {
                    history.push((edit.clone(), change));
                    edits.push(edit);
                }
            }
            shield.mend(&setting.plan, &edits, &mut Meter::new(&budget)).unwrap();
            for node in before.positions().filter(|&it| before.wins(it) != shield.game.wins(it)) {
                let lost = if before.wins(node) { &shield.game } else { &before };
                seen.insert(format!(
                    "wins: {}, by a goal: {}",
                    !before.wins(node),
                    lost.lost_goal(node).is_some()
                ));
            }
        }
    }
    let endings =
        ["invariance Breaks", "invariance DeadEnd", "deadlock DeadEnd", "deadline Breaks"];
    let more = [
        "deadline DeadEnd",
        "ltl Breaks",
        "ltl DeadEnd",
        "recovery OutOfReach",
        "recovery DeadEnd",
    ];
    let turns = [true, false]
        .map(|wins| [true, false].map(|goal| format!("wins: {wins}, by a goal: {goal}")));
    let turns = turns.as_flattened().iter().map(String::as_str);
    for case in endings.into_iter().chain(more).chain(turns).chain(["a dead end that wins"]) {
        assert!(seen.contains(case), "no game had this: {case}");
    }
}

const SEEDS: u64 = 120;
