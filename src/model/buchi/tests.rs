use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::model::FormulaNode::*;
use crate::model::{ActionId, AgentId, FormulaId, FormulaNode, JointAction, JointState};

/// `agent`, which has `count` actions, does `action`.
fn does(agent: u32, action: u32, count: usize) -> Condition {
    Condition::does(AgentId(agent), count, [ActionId(action)])
}

/// Builds a formula from the inside out.
#[derive(Default)]
struct Builder(std::cell::RefCell<Formula>);

impl Builder {
    fn add(&self, node: FormulaNode) -> FormulaId {
        self.0.borrow_mut().add(node)
    }

    /// A condition that is independent of every other agent's.
    fn atom(&self, agent: u32) -> FormulaId {
        self.add(Now(does(agent, 0, 2)))
    }

    fn often(&self, goal: FormulaId) -> FormulaId {
        self.add(Always(self.add(Eventually(goal))))
    }

    fn leads_to(&self, trigger: FormulaId, response: FormulaId) -> FormulaId {
        self.add(Always(self.add(Implies(trigger, self.add(Eventually(response))))))
    }

    fn all(&self, parts: impl Iterator<Item = FormulaId>) -> FormulaId {
        parts.reduce(|all, part| self.add(And(all, part))).unwrap()
    }

    /// The automaton of the formula added last.
    fn translate(&self, truth: bool) -> Result<Automaton, TooComplex> {
        automaton_of(&self.0.borrow(), truth, &Default::default())
    }
}

/// Steps that repeat from `back` for ever.
#[derive(Debug)]
struct Lasso {
    steps: Vec<(JointState, JointAction)>,
    back: usize,
}

impl Lasso {
    fn random(rng: &mut ChaCha8Rng) -> Self {
        let length = rng.random_range(1..=6);
        let mut step = |_| {
            let state = JointState::of_states([StateId(rng.random_range(0..2))]);
            (
                state,
                [3, 2, 2].map(|count| ActionId(rng.random_range(0..count))).into_iter().collect(),
            )
        };
        Self { steps: (0..length).map(&mut step).collect(), back: rng.random_range(0..length) }
    }

    fn after(&self, at: usize) -> usize {
        if at + 1 < self.steps.len() { at + 1 } else { self.back }
    }

    fn holds(&self, condition: &Condition, at: usize) -> bool {
        condition.holds(&self.steps[at].0, &self.steps[at].1)
    }

    /// Every position that lies ahead of `at`, in order, some more than once.
    fn ahead(&self, at: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(at), |&at| Some(self.after(at))).take(self.steps.len())
    }

    /// The textbook meaning of each operator.
    fn satisfies(&self, formula: &Formula) -> bool {
        let mut values: Vec<Vec<bool>> = Vec::new();
        for (_, node) in formula.nodes() {
            let is = |part: FormulaId, at: usize| values[part.index()][at];
            let value = |at| match *node {
                Now(ref condition) => self.holds(condition, at),
                Not(a) => !is(a, at),
                And(a, b) => is(a, at) && is(b, at),
                Or(a, b) => is(a, at) || is(b, at),
                Implies(a, b) => !is(a, at) || is(b, at),
                Iff(a, b) => is(a, at) == is(b, at),
                Next(a) => is(a, self.after(at)),
                Always(a) => self.ahead(at).all(|at| is(a, at)),
                Eventually(a) => self.ahead(at).any(|at| is(a, at)),
                Until(a, b) | Unless(a, b) => {
                    let end = self.ahead(at).find(|&at| is(b, at) || !is(a, at));
                    end.map_or(matches!(node, Unless(..)), |at| is(b, at))
                }
                Release(a, b) => {
                    self.ahead(at).find(|&at| is(a, at) || !is(b, at)).is_none_or(|at| is(b, at))
                }
            };
            values.push((0..self.steps.len()).map(value).collect());
        }
        values[formula.root().index()][0]
    }

    fn is_accepted_by(&self, automaton: &Automaton) -> bool {
        let successors = |(state, at): (StateId, usize)| {
            let leaving = automaton.transitions[state.index()].iter();
            let taken = leaving.filter(move |transition| self.holds(&transition.on, at));
            taken.map(move |transition| ((transition.target, self.after(at)), transition.accepting))
        };
        let reach = |mut pending: Vec<(StateId, usize)>| {
            let mut seen = rustc_hash::FxHashSet::default();
            while let Some(node) = pending.pop() {
                if seen.insert(node) {
                    pending.extend(successors(node).map(|(next, _)| next));
                }
            }
            seen
        };
        reach(automaton.initial.iter().map(|&state| (state, 0)).collect()).into_iter().any(|node| {
            successors(node).any(|(next, accepting)| accepting && reach(vec![next]).contains(&node))
        })
    }
}

