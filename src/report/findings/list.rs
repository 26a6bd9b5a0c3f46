//! Several things in one phrase.

use crate::report::text::grouped;

const LONGEST_LIST: usize = 5;

/// Such as "a, b and c", or "a, b, c, d and 76 more".
pub fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<_> = items.into_iter().collect();
    if items.len() > LONGEST_LIST {
        let rest = items.drain(LONGEST_LIST - 1..).count();
        items.push(format!("{} more", grouped(rest)));
    }
    match items.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::listed;

    #[test]
    fn a_list_reads_as_english_and_stays_short() {
        let numbers = |count| listed((1..=count).map(|number: u32| number.to_string()));
        assert_eq!([1, 2, 3].map(numbers), ["1", "1 and 2", "1, 2 and 3"]);
        assert_eq!(numbers(80), "1, 2, 3, 4 and 76 more");
    }
}
