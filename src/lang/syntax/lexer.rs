//! Text to lexemes. Whether a keyword is being used as a name is for the grammar to say.

use logos::Logos;

use crate::lang::source::{SourceId, Span};

/// Declares [`Kind`], so that the lexer and [`KEYWORDS`] cannot disagree.
macro_rules! kinds {
    (keywords { $($keyword:ident = $($spelling:tt)|+,)* } others { $($other:tt)* }) => {
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[logos(skip r"[\s\u{200b}\u{2060}\u{feff}]+")]
        pub enum Kind {
            $($(#[token($spelling)])+ $keyword,)*
            $($other)*
        }

        /// Every word that has a meaning of its own somewhere.
        pub const KEYWORDS: &[&str] = &[$($($spelling,)+)*];

        impl Kind {
            pub fn is_keyword(self) -> bool {
                matches!(self, $(Self::$keyword)|*)
            }
        }
    };
}

kinds! {
    keywords {
        Agent = "agent",
        Actions = "actions",
        Initial = "initial",
        Bad = "bad",
        State = "state",
        Allow = "allow",
        On = "on",
        Else = "else",
        Goto = "goto",
        Block = "block",
        Let = "let",
        Property = "property",
        Forbids = "forbids",
        Reward = "reward",
        Learn = "learn",
        Refuse = "refuse",
        Joint = "joint",
        Delete = "delete",
        Specialize = "specialize",
        Add = "add",
        Generalize = "generalize",
        Move = "move",
        Stay = "stay",
        Change = "change",
        Action = "action",
        Without = "without",
        With = "with",
        To = "to",
        In = "in",
        Const = "const",
        Var = "var",
        Bool = "bool",
        For = "for",
        Do = "do",
        Include = "include",
        Fixed = "fixed",
        Fairness = "fairness",
        Within = "within",
        New = "new",
        Is = "is",
        First = "first",
        Possibly = "possibly",
        Deadlock = "deadlock",
        True = "true",
        False = "false",
        Always = "always" | "G",
        Eventually = "eventually" | "F",
        Next = "next" | "X",
        Never = "never",
        Until = "until" | "U",
        Unless = "unless" | "W",
        Release = "R",
    }
    others {
        /// [`Lexer`] carries it on past ASCII, which keeps Unicode's tables out of the automaton.
        #[regex("[A-Za-z_][A-Za-z0-9_]*", priority = 1)]
        Word,
        #[regex(r#""([^"\\]|\\[\s\S])*""#)]
        Quoted,
        #[regex(r"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")]
        Number,
        #[regex(r"//[^\n]*", allow_greedy = true)]
        #[regex(r"/\*([^*]|\*+[^*/])*\*+/")]
        Comment,

        #[token("!")] #[token("¬")] Not,
        #[token("[]")] #[token("□")] Box,
        #[token("<>")] #[token("◇")] Diamond,
        #[token("&")] #[token("&&")] #[token("∧")] And,
        #[token("|")] #[token("||")] #[token("∨")] Or,
        #[token("->")] #[token("→")] Arrow,
        #[token("<->")] #[token("↔")] Iff,
        #[token("~>")] LeadsTo,

        #[token("+")] Plus,
        #[token("-")] Minus,
        #[token("*")] Star,
        #[token("/")] Slash,
        #[token("%")] Percent,
        #[token("==")] Equal,
        #[token("!=")] NotEqual,
        #[token("<")] Less,
        #[token("<=")] AtMost,
        #[token(">")] Greater,
        #[token(">=")] AtLeast,
        #[token("?")] Question,

        #[token("{")] OpenBrace,
        #[token("}")] CloseBrace,
        #[token("(")] OpenParen,
        #[token(")")] CloseParen,
        #[token("[")] OpenBracket,
        #[token("]")] CloseBracket,
        #[token(";")] Semicolon,
        #[token(":")] Colon,
        #[token(",")] Comma,
        #[token(".")] Dot,
        #[token("=")] Equals,
        #[token(":=")] Assign,
        #[token("..")] Through,
        #[token("..<")] Below,

        // The grammar has none of the following. They are told apart for the sake of messages.
        #[token("\"")] UnclosedQuote,
        #[token("/*")] UnclosedComment,
        #[regex(r#"[“”„«][^“”„«»"\n]*[“”»"]|[‘’‚'][^‘’‚'\n]*[‘’']"#)]
        Misquoted,
        #[regex(r"[\u{2010}-\u{2015}\u{2212}]>")]
        DashedArrow,
        #[regex(r"[\u{2010}-\u{2015}\u{2212}]")]
        Dash,
        /// A sign from another language, or any other character.
        #[regex(r"=>|===|<=>|-->|::|\.\.[.=]|/\\|\\/|/=|\\in")]
        Stray,

        /// Never lexed: recovery puts it in place of a formula that it gave up on.
        BrokenFormula,
    }
}

impl Kind {
    /// The kind of the first lexeme of `text`.
    pub fn of(text: &str) -> Self {
        Lexer::new(SourceId::FIRST, text).next().map_or(Self::Stray, |lexeme| lexeme.kind)
    }

    pub fn is_word(self) -> bool {
        self == Self::Word || self.is_keyword()
    }

    /// Whether this is a word that, alone in a formula, is not a name.
    pub fn is_formula_keyword(self) -> bool {
        use Kind::*;
        matches!(self, First | Possibly | Deadlock | True | False)
            || (self.is_keyword() && self.is_operator())
    }

    pub fn is_operator(self) -> bool {
        use Kind::*;
        matches!(self, Not | Always | Box | Eventually | Diamond | Next | Never)
            || self.looseness().is_some()
    }

    /// For an infix operator, how loosely it binds.
    pub fn looseness(self) -> Option<u8> {
        match self {
            Self::Star | Self::Slash | Self::Percent => Some(0),
            Self::Plus | Self::Minus => Some(1),
            Self::Equal | Self::NotEqual => Some(2),
            Self::Less | Self::AtMost | Self::Greater | Self::AtLeast => Some(2),
            Self::Until | Self::Unless | Self::Release => Some(3),
            Self::And => Some(4),
            Self::Or => Some(5),
            Self::Arrow => Some(6),
            Self::Iff => Some(7),
            Self::LeadsTo => Some(8),
            Self::Question => Some(9),
            _ => None,
        }
    }

    pub fn opens(self) -> bool {
        matches!(self, Self::OpenParen | Self::OpenBracket)
    }

    pub fn closes(self) -> bool {
        matches!(self, Self::CloseParen | Self::CloseBracket)
    }

    /// Whether this is the first word of a definition or a step.
    pub fn begins_item(self) -> bool {
        use Kind::*;
        matches!(self, Include | Const | Let | Fixed | Agent | Property | Fairness | Reward)
            || matches!(self, Learn | Refuse)
    }

    /// A file is a series of *statements*, each of which runs to the next `;`, `{` or `}`.
    pub fn ends_statement(self) -> bool {
        matches!(self, Self::Semicolon | Self::OpenBrace | Self::CloseBrace)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme {
    pub kind: Kind,
    pub span: Span,
}

/// Yields every lexeme, with the comments, and never fails.
#[derive(Clone)]
pub struct Lexer<'text> {
    source: SourceId,
    inner: logos::Lexer<'text, Kind>,
}

impl<'text> Lexer<'text> {
    pub fn new(source: SourceId, text: &'text str) -> Self {
        Self { source, inner: Kind::lexer(text) }
    }

    /// Starts again from `offset`.
    pub fn seek(&mut self, offset: usize) {
        self.inner = Kind::lexer(self.inner.source());
        self.inner.bump(offset);
    }

    pub fn without_comments(self) -> impl Iterator<Item = Lexeme> + Clone {
        self.filter(|lexeme| lexeme.kind != Kind::Comment)
    }

    /// Takes in the rest of a word, and tells whether there was any.
    #[cold]
    fn finish_word(&mut self) -> bool {
        let rest = self.inner.remainder();
        let length = rest.find(|c| !unicode_ident::is_xid_continue(c)).unwrap_or(rest.len());
        self.inner.bump(length);
        length > 0
    }

    /// Makes a word or a stray character of text that no pattern matched.
    #[cold]
    fn unmatched(&mut self) -> Kind {
        let start = self.inner.span().start;
        let first = self.inner.slice().chars().next().unwrap_or_default();
        self.seek(start + first.len_utf8());
        if unicode_ident::is_xid_start(first) {
            self.finish_word();
            return Kind::Word;
        }
        Kind::Stray
    }
}

impl Iterator for Lexer<'_> {
    type Item = Lexeme;

    #[inline]
    fn next(&mut self) -> Option<Lexeme> {
        let matched = self.inner.next()?;
        let std::ops::Range { start, end } = self.inner.span();
        let beyond_ascii = self.inner.source().as_bytes().get(end).is_some_and(|b| !b.is_ascii());
        let kind = match matched {
            Ok(kind) if beyond_ascii && kind.is_word() && self.finish_word() => Kind::Word,
            Ok(Kind::UnclosedComment) => {
                self.inner.bump(self.inner.remainder().len());
                Kind::UnclosedComment
            }
            Ok(kind) => kind,
            Err(()) => self.unmatched(),
        };
        Some(Lexeme { kind, span: Span::new(self.source, start..self.inner.span().end) })
    }
}