fn random_condition(rng: &mut ChaCha8Rng) -> Condition {
    let atom = match rng.random_range(0..21) {
        0 => Condition::TRUE,
        1..=8 => does(0, rng.random_range(0..3), 3),
        9..=18 => does(rng.random_range(1..3), 0, 2),
        _ => Condition::is_in(AgentId(0), 2, [StateId(0)]),
    };
    if rng.random() { atom } else { atom.not() }
}

/// Parts are shared, and fairness is frequent, since most rewriting is about it.
fn random_formula(rng: &mut ChaCha8Rng) -> Formula {
    let f = Builder::default();
    let mut parts: Vec<_> = (0..3).map(|_| f.add(Now(random_condition(rng)))).collect();
    for _ in 0..rng.random_range(1..12) {
        let recent = parts[parts.len() - rng.random_range(1..=2)];
        let any = parts[rng.random_range(0..parts.len())];
        let (a, b) = if rng.random() { (recent, any) } else { (any, recent) };
        parts.push(f.add(match rng.random_range(0..17) {
            0 => Not(a),
            1 | 2 => And(a, b),
            3 | 4 => Or(a, b),
            5 => Implies(a, b),
            6 => Iff(a, b),
            7 | 8 => Next(a),
            9 => Always(a),
            10 => Eventually(a),
            11 => Until(a, b),
            12 => Unless(a, b),
            13 => Release(a, b),
            14 => And(f.often(a), f.often(b)),
            15 => Implies(f.often(a), f.often(b)),
            _ => Always(f.add(Eventually(a))),
        }));
    }
    f.0.into_inner()
}

#[test]
fn an_automaton_accepts_the_lassos_that_satisfy_its_formula() {
    let mut satisfied = [0, 0];
    for seed in 0..2_500 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let formula = random_formula(rng);
        let automata =
            [false, true].map(|truth| automaton_of(&formula, truth, &Default::default()).unwrap());
        for lasso in (0..12).map(|_| Lasso::random(rng)) {
            let value = lasso.satisfies(&formula);
            satisfied[usize::from(value)] += 1;
            let accepted = automata.each_ref().map(|automaton| lasso.is_accepted_by(automaton));
            assert_eq!(accepted, [!value, value], "seed {seed}: {formula:?} on {lasso:?}");
        }
    }
    assert!(satisfied.iter().all(|&count| count > 10_000), "{satisfied:?}");
}

#[test]
fn response_automata_accept_the_violations() {
    for seed in 0..500 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (p, q, lasso) = (random_condition(rng), random_condition(rng), Lasso::random(rng));
        let mut unanswered = (0..lasso.steps.len())
            .filter(|&at| lasso.holds(&p, at))
            .map(|at| !lasso.ahead(at).any(|at| lasso.holds(&q, at)));
        let first = unanswered.next().unwrap_or(false);
        let any = first || unanswered.any(|unanswered| unanswered);
        let accepted = |claim| lasso.is_accepted_by(&automaton_for(&claim).unwrap().unwrap());
        let (trigger, response) = (p.clone(), q.clone());
        assert_eq!(accepted(Claim::FirstResponse { trigger, response }), first, "seed {seed}");
        let (trigger, response) = (p.clone(), q.clone());
        assert_eq!(accepted(Claim::Response { trigger, response }), any, "seed {seed}");
    }
}

