//! Families: the bindings of their indexes, and name spaces with their members.

use std::fmt::{self, Write};
use std::ops::Range;
use std::sync::Arc;

use compact_str::CompactString;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::codes;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::syntax::{Binder, Name};
use crate::model::Names;

/// The most bindings that one list of binders may have.
pub const MAX_BINDINGS: usize = 1 << 20;

/// The indexes of one member.
pub type Path = SmallVec<[i64; 2]>;

/// The indexes in scope at some place, outermost first, with their values.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Indexes(Option<Arc<[(CompactString, i64)]>>);

impl Indexes {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, i64)> {
        self.0.iter().flat_map(|all| all.iter()).map(|(name, value)| (name.as_str(), *value))
    }

    pub fn of(binders: &[Binder], path: &[i64]) -> Self {
        binders.iter().map(|binder| binder.name.as_str()).zip(path.iter().copied()).collect()
    }
}

impl<'a> FromIterator<(&'a str, i64)> for Indexes {
    fn from_iter<I: IntoIterator<Item = (&'a str, i64)>>(pairs: I) -> Self {
        let pairs: Vec<_> = pairs.into_iter().map(|(name, value)| (name.into(), value)).collect();
        Self((!pairs.is_empty()).then(|| pairs.into()))
    }
}

/// "`i` is 1 and `j` is 2".
impl fmt::Display for Indexes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = self.iter().map(|(name, value)| format!("`{name}` is {value}"));
        f.write_str(&series(parts.collect(), "and"))
    }
}

/// "a, b and c".
pub fn series(parts: Vec<String>, conjunction: &str) -> String {
    match parts.split_last() {
        Some((last, others @ [_, ..])) => format!("{} {conjunction} {last}", others.join(", ")),
        _ => parts.concat(),
    }
}

/// The values of one binder.
pub enum Set {
    /// Both ends are in it.
    Range(i64, i64),
    List(Vec<i64>),
}

/// A list of binders has more than [`MAX_BINDINGS`].
pub struct TooMany;

/// The bindings of a list of binders, found one binder at a time, since a set may depend on the
/// indexes before it.
pub struct Product {
    binders_left: usize,
    paths: Vec<Path>,
    /// How many of `paths` have been extended into `longer`.
    extended: usize,
    longer: Vec<Path>,
}

impl Product {
    pub fn new(binders: usize) -> Self {
        Self { binders_left: binders, paths: vec![Path::new()], extended: 0, longer: Vec::new() }
    }

    /// The values of the first binders, for which the next one's set is wanted.
    pub fn wanted(&self) -> Option<&Path> {
        self.paths.get(self.extended).filter(|_| self.binders_left > 0)
    }

    /// Takes the set that was wanted, and tells its size.
    pub fn supply(&mut self, set: &Set) -> Result<usize, TooMany> {
        let size = match *set {
            Set::Range(low, high) => (i128::from(high) - i128::from(low) + 1).max(0),
            Set::List(ref values) => values.len() as i128,
        };
        if size > (MAX_BINDINGS - self.longer.len()) as i128 {
            return Err(TooMany);
        }
        let path = &self.paths[self.extended];
        let extend = |value| path.iter().copied().chain([value]).collect();
        match set {
            &Set::Range(low, high) => self.longer.extend((low..=high).map(extend)),
            Set::List(values) => self.longer.extend(values.iter().copied().map(extend)),
        }
        self.extended += 1;
        if self.extended == self.paths.len() {
            self.paths = std::mem::take(&mut self.longer);
            (self.binders_left, self.extended) = (self.binders_left - 1, 0);
        }
        Ok(size as usize)
    }

    /// The bindings in order, once no set is wanted.
    pub fn finish(self) -> Vec<Path> {
        self.paths
    }
}

/// `go[1,2]`, or `go` if there are no indexes.
pub fn member_name(family: &str, path: &[i64]) -> CompactString {
    let mut name = CompactString::new(family);
    for (nth, index) in path.iter().enumerate() {
        let _ = write!(name, "{}{index}", if nth == 0 { '[' } else { ',' });
    }
    name.extend((!path.is_empty()).then_some(']'));
    name
}

