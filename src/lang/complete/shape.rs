//! The shapes of statements, and what each lets follow some words.

use super::statement::{BlockKind, is_name};

pub enum Expected<'a> {
    Keyword(&'static str),
    /// An agent that has states, or `joint`.
    Subject,
    /// A state of the statement's owner, and its place if it is in a tuple.
    State {
        place: Option<usize>,
    },
    /// An action of the statement's owner.
    Action,
    StateOf(&'a str),
    ActionOf(&'a str),
    /// The start of an atom.
    Operand,
}

// In a shape, a word in capitals stands for a part of that kind, and any other for itself. A GUARD
// speaks of actions, a CONDITION also of states, and a FORMULA also of time.
const ITEMS: &[&str] = &[
    "agent NAME",
    "let NAME = FORMULA",
    "property NAME : FORMULA",
    "property NAME : first FORMULA",
    "property NAME : possibly FORMULA",
    "property NAME : never deadlock",
    "property NAME forbids",
    "reward CONDITION",
    "learn EDIT",
    "refuse EDIT",
];
const OPERATORS: &[&str] = &[
    "delete STATE -> STATE",
    "specialize STATE -> STATE without GUARD",
    "add STATE -> STATE on GUARD",
    "generalize STATE -> STATE with GUARD",
    "move STATE -> STATE to STATE on GUARD",
    "stay STATE -> STATE on GUARD",
    "change STATE on GUARD goto STATE",
    "change STATE on GUARD block",
    "delete action ACTION in STATE",
    "add action ACTION in STATE",
];
const RULES: &[&str] = &["on GUARD goto STATE", "on GUARD block", "else goto STATE", "else block"];
const AUTOMATON_RULES: &[&str] =
    &["on CONDITION goto STATE", "on CONDITION block", "else goto STATE", "else block"];

const PREFIX_WORDS: [&str; 4] = ["always", "eventually", "next", "never"];
const PREFIX_SIGNS: [&str; 10] = ["(", "!", "¬", "G", "[]", "□", "F", "<>", "◇", "X"];
const INFIX_WORDS: [&str; 2] = ["until", "unless"];
const INFIX_SIGNS: [&str; 14] =
    ["&", "&&", "∧", "|", "||", "∨", "->", "→", "<->", "↔", "~>", "U", "W", "R"];

pub fn expected<'a>(place: BlockKind, words: &[&'a str]) -> Vec<Expected<'a>> {
    let shapes: &[&[&str]] = match place {
        BlockKind::File => &[ITEMS],
        BlockKind::Agent => &[&["actions", "initial state", "state"]],
        BlockKind::Automaton => &[&["initial state", "initial bad state", "bad state", "state"]],
        BlockKind::AgentState => &[&["allow ACTIONS"], RULES],
        BlockKind::AutomatonState => &[AUTOMATON_RULES],
        BlockKind::Step => &[&["EDIT"]],
        BlockKind::AddedAction => &[RULES],
    };
    let mut found = Vec::new();
    for shape in shapes.concat() {
        Reader { words, found: &mut found }.follow(shape);
    }
    found
}

/// Reads words by a shape. Each method returns `None` if the words do not fit, or if they ran out,
/// in which case it has noted what may come next.
struct Reader<'r, 'a> {
    words: &'r [&'a str],
    found: &'r mut Vec<Expected<'a>>,
}

impl<'a> Reader<'_, 'a> {
    fn follow(mut self, shape: &'static str) {
        shape.split(' ').try_for_each(|part| self.part(part));
    }

    fn part(&mut self, part: &'static str) -> Option<()> {
        match part {
            "NAME" => self.next([]).map(drop),
            "STATE" => self.state(),
            "ACTION" => {
                let first = self.next([Expected::Action])?;
                if self.skip(&["."]) {
                    self.next([Expected::ActionOf(first)]).map(drop)
                } else {
                    Some(())
                }
            }
            "ACTIONS" => loop {
                self.next([Expected::Action])?;
                self.part(",")?;
            },
            "GUARD" | "CONDITION" | "FORMULA" => self.formula(part != "GUARD", part == "FORMULA"),
            "EDIT" => {
                self.next([Expected::Subject])?;
                self.part(":")?;
                for shape in OPERATORS {
                    Reader { words: self.words, found: self.found }.follow(shape);
                }
                None
            }
            _ => {
                let word = self.next(is_name(part).then_some(Expected::Keyword(part)))?;
                (word == part || (word, part) == ("→", "->")).then_some(())
            }
        }
    }

    fn state(&mut self) -> Option<()> {
        if self.next([Expected::State { place: None }])? != "(" {
            return Some(());
        }
        for place in 0.. {
            self.next([Expected::State { place: Some(place) }])?;
            if !self.skip(&[","]) {
                break;
            }
        }
        self.part(")")
    }

    fn formula(&mut self, has_states: bool, has_time: bool) -> Option<()> {
        let keywords = |words: &'static [&'static str], wanted: bool| {
            words.iter().filter(move |_| wanted).map(|word| Expected::Keyword(word))
        };
        loop {
            let starts =
                keywords(&PREFIX_WORDS, has_time).chain(keywords(&["true", "false"], true));
            let word = self.next([Expected::Operand].into_iter().chain(starts))?;
            if self.skip(&["."]) {
                self.next([Expected::ActionOf(word)])?;
            } else if self.skip(&["is"]) {
                self.next([Expected::StateOf(word)])?;
            } else if PREFIX_WORDS.contains(&word) || PREFIX_SIGNS.contains(&word) {
                continue;
            } else {
                self.found.extend(keywords(&["is"], has_states && self.words.is_empty()));
            }
            while self.skip(&[")"]) {}
            self.found.extend(keywords(&INFIX_WORDS, has_time && self.words.is_empty()));
            if !self.skip(&INFIX_WORDS) && !self.skip(&INFIX_SIGNS) {
                return Some(());
            }
        }
    }

    /// Takes the next word. If there is none, `expected` may come next.
    fn next(&mut self, expected: impl IntoIterator<Item = Expected<'a>>) -> Option<&'a str> {
        let word = self.words.split_off_first().copied();
        if word.is_none() {
            self.found.extend(expected);
        }
        word
    }

    /// Takes the next word if it is one of `wanted`.
    fn skip(&mut self, wanted: &[&str]) -> bool {
        self.words.first().is_some_and(|word| wanted.contains(word)) && self.next([]).is_some()
    }
}
