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
    /// The whole tokens since the last `;`, `{` or `}`, less any square brackets that are closed.
    /// Where those held a list, one `]` stands for it.
    pub words: Vec<&'a str>,
    /// The indexes and parameters that it and the blocks around it have declared.
    pub locals: Vec<&'a str>,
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
        let (mut locals, mut outer_locals) = (Vec::new(), Vec::new());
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
                    "{" => {
                        blocks.push(opened_by(&words, blocks.last().copied()));
                        outer_locals.push(locals.len());
                    }
                    "}" => drop(blocks.pop()),
                    _ => {}
                }
                outer_locals.truncate(blocks.len());
                locals.truncate(outer_locals.last().copied().unwrap_or(0));
                words.clear();
                earlier = 0;
            } else {
                locals.extend(declared_local(&words, word));
                push_word(&mut words, word);
                let is_earlier = token.span.range().start < last_line;
                earlier = if is_earlier { words.len() } else { earlier.min(words.len()) };
                // An item can only stand at the top, so any block that seems open lacks its `}`.
                if let [first, second] = words[..]
                    && ITEMS.contains(&first)
                    && ![":", "["].contains(&second)
                    && (first, blocks.last().map(|it| it.0)) != ("let", Some(BlockKind::Agent))
                {
                    blocks.clear();
                }
            }
        }
        let (place, block_owner) = blocks.pop().unwrap_or((BlockKind::File, Owner::Nobody));
        let owner = subject(&words, place).unwrap_or(block_owner);
        Some(Self { place, owner, words, locals, partial, earlier, block_owner })
    }

    /// The statement that the last line begins, supposing that the one before lacks its `;`.
    pub fn on_last_line(&self) -> Option<Self> {
        let words = Some(self.words[self.earlier..].to_vec()).filter(|it| !it.is_empty())?;
        let owner = subject(&words, self.place).unwrap_or(self.block_owner);
        Some(Self { owner, words, locals: self.locals.clone(), earlier: 0, ..*self })
    }
}

const ITEMS: [&str; 10] = [
    "agent", "fixed", "const", "let", "include", "property", "fairness", "reward", "learn",
    "refuse",
];

fn push_word<'a>(words: &mut Vec<&'a str>, word: &'a str) {
    match words.iter().rposition(|&earlier| word == "]" && earlier == "[") {
        Some(open) => {
            words.truncate(open);
            let is_index = words.last().is_some_and(|&last| is_name(last) && last != "in");
            words.extend((!is_index).then_some(word));
        }
        None => words.push(word),
    }
}

/// The last of `words`, if `next` shows it to be an index or a parameter that is being declared.
fn declared_local<'a>(words: &[&'a str], next: &str) -> Option<&'a str> {
    match (words, next) {
        (&[.., "[" | "," | "for", name], "in") => Some(name),
        (&[.., fold, "(", name], "in") if FOLDS.contains(&fold) => Some(name),
        (&["let", _, "(", .., name], "," | ")") if !words.contains(&"=") => Some(name),
        _ => None,
    }
    .filter(|name| is_name(name))
}

pub const FOLDS: [&str; 4] = ["all", "any", "count", "sum"];

pub fn is_name(word: &str) -> bool {
    word.starts_with(|c| c == '"' || c == '_' || unicode_ident::is_xid_start(c))
}

fn opened_by<'a>(
    words: &[&'a str],
    outer: Option<(BlockKind, Owner<'a>)>,
) -> (BlockKind, Owner<'a>) {
    let (place, owner) = outer.unwrap_or((BlockKind::File, Owner::Nobody));
    match (place, subject(words, place), words) {
        (_, Some(subject), [.., "new", "state", _]) => (BlockKind::AgentState, subject),
        (_, Some(subject), _) => (BlockKind::AddedAction, subject),
        (BlockKind::File, _, &["agent", name] | &["fixed", "agent", name]) => {
            (BlockKind::Agent, Owner::Agent(name))
        }
        (_, _, ["for", ..]) => (place, owner),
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
