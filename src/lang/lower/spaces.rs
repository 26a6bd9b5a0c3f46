//! Name spaces with more names, or in another order.

use super::family::{Family, Member, Path, Space};

/// The first `item` of the members that no declaration in the text has.
const UNWRITTEN: usize = usize::MAX / 2;

impl Member {
    pub fn is_written(&self) -> bool {
        self.item < UNWRITTEN
    }
}

impl<Id: From<usize> + Into<usize> + Clone> Space<Id> {
    /// Adds names that it lacks, each on its own.
    pub fn append<'n>(&mut self, names: impl Iterator<Item = &'n str>) {
        let more: Vec<_> = names.collect();
        self.names = self.names.iter().map(|(_, name)| name).chain(more).collect();
        let unwritten = |place| Member { item: UNWRITTEN + place, path: Path::new() };
        self.members.extend((self.members.len()..self.names.len()).map(unwritten));
    }

    /// With the names of `other`, each in its family if this has one like it. An empty `other`
    /// has one name, which is empty.
    pub fn joined(&self, other: &Self) -> Self {
        let is_new = |&place: &usize| self.names.find(&other.names[place.into()]).is_none();
        let mut families: Vec<_> = self.families.iter().collect();
        families.sort_by_key(|(name, family)| (family.members.start, *name));
        let mut entries = Vec::new();
        let entry = |space: &'_ Self, place: usize| {
            (Box::<str>::from(&space.names[place.into()]), space.members[place].clone())
        };
        let (mut joined, mut copied) = (self.clone(), 0);
        for (name, Family { members, arity }) in families {
            entries.extend((copied..members.start).map(|place| entry(self, place)));
            let (start, theirs) =
                (entries.len(), other.family(name).filter(|it| it.arity == *arity));
            entries.extend(members.clone().map(|place| entry(self, place)));
            entries.extend(
                theirs
                    .into_iter()
                    .flat_map(|it| it.members.clone())
                    .filter(is_new)
                    .map(|place| entry(other, place)),
            );
            joined
                .families
                .insert(name.clone(), Family { members: start..entries.len(), arity: *arity });
            copied = copied.max(members.end);
        }
        entries.extend((copied..self.len()).map(|place| entry(self, place)));
        (joined.names, joined.members) = (
            entries.iter().map(|it| it.0.clone()).collect(),
            entries.into_iter().map(|it| it.1).collect(),
        );
        joined.append(
            other.names.iter().map(|(_, name)| name).chain(other.names.is_empty().then_some("")),
        );
        joined
    }

    /// With the names of `old` first, in their order, unless it lacks one or a family differs.
    pub fn arranged_like(&self, old: &Self) -> Option<Self> {
        let kept = old.names.iter().map(|(_, name)| self.names.find(name).map(Into::into));
        let mut order: Vec<usize> = kept.collect::<Option<_>>()?;
        order.extend(
            (0..self.len()).filter(|&place| old.names.find(&self.names[place.into()]).is_none()),
        );
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(new, &own)| places[own] = new);

        let mut arranged = self.clone();
        for family in arranged.families.values_mut() {
            let moved = &places[family.members.clone()];
            let start = moved.iter().copied().min().unwrap_or(0);
            family.members = start..start + moved.len();
            moved.iter().all(|place| family.members.contains(place)).then_some(())?;
        }
        let is_kept = |name: &str, family: &Family| {
            let members =
                |it: &Family| (it.arity, Some(it.members.clone()).filter(|it| !it.is_empty()));
            arranged.family(name).map(members) == Some(members(family))
        };
        old.families.iter().all(|(name, family)| is_kept(name, family)).then_some(())?;
        arranged.names = order.iter().map(|&place| &self.names[place.into()]).collect();
        arranged.members = order.iter().map(|&place| self.members[place].clone()).collect();
        Some(arranged)
    }
}
