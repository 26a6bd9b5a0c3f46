//! The statement that a text ends in, and the blocks that are open around it.

use crate::lang::source::SourceId;
use crate::lang::syntax::{self, File, Role};

/// What kind of statement may begin here.
#[derive(Clone, Copy, PartialEq)]
pub enum BlockKind {
    File,
    Agent,
    Automaton,
    AgentState,
    AutomatonState,
    Step,
    AddedAction,
}

/// Whose states and actions are meant.
#[derive(Clone, Copy)]
pub enum Owner<'a> {
    /// By its name as written.
    Agent(&'a str),
    Joint,
    Nobody,
}

pub struct Statement<'a> {
    pub place: BlockKind,
    pub owner: Owner<'a>,
    /// The whole tokens since the last `;`, `{` or `}`.
    pub words: Vec<&'a str>,
    /// Where the word at the end of the text begins, if there is one; else the end.
    pub partial: usize,
    /// How many of the words stand on earlier lines than the last.
    earlier: usize,
    block_owner: Owner<'a>,
}

impl<'a> Statement<'a> {
    /// `None` if `text` ends within a comment.
    pub fn ending(text: &'a str) -> Option<Self> {
        let tokens = syntax::tokens(SourceId::FIRST, text, &File::default());
        let (mut blocks, mut words, mut partial) = (Vec::new(), Vec::new(), text.len());
        let (last_line, mut earlier) = (text.rfind('\n').unwrap_or(0), 0);
        for token in tokens {
            let (word, is_last) = (&text[token.span.range()], token.span.range().end == text.len());
            let is_open_quote = word == "\"" && !text[token.span.range().end..].contains('\n');
            if token.role == Role::Comment {
                let is_open =
                    if word.starts_with("//") { is_last } else { !word[2..].ends_with("*/") };
                if is_open {
                    return None;
                }
            } else if is_open_quote || (is_last && is_name(word)) {
                partial = token.span.range().start;
                break;
            } else if matches!(word, ";" | "{" | "}") {
                match word {
                    "{" => blocks.push(opened_by(&words, blocks.last().copied())),
                    "}" => drop(blocks.pop()),
                    _ => {}
                }
                words.clear();
                earlier = 0;
            } else {
                words.push(word);
                earlier += usize::from(token.span.range().start < last_line);
                // An item can only stand at the top, so any block that seems open lacks its `}`.
                if let [first, second] = words[..]
                    && ITEMS.contains(&first)
                    && second != ":"
                {
                    blocks.clear();
                }
            }
        }
        let (place, block_owner) = blocks.pop().unwrap_or((BlockKind::File, Owner::Nobody));
        let owner = subject(&words, place).unwrap_or(block_owner);
        Some(Self { place, owner, words, partial, earlier, block_owner })
    }

    /// The statement that the last line begins, supposing that the one before lacks its `;`.
    pub fn on_last_line(&self) -> Option<Self> {
        let words = Some(self.words[self.earlier..].to_vec()).filter(|it| !it.is_empty())?;
        let owner = subject(&words, self.place).unwrap_or(self.block_owner);
        Some(Self { owner, words, earlier: 0, ..*self })
    }
}

const ITEMS: [&str; 6] = ["agent", "let", "property", "reward", "learn", "refuse"];

pub fn is_name(word: &str) -> bool {
    word.starts_with(|c| c == '"' || c == '_' || unicode_ident::is_xid_start(c))
}

fn opened_by<'a>(
    words: &[&'a str],
    outer: Option<(BlockKind, Owner<'a>)>,
) -> (BlockKind, Owner<'a>) {
    let (place, owner) = outer.unwrap_or((BlockKind::File, Owner::Nobody));
    match (place, subject(words, place), words) {
        (_, Some(subject), _) => (BlockKind::AddedAction, subject),
        (BlockKind::File, _, &["agent", name]) => (BlockKind::Agent, Owner::Agent(name)),
        (BlockKind::File, _, ["property", ..]) => (BlockKind::Automaton, Owner::Nobody),
        (BlockKind::File | BlockKind::Step, ..) => (BlockKind::Step, Owner::Nobody),
        (BlockKind::Automaton | BlockKind::AutomatonState, ..) => {
            (BlockKind::AutomatonState, owner)
        }
        _ => (BlockKind::AgentState, owner),
    }
}

/// Whose plan `words` edit, if they are an edit.
fn subject<'a>(words: &[&'a str], place: BlockKind) -> Option<Owner<'a>> {
    match (place, words) {
        (BlockKind::File, &["learn" | "refuse", name, ":", ..])
        | (BlockKind::Step, &[name, ":", ..]) => {
            Some(if name == "joint" { Owner::Joint } else { Owner::Agent(name) })
        }
        _ => None,
    }
}
