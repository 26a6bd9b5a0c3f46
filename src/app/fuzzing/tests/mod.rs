mod generator;

use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::formats::import::{Hints, read};
use crate::lang::syntax;
use crate::session::Document;
use generator::{
    FAMILIES, GRAPH, Grammar, PLAN, REQUESTS, damage, generate, in_lines, with_random_layout,
};

type Layout = fn(&[&str], &mut ChaCha8Rng) -> String;

/// `count` texts of the grammar, and the same with damage.
fn texts(grammar: Grammar, layout: Layout, count: u64) -> (Vec<String>, Vec<String>) {
    let pair = |seed| {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut tokens = generate(grammar, rng);
        let sound = layout(&tokens, rng);
        damage(&mut tokens, rng);
        (sound, layout(&tokens, rng))
    };
    (0..count).map(pair).unzip()
}

fn feed<'a>(entry_point: fn(&[u8]), texts: impl IntoIterator<Item = &'a String>) {
    for text in texts {
        let outcome = catch_unwind(AssertUnwindSafe(|| entry_point(text.as_bytes())));
        assert!(outcome.is_ok(), "on this input:\n{text}");
    }
}

/// A generator whose texts are nearly all turned away at the door would test little.
fn assert_a_quarter_pass(texts: &[String], passes: impl Fn(Source) -> bool) {
    let passed = texts.iter().filter(|&text| passes(Source::new("input", text))).count();
    assert!(passed * 4 >= texts.len(), "only {passed} of {}", texts.len());
}

#[test]
fn the_parser_takes_every_generated_plan_and_survives_damage() {
    let (sound, damaged) = texts(PLAN, with_random_layout, 300);
    for text in sound {
        assert_eq!(syntax::parse(ID, Source::new("", &text).text()).diagnostics, [], "{text}");
    }
    feed(parse, &damaged);
}

#[test]
fn formatting_keeps_the_tree_and_the_comments_and_is_idempotent() {
    feed(format, &texts(PLAN, with_random_layout, 300).0);
}

#[test]
fn lowering_survives_any_plan() {
    let (sound, damaged) = texts(PLAN, with_random_layout, 150);
    assert_a_quarter_pass(&sound, |source| Document::read(source).is_ok());
    feed(lower, sound.iter().chain(&damaged));
}

#[test]
fn every_stage_survives_any_plan_with_families() {
    let (sound, damaged) = texts(FAMILIES, with_random_layout, 100);
    assert_a_quarter_pass(&sound, |source| Document::read(source).is_ok());
    feed(format, &sound);
    feed(parse, &damaged);
    feed(lower, sound.iter().chain(&damaged));
}

#[test]
fn the_dot_reader_survives_any_graph() {
    let (sound, damaged) = texts(GRAPH, with_random_layout, 300);
    assert_a_quarter_pass(&sound, |source| read(ID, &source, &Hints::default()).0.is_some());
    feed(import, sound.iter().chain(&damaged));
}

#[test]
fn serve_survives_any_request() {
    let (sound, damaged) = texts(REQUESTS, in_lines, 50);
    feed(serve, sound.iter().chain(&damaged));
}

#[test]
fn the_log_readers_survive_the_loss_of_any_byte() {
    let seeds = [
        include_str!("../../../../fuzz/seeds/log/run.csv"),
        include_str!("../../../../fuzz/seeds/log/run.jsonl"),
    ];
    for bytes in seeds.map(str::as_bytes) {
        (0..bytes.len()).for_each(|lost| log(&[&bytes[..lost], &bytes[lost + 1..]].concat()));
    }
}
