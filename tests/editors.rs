//! The editor grammars keep up with the lexer. `.ci/steps/editors` runs them on the sample.

const LEXER: &str = include_str!("../src/lang/syntax/lexer.rs");
const TEXTMATE: &str = include_str!("../editors/vscode/syntaxes/plan.tmLanguage.json");
const VIM: &str = include_str!("../editors/vim/syntax/plan.vim");
const SAMPLE: &str = include_str!("../editors/highlighting.txt");

/// The spellings in the lexer's `keywords { … }` table.
fn keywords() -> Vec<&'static str> {
    let (_, table) = LEXER.rsplit_once("keywords {").expect("the lexer has a table of keywords");
    let (table, _) = table.split_once('}').expect("the table ends");
    let keywords: Vec<_> = table.split('"').skip(1).step_by(2).collect();
    assert!(keywords.contains(&"agent") && keywords.contains(&"R"), "{keywords:?}");
    keywords
}

fn assert_has_every_keyword(place: &str, words: &[&str]) {
    let missing: Vec<_> = keywords().into_iter().filter(|word| !words.contains(word)).collect();
    assert!(missing.is_empty(), "{place} lacks {missing:?}");
}

/// The words of each list in `text` that begins with `open` and ends with `close`.
fn listed<'a>(text: &'a str, open: &str, separator: char, close: char) -> Vec<&'a str> {
    let lists = text.split(open).skip(1).filter_map(|rest| rest.split(close).next());
    lists.flat_map(|list| list.split(separator)).collect()
}

#[test]
fn the_textmate_grammar_has_every_keyword() {
    assert_has_every_keyword("the TextMate grammar", &listed(TEXTMATE, r"\\b(?:", '|', ')'));
}

#[test]
fn the_vim_syntax_has_every_keyword() {
    assert_has_every_keyword("the Vim syntax", &listed(VIM, "s:Words('", ' ', '\''));
}

#[test]
fn the_sample_uses_every_keyword_as_one() {
    let marked = |mark| SAMPLE.lines().filter(move |line| line.starts_with(mark));
    let keep = |(letter, role)| if "dmktc".contains(role) { letter } else { ' ' };
    let lines = marked('>').zip(marked('='));
    let kept: String =
        lines.flat_map(|(text, roles)| text.chars().zip(roles.chars())).map(keep).collect();
    assert_has_every_keyword("editors/highlighting.txt", &kept.split(' ').collect::<Vec<_>>());
}

#[test]
fn the_pictured_plan_passes() {
    let plan = include_str!("../editors/picture.plan");
    let (session, steps) = asimovian::Loader::new().check(plan).unwrap();
    assert!(session.holds() && session.warnings().is_empty());
    assert_eq!(steps.iter().map(|step| step.is_admitted()).collect::<Vec<_>>(), [false, true]);
}