/// States, transitions, and accepting transitions.
fn size(automaton: &Automaton) -> (usize, usize, usize) {
    let transitions = automaton.transitions.iter().flatten();
    let accepting = transitions.clone().filter(|transition| transition.accepting).count();
    (automaton.transitions.len(), transitions.count(), accepting)
}

/// The automaton of the violations of a Response under `count` assumptions about two agents each.
fn response_assuming(
    count: u32,
    assumption: impl Fn(&Builder, FormulaId, FormulaId) -> FormulaId,
) -> Result<Automaton, TooComplex> {
    let f = Builder::default();
    let assumed = f.all((1..=count).map(|n| assumption(&f, f.atom(2 * n), f.atom(2 * n + 1))));
    f.add(Implies(assumed, f.leads_to(f.atom(0), f.atom(1))));
    f.translate(false)
}

#[test]
fn each_fairness_assumption_costs_one_state() {
    for count in [2, 8, 80] {
        let plain = response_assuming(count, |f, a, _| f.often(a));
        let weak = response_assuming(count, |f, a, b| f.leads_to(f.add(Always(a)), b));
        for automaton in [plain.unwrap(), weak.unwrap()] {
            let count = count as usize;
            assert_eq!(size(&automaton), (count + 1, 2 * count + 2, 1));
            let waiting = Transition { on: Condition::TRUE, target: StateId(0), accepting: false };
            assert!(automaton.transitions[0].contains(&waiting));
        }
    }
}

#[test]
fn fairness_to_temporal_goals_stays_linear() {
    let automaton = response_assuming(20, |f, a, b| f.often(f.add(And(a, f.add(Next(b))))));
    let (states, transitions, _) = size(&automaton.unwrap());
    assert!(states <= 4 * 20 && transitions <= 8 * 20, "{states} states, {transitions}");
}

#[test]
fn strong_fairness_guesses_once_which_assumptions_matter() {
    let automaton = response_assuming(8, |f, a, b| f.add(Implies(f.often(a), f.often(b))));
    let (states, transitions, _) = size(&automaton.unwrap());
    assert!(states <= 1_100 && transitions <= 3_000, "{states} states, {transitions}");
}

#[test]
fn a_contradiction_has_no_states() {
    let f = Builder::default();
    f.add(And(f.often(f.atom(0)), f.add(Eventually(f.add(Always(f.add(Not(f.atom(0)))))))));
    assert_eq!(f.translate(true), Ok(Automaton::default()));
}

#[test]
fn shared_parts_are_translated_once() {
    let f = Builder::default();
    (0..80).fold(f.atom(0), |last, _| f.add(Or(last, f.add(Next(last)))));
    assert_eq!(f.translate(false).unwrap().transitions.len(), 82);
    assert_eq!(f.translate(true).unwrap().transitions.len(), 82);
}

#[test]
fn depth_takes_no_stack() {
    let f = Builder::default();
    (0..20_000).fold(f.atom(0), |inner, _| f.add(Next(f.add(Not(inner)))));
    assert_eq!(size(&f.translate(true).unwrap()), (20_002, 20_002, 1));

    let f = Builder::default();
    let action = |action| f.add(Now(does(0, action, 5_000)));
    f.all((1..5_000).map(|n| f.add(Always(f.add(Implies(action(n), f.add(Next(action(0)))))))));
    assert_eq!(f.translate(false).unwrap().transitions.len(), 3);
}

#[test]
fn an_automaton_past_the_limit_is_an_error() {
    let f = Builder::default();
    (0..MAX_STATES).fold(f.atom(0), |inner, _| f.add(Next(inner)));
    assert_eq!(f.translate(true), Err(TooComplex::States));
}