/// What a declaration declares.
pub enum Extent {
    Single,
    Family {
        arity: usize,
        paths: Vec<Path>,
    },
    /// A family whose binders have an error.
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Member {
    /// Which of the declarations it comes from.
    pub item: usize,
    pub path: Path,
}

#[derive(Clone, Debug)]
pub struct Family {
    pub members: Range<usize>,
    /// `None` if its binders have an error.
    pub arity: Option<usize>,
}

/// Things of one kind, numbered in order. A name that is declared twice stands for the first.
#[derive(Clone, Debug)]
pub struct Space<Id> {
    pub names: Names<Id>,
    pub members: Vec<Member>,
    pub(super) families: FxHashMap<Box<str>, Family>,
}

/// What a name with its indexes refers to.
pub enum Found {
    One(usize),
    /// A family, named without indexes.
    All(Range<usize>),
    /// The members of a family that fit the constant indexes. There may be none.
    Among(Vec<usize>),
}

pub enum Miss {
    Undeclared,
    /// The name takes this many indexes.
    Arity(usize),
    /// Its declaration has had an error.
    Broken,
}

impl<Id: From<usize> + Into<usize>> Space<Id> {
    /// The space of `items`, each of which is a `what`. Repeated names go to `errors`.
    pub fn new(what: &str, items: &[(&Name, Extent)], errors: &mut Vec<Diagnostic>) -> Self {
        let mut firsts: FxHashMap<CompactString, usize> = FxHashMap::default();
        firsts.reserve(items.len());
        let (mut names, mut members, mut families) =
            (Vec::<Box<str>>::new(), Vec::new(), FxHashMap::default());
        let mut is_new = |name: CompactString, item: usize| {
            let Some(&first) = firsts.get(&name) else {
                return firsts.insert(name, item).is_none();
            };
            errors.push(duplicate(what, &name, items[item].0, items[first].0));
            false
        };
        for (item, (name, extent)) in items.iter().enumerate() {
            if !is_new(name.as_str().into(), item) {
                continue;
            }
            let start = members.len();
            let (arity, paths) = match extent {
                Extent::Single => {
                    names.push(Box::from(name.as_str()));
                    members.push(Member { item, path: Path::new() });
                    continue;
                }
                Extent::Family { arity, paths } => (Some(*arity), &paths[..]),
                Extent::Unknown => (None, &[][..]),
            };
            for path in paths {
                let full = member_name(name.as_str(), path);
                if is_new(full.clone(), item) {
                    names.push(Box::from(full.as_str()));
                    members.push(Member { item, path: path.clone() });
                }
            }
            families.insert(name.as_str().into(), Family { members: start..members.len(), arity });
        }
        Self { names: names.into_iter().collect(), members, families }
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn family(&self, name: &str) -> Option<&Family> {
        self.families.get(name)
    }

    /// Whether a family in it has an error.
    pub fn is_broken(&self) -> bool {
        self.families.values().any(|family| family.arity.is_none())
    }

    /// The name of each declaration: a family stands once, and without indexes.
    pub fn declared(&self) -> Vec<&str> {
        let declarations = self.members.chunk_by(|a, b| a.item == b.item);
        let mut next = 0_usize;
        let name_of = |members: &[Member]| {
            let name = &self.names[Id::from(next)];
            next += members.len();
            name.rsplit_once('[').filter(|_| !members[0].path.is_empty()).map_or(name, |it| it.0)
        };
        declarations.map(name_of).collect()
    }

    /// The names that can be looked up: those of the families, then those of all members.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.families.keys().map(|name| &**name).chain(self.names.iter().map(|(_, name)| name))
    }

    /// An index is `None` if it depends on the situation.
    pub fn find(&self, name: &str, indexes: &[Option<i64>]) -> Result<Found, Miss> {
        let exact = |name: &str| self.names.find(name).map(|id| Found::One(id.into()));
        let known = match indexes {
            [] => exact(name),
            _ => (indexes.iter().copied().collect::<Option<Path>>())
                .and_then(|path| exact(&member_name(name, &path))),
        };
        match (known, self.families.get(name)) {
            (Some(found), _) => Ok(found),
            (None, None) if exact(name).is_some() => Err(Miss::Arity(0)),
            (None, None) => Err(Miss::Undeclared),
            (None, Some(Family { arity: None, .. })) => Err(Miss::Broken),
            (None, Some(family)) if indexes.is_empty() => Ok(Found::All(family.members.clone())),
            (None, Some(&Family { arity: Some(arity), .. })) if arity != indexes.len() => {
                Err(Miss::Arity(arity))
            }
            (None, Some(_)) if !indexes.contains(&None) => Ok(Found::Among(Vec::new())),
            (None, Some(family)) => {
                let fits = |&member: &usize| {
                    let mut pairs = self.members[member].path.iter().zip(indexes);
                    pairs.all(|(own, wanted)| wanted.is_none_or(|wanted| wanted == *own))
                };
                Ok(Found::Among(family.members.clone().filter(fits).collect()))
            }
        }
    }
}

pub fn duplicate(what: &str, name: &str, again: &Name, first: &Name) -> Diagnostic {
    let message = format!("the {what} `{name}` is declared twice");
    let error = Diagnostic::error(&codes::DUPLICATE_NAME, message);
    if again.span == first.span {
        return error.primary(again.span, "a value stands twice in a set").help("list it once");
    }
    (error.primary(again.span, "declared again here"))
        .secondary(first.span, "first declared here")
        .help("rename or remove one of them")
}
