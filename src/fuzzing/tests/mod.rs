mod generator;

use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::*;
use generator::{Grammar, PLAN, damage, generate, with_random_layout};

fn sound_texts(grammar: Grammar, count: u64) -> impl Iterator<Item = String> {
    (0..count).map(move |seed| {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        with_random_layout(&generate(grammar, rng), rng)
    })
}

fn damaged_texts(grammar: Grammar, count: u64) -> impl Iterator<Item = String> {
    (0..count).map(move |seed| {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut tokens = generate(grammar, rng);
        damage(&mut tokens, rng);
        with_random_layout(&tokens, rng)
    })
}

fn feed(entry_point: fn(&[u8]), texts: impl IntoIterator<Item = String>) {
    for text in texts {
        let outcome = catch_unwind(AssertUnwindSafe(|| entry_point(text.as_bytes())));
        assert!(outcome.is_ok(), "on this input:\n{text}");
    }
}

#[test]
fn the_parser_takes_every_generated_plan() {
    for text in sound_texts(PLAN, 200) {
        assert_eq!(syntax::parse(ID, Source::new("", &text).text()).diagnostics, [], "{text}");
    }
}

#[test]
fn the_parser_survives_damage() {
    feed(parse, damaged_texts(PLAN, 400));
}

#[test]
fn formatting_keeps_the_tree_and_the_comments_and_is_idempotent() {
    feed(format, sound_texts(PLAN, 400));
}
