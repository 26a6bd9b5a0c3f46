//! Every public item, with its signature and its traits. A loss stops this from compiling.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{BitAnd, BitOr, Not};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Instant;

use asimovian::{
    Budget, Class, Counterexample, Diagnostic, Edit, Error, Evolution, Guard, Joint, Judgement,
    Loader, Method, Mode, Moment, Operator, Outcome, Property, Session, State, Step, Stop, Verdict,
};

trait Plain: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> Plain for T {}

macro_rules! implement {
    ([$($bounds:tt)+] for $($type:ty),+) => {
        const _: fn() = || {
            fn has<T: $($bounds)+>() {}
            $(has::<$type>();)+
        };
    };
}

implement!([Plain] for Session, Loader, Evolution, Budget, Diagnostic, Error);
implement!([Plain + Eq] for Step, Edit, State, Guard, Joint, Outcome);
implement!([Plain + Eq] for Property, Judgement, Counterexample, Moment);
implement!([Plain + Eq + Copy] for Stop, Class, Method, Mode, Operator, Verdict);
implement!([Hash] for Joint, Class, Method, Mode, Operator, Verdict);
implement!([Ord] for Method);
implement!([Default] for Loader, Budget, Joint, Mode);
implement!([Display] for Joint, Diagnostic);
implement!([std::error::Error] for Error, Stop);
implement!([From<Stop>] for Error);
implement!([From<String> + for<'a> From<&'a str> + for<'a> From<&'a String>] for Step);
implement!([From<Edit> + From<Vec<Edit>> + From<[Edit; 3]>] for Step);
implement!([From<String> + for<'a> From<&'a str> + for<'a> From<&'a Joint>] for State);
implement!([BitAnd<Output = Guard> + BitOr<Output = Guard> + Not<Output = Guard>] for Guard);
implement!([for<'a> From<&'a Joint>] for Guard);
implement!([for<'a> From<[(&'a str, &'a str); 2]>] for Joint);
implement!([FromIterator<(String, char)> + FromIterator<(char, Box<str>)>] for Joint);

type Fallible<T> = Result<T, Error>;

const _: fn(&str) -> Fallible<Session> = Session::load;
const _: fn(&Session) -> Vec<Diagnostic> = Session::warnings;
const _: fn(&Session) -> bool = Session::holds;
const _: fn(&Session) -> Vec<Property> = Session::properties;
const _: fn(&mut Session) -> Fallible<Judgement> = Session::undo;
const _: fn(&mut Session, Option<&Joint>) -> Fallible<Joint> = Session::start;
const _: fn(&Session) -> Option<Joint> = Session::position;
const _: fn(&mut Session, &Joint) -> Fallible<Joint> = Session::act;
const _: fn(&mut Session) -> Fallible<()> = Session::stop;
const _: fn(&mut Session, Budget) = Session::set_budget;
const _: fn(&Session) -> Fallible<String> = Session::to_text;
const _: fn(&Session) -> Fallible<f64> = Session::mean_reward;

const _: fn() -> Loader = Loader::new;
const _: fn(Loader, Mode) -> Loader = Loader::mode;
const _: fn(Loader, Budget) -> Loader = Loader::budget;

const _: fn(u64) -> Evolution = Evolution::new;
const _: [fn(Evolution, usize) -> Evolution; 2] = [Evolution::generations, Evolution::population];
const _: fn(Evolution) -> Evolution = Evolution::random;

const _: fn() -> Budget = Budget::unlimited;
const _: fn(Budget, Instant) -> Budget = Budget::with_deadline;
const _: fn(Budget, usize) -> Budget = Budget::with_max_memory;
const _: [fn(&Budget); 2] = [Budget::cancel, Budget::resume];
const _: fn(&Budget) -> u64 = Budget::progress;

const _: &str = Edit::JOINT;
const _: fn(&str, &str, Option<&str>) -> Edit = Edit::delete_action;
const _: fn(&str, &str, &str, &str) -> Edit = Edit::add_action;

const _: for<'a> fn(&'a Joint, &str) -> Option<&'a str> = Joint::get;
const _: fn(&Judgement) -> bool = Judgement::is_admitted;

const _: fn(&Diagnostic) -> &'static str = Diagnostic::code;
const _: fn(&Diagnostic) -> &str = Diagnostic::message;
const _: [fn(&Diagnostic) -> Option<usize>; 2] = [Diagnostic::line, Diagnostic::column];

const _: fn(Vec<Diagnostic>) -> Error = Error::Invalid;
const _: fn(String) -> Error = Error::Mismatch;
const _: fn(Stop) -> Error = Error::Stopped;
const _: [Error; 7] = [
    Error::AgentEditAfterJoint,
    Error::TooLarge,
    Error::Broken,
    Error::NothingToUndo,
    Error::NotLive,
    Error::NotInitial,
    Error::NotEnabled,
];
const _: [Outcome; 2] = [Outcome::Admitted, Outcome::Inapplicable];
const _: [Stop; 3] = [Stop::Timeout, Stop::Memory, Stop::Interrupted];
const _: [Mode; 2] = [Mode::Incremental, Mode::Total];

/// The functions that take any type with a trait, or return one that has no name.
#[expect(dead_code, reason = "it need only compile")]
mod generic {
    use super::*;

    fn steps<S: Into<Step>>(session: &mut Session, [a, b]: [S; 2]) -> [Fallible<Judgement>; 2] {
        [session.learn(a), session.try_step(b)]
    }

    fn options(session: &Session) -> Fallible<impl Iterator<Item = Joint> + Send + Sync> {
        session.options()
    }

    fn evolve(session: &mut Session, fitness: impl FnMut(&Session) -> f64) -> Fallible<usize> {
        session.evolve(&Evolution::new(0), fitness)
    }

    fn load(name: impl Into<String>, plan: impl AsRef<[u8]>) -> Fallible<Session> {
        Loader::new().name(name).load(plan)
    }

    fn check(plan: impl AsRef<[u8]>) -> Fallible<(Session, Vec<Judgement>)> {
        Loader::new().check(plan)
    }

    fn edits<S: Into<State> + Copy>(agent: &str, state: S, guard: impl Into<Guard>) -> [Edit; 6] {
        [
            Edit::delete(agent, state, state),
            Edit::add(agent, state, state),
            Edit::redirect(agent, state, state, state),
            Edit::stay(agent, state, state),
            Edit::goto(agent, state, state),
            Edit::block(agent, state).on(guard),
        ]
    }

    fn does(agent: impl Into<String>, action: impl Into<String>) -> Guard {
        Guard::does(agent, action)
    }

    fn pairs(joint: &Joint) -> impl Iterator<Item = (&str, &str)> + Send + Sync {
        joint.iter()
    }
}

const _: fn(Property) -> (String, Class, Verdict, Option<Counterexample>) =
    |it| (it.name, it.class, it.verdict, it.counterexample);
const _: fn(Judgement) -> (Outcome, Option<Operator>, u64) =
    |it| (it.outcome, it.operator, it.visited);
const _: fn(Judgement) -> Vec<(String, Method)> = |it| it.methods;
const _: fn(Counterexample) -> [Vec<Moment>; 2] = |it| [it.prefix, it.cycle];
const _: fn(Moment) -> (Joint, Option<Joint>) = |it| (it.state, it.action);
type Refusal = (String, Option<Counterexample>, bool);
const _: fn(Outcome) -> Option<Refusal> = |it| match it {
    Outcome::Refused { property, counterexample, live, .. } => {
        Some((property, counterexample, live))
    }
    _ => None,
};

#[test]
fn every_variant_keeps_its_name() {
    fn names<T, const N: usize>(all: [T; N], name: fn(T) -> &'static str) -> String {
        all.map(name).join(" ")
    }
    let verdicts = [Verdict::Holds, Verdict::Violated, Verdict::Unknown];
    assert_eq!(names(verdicts, Verdict::name), "holds violated unknown");

    let methods = [Method::APriori, Method::Local, Method::Incremental, Method::Total];
    assert_eq!(names(methods, Method::name), "a-priori local incremental total");
    assert!(methods.is_sorted());

    use Class::*;
    let classes = [Invariance, Response, FirstResponse, Ltl, Automaton, Deadlock, Possibly];
    let expected = "invariance response first-response ltl automaton deadlock possibly";
    assert_eq!(names(classes, Class::name), expected);

    use Operator::*;
    let simple = [Delete, Spec, Add, Gen, Stay, Change, None, DeleteAction, AddAction, Batch];
    let expected = "delete spec add gen stay change none delete-action add-action batch";
    assert_eq!(names(simple, Operator::name), expected);
    let compound = [DeleteAdd, DeleteGen, SpecAdd, SpecGen];
    assert_eq!(names(compound, Operator::name), "delete+add delete+gen spec+add spec+gen");

    assert_eq!((Edit::JOINT, Mode::default()), ("joint", Mode::Incremental));
}
