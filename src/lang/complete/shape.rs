//! The shapes of statements, and what each lets follow some words.

use super::statement::{BlockKind, FOLDS, is_name};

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
    /// A variable of the statement's owner.
    Variable,
    StateOf(&'a str),
    MemberOf(&'a str),
    /// The start of an atom.
    Operand,
}

// In a shape, a word in capitals stands for a part of that kind, and any other for itself. A VALUE
// speaks of one step, and a FORMULA also of time.
const ITEMS: &[&str] = &[
    "agent NAME",
    "fixed agent NAME",
    "const NAME = VALUE",
    LET,
    "include",
    "property NAME : FORMULA within VALUE",
    "property NAME : first FORMULA",
    "property NAME : possibly FORMULA",
    "property NAME : always possibly VALUE",
    "property NAME : never deadlock",
    "property NAME forbids",
    "fairness NAME : FORMULA",
    "reward VALUE",
    "learn EDIT",
    "refuse EDIT",
];
const MEMBERS: &[&str] = &[
    "actions",
    "var NAME : VALUE",
    "var NAME : bool = VALUE",
    LET,
    "initial state",
    "initial ( VALUE state",
    "state",
];
const LET: &str = "let NAME PARAMETERS = FORMULA";
const FOR: &str = "for BINDERS";
const OPERATORS: &[&str] = &[
    "delete STATE -> STATE",
    "specialize STATE -> STATE without VALUE",
    "add STATE -> STATE on VALUE do ASSIGNMENTS",
    "generalize STATE -> STATE with VALUE do ASSIGNMENTS",
    "move STATE -> STATE to STATE on VALUE",
    "stay STATE -> STATE on VALUE",
    "change STATE on VALUE EFFECT",
    "delete action ACTION in STATE",
    "add action ACTION in STATE",
    "new state",
];
const RULES: &[&str] = &["on VALUE EFFECT", "else EFFECT", FOR];
const EFFECTS: &[&str] = &["goto STATE do ASSIGNMENTS", "do ASSIGNMENTS", "block"];
const AUTOMATON_RULES: &[&str] =
    &["on VALUE goto STATE", "on VALUE block", "else goto STATE", "else block", FOR];

const FUNCTIONS: [&str; 4] = ["min", "max", "abs", "len"];
const PREFIX_WORDS: [&str; 4] = ["always", "eventually", "next", "never"];
const PREFIX_SIGNS: [&str; 10] = ["!", "¬", "-", "G", "[]", "□", "F", "<>", "◇", "X"];
const INFIX_WORDS: [&str; 2] = ["until", "unless"];
const INFIX_SIGNS: &str =
    "& && ∧ | || ∨ -> → <-> ↔ ~> U W R + - * / % == != < <= > >= in .. ..< ? : =";

pub fn expected<'a>(place: BlockKind, words: &[&'a str]) -> Vec<Expected<'a>> {
    // Within square brackets the rest of the statement makes no difference.
    let open = words.iter().rposition(|&word| word == "[");
    let words = &words[open.map_or(0, |open| open + 1)..];
    let shapes: &[&[&str]] = match place {
        _ if open.is_some() => &[&["VALUES"]],
        BlockKind::File => &[ITEMS],
        BlockKind::Agent => &[MEMBERS],
        BlockKind::Automaton => &[&["initial state", "initial bad state", "bad state", "state"]],
        BlockKind::AgentState => &[&["allow ACTIONS"], RULES],
        BlockKind::AutomatonState => &[AUTOMATON_RULES],
        BlockKind::Step => &[&["EDIT", FOR]],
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
                    self.next([Expected::MemberOf(first)]).map(drop)
                } else {
                    Some(())
                }
            }
            "ACTIONS" => self.list(&["ACTION"]),
            "VALUE" | "FORMULA" => self.formula(part == "FORMULA"),
            "VALUES" => self.list(&["VALUE"]),
            "BINDERS" => self.list(&["NAME", "in", "VALUE"]),
            "ASSIGNMENTS" => self.list(&["VARIABLE", ":=", "VALUE"]),
            "VARIABLE" => self.next([Expected::Variable]).map(drop),
            "PARAMETERS" => {
                let has_some = self.skip(&["("]);
                while has_some && self.next([])? != ")" {}
                Some(())
            }
            "EFFECT" => self.any_of(EFFECTS),
            "EDIT" => {
                self.next([Expected::Subject])?;
                self.part(":")?;
                self.any_of(OPERATORS)
            }
            _ => {
                let word = self.next(is_name(part).then_some(Expected::Keyword(part)))?;
                (word == part || (word, part) == ("→", "->")).then_some(())
            }
        }
    }

    /// A list ends its statement, as does a choice.
    fn list(&mut self, parts: &[&'static str]) -> Option<()> {
        loop {
            parts.iter().chain(&[","]).try_for_each(|part| self.part(part))?;
        }
    }

    fn any_of(&mut self, shapes: &[&'static str]) -> Option<()> {
        for shape in shapes {
            Reader { words: self.words, found: self.found }.follow(shape);
        }
        None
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

    fn formula(&mut self, has_time: bool) -> Option<()> {
        let keywords = |words: &'static [&'static str], wanted: bool| {
            words.iter().filter(move |_| wanted).map(|word| Expected::Keyword(word))
        };
        let mut depth = 0;
        loop {
            let always = [&["true", "false"][..], &FOLDS, &FUNCTIONS].map(|it| keywords(it, true));
            let starts = keywords(&PREFIX_WORDS, has_time).chain(always.into_iter().flatten());
            let word = self.next([Expected::Operand].into_iter().chain(starts))?;
            if self.skip(&["."]) {
                self.next([Expected::MemberOf(word)])?;
            } else if self.skip(&["is"]) {
                self.next([Expected::StateOf(word)])?;
            } else if self.is_prefix(word) {
                continue;
            } else if word == "(" || self.skip(&["("]) {
                depth += 1;
                continue;
            } else {
                self.found.extend(keywords(&["is"], is_name(word) && self.words.is_empty()));
            }
            while self.skip(&[")"]) {
                depth -= 1;
            }
            self.found.extend(keywords(&INFIX_WORDS, has_time && self.words.is_empty()));
            self.found.extend(keywords(&["in"], self.words.is_empty()));
            let signs: Vec<_> = INFIX_SIGNS.split(' ').chain((depth > 0).then_some(",")).collect();
            if !self.skip(&INFIX_WORDS) && !self.skip(&signs) {
                return Some(());
            }
        }
    }

    /// `F` is also a name, as in `F[0] == 1`, whose index is not among the words.
    fn is_prefix(&self, word: &str) -> bool {
        let is_infix = |next: &&str| {
            *next != "-" && !is_name(next) && INFIX_SIGNS.split(' ').any(|it| it == *next)
        };
        (PREFIX_WORDS.contains(&word) || PREFIX_SIGNS.contains(&word))
            && !self.words.first().is_some_and(is_infix)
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
