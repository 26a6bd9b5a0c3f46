//! Names, numbers and truth values, as people and spreadsheets spell them.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

/// What R, pandas and spreadsheets write for a gap, as [`fold`] leaves it.
const GAPS: [&str; 6] = ["", "na", "n/a", "#n/a", "nan", "null"];

/// Finds a name as it is written, or else by its [`fold`].
#[derive(Clone, Debug)]
pub struct Spellings<T> {
    exact: FxHashMap<Box<str>, T>,
    /// `None` where two names differ only by what folding takes away.
    folded: FxHashMap<String, Option<T>>,
}

/// The name is one of several that differ only in case or spaces.
pub struct Ambiguous;

impl<T: Copy> Spellings<T> {
    /// Of two equal names the first counts.
    pub fn new(names: impl Iterator<Item = (impl Into<Box<str>>, T)>) -> Self {
        let (mut exact, mut folded) = (FxHashMap::<Box<str>, T>::default(), FxHashMap::default());
        for (name, meaning) in names {
            if let Entry::Vacant(place) = exact.entry(name.into()) {
                folded
                    .entry(fold(place.key()))
                    .and_modify(|it| *it = None)
                    .or_insert(Some(meaning));
                place.insert(meaning);
            }
        }
        Self { exact, folded }
    }

    #[inline]
    pub fn exactly(&self, name: &str) -> Option<T> {
        self.exact.get(name).copied()
    }

    pub fn find(&self, name: &str) -> Result<Option<T>, Ambiguous> {
        if let Some(meaning) = self.exactly(name).or_else(|| self.exactly(name.trim())) {
            return Ok(Some(meaning));
        }
        self.folded.get(&fold(name)).map(|meaning| meaning.ok_or(Ambiguous)).transpose()
    }
}

/// `text` in lower case, without quotes around it, and with a space only between two words.
pub fn fold(text: &str) -> String {
    let mut text = text.trim();
    for quote in ['"', '\''] {
        text = text.strip_prefix(quote).and_then(|it| it.strip_suffix(quote)).unwrap_or(text);
    }
    let lower = if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.to_lowercase().nfc().collect()
    };
    let mut folded = String::with_capacity(lower.len());
    for word in lower.split_whitespace() {
        if !folded.is_empty()
            && !folded.ends_with(['[', ',', '.'])
            && !word.starts_with(['[', ']', ',', '.'])
        {
            folded.push(' ');
        }
        folded.push_str(word);
    }
    folded
}

pub fn is_gap(text: &str) -> bool {
    GAPS.contains(&&*fold(text))
}

pub fn truth(text: &str) -> Option<bool> {
    match &*fold(text) {
        "true" | "yes" => Some(true),
        "false" | "no" => Some(false),
        _ => None,
    }
}

/// The integers that `text` may mean: `3.0` and `3,0` are 3, and `1,000` is 1 or 1000.
pub fn integers(text: &str) -> Vec<i64> {
    let text = fold(text).replace('\u{2212}', "-");
    let as_decimal = match text.split_once(['.', ',']) {
        Some((whole, zeros)) if zeros.bytes().all(|digit| digit == b'0') => whole.parse().ok(),
        _ => text.parse().ok().or_else(|| {
            let number: f64 = text.replace(',', ".").parse().ok()?;
            (number.fract() == 0.0 && number.abs() < 9e15).then_some(number as i64)
        }),
    };
    let mut groups = text.trim_start_matches(['-', '+']).split([',', '.', ' ', '\'']);
    let starts_well = groups.next().is_some_and(|it| it.len() <= 3 && !it.starts_with('0'));
    let is_grouped = starts_well && groups.all(|group| group.len() == 3);
    let as_grouped = text.replace([',', '.', ' ', '\''], "").parse().ok().filter(|_| is_grouped);
    let mut readings: Vec<i64> = as_decimal.into_iter().chain(as_grouped).collect();
    readings.dedup();
    readings
}
