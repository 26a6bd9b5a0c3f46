//! Guessing what a misspelt name was meant to be.

/// Edit distance is quadratic, and nobody types a name this long.
const LONGEST_TYPED_NAME: usize = 128;

/// The candidate that differs from `written` only in case, or else the first of the nearest, if
/// it is near enough to be a slip: one edit for every three characters.
pub fn did_you_mean<'a>(
    written: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let lowered = written.to_lowercase();
    let length = lowered.chars().count();
    if length > LONGEST_TYPED_NAME {
        return None;
    }
    let allowed = (length + 1) / 3;
    candidates
        .into_iter()
        .filter(|&candidate| candidate != written)
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (strsim::osa_distance(&lowered, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::did_you_mean;

    #[test]
    fn case_comes_before_distance() {
        assert_eq!(did_you_mean("pausing", ["pausin", "PAUSING"]), Some("PAUSING"));
        assert_eq!(did_you_mean("f", ["g", "F"]), Some("F"));
    }

    #[test]
    fn only_a_slip_is_corrected() {
        assert_eq!(did_you_mean("recieve", ["deliver", "receive"]), Some("receive"));
        assert_eq!(did_you_mean("collect", ["deliver", "receive"]), None);
        assert_eq!(did_you_mean("a", ["a", "b"]), None);
    }
}
