//! The grammar of DOT. Open subgraphs are kept on a stack, so nesting costs no recursion.

use std::ops::Range;

use logos::{Lexer, Logos};
use rustc_hash::FxHashMap;

use super::lexer::{Fault, Token, unquote};
use super::{Attribute, Attributes, Edge, Graph, MAX_TRANSITIONS, Node, Text};
use crate::formats::import::codes;
use crate::formats::import::name::name;
use crate::lang::diagnostic::Diagnostic;
use crate::lang::source::{SourceId, Span};

type Parse<T = ()> = Result<T, Box<Diagnostic>>;

/// Reads one directed graph, up to the first error.
pub fn parse(source: SourceId, text: &str) -> Parse<Graph> {
    let start = Span::new(source, 0..0);
    let mut parser = Parser {
        lexer: Token::lexer(text),
        token: Token::End,
        span: start,
        previous: start,
        graph: Graph::default(),
        mentions: Vec::new(),
        subgraphs: Vec::new(),
        named: FxHashMap::default(),
        keyed: FxHashMap::default(),
        written_edges: 0,
        expanded: 0,
    };
    parser.advance()?;
    parser.file()?;
    Ok(parser.graph)
}

struct Parser<'a> {
    lexer: Lexer<'a, Token>,
    /// The token looked at, its span, and the span of the one before.
    token: Token,
    span: Span,
    previous: Span,
    graph: Graph,
    /// Each mention of a node, in order. What a pair of braces holds is a stretch of this.
    mentions: Vec<usize>,
    /// The graph itself, and then each subgraph.
    subgraphs: Vec<Subgraph>,
    /// A name opens the same subgraph again within the same parent.
    named: FxHashMap<(usize, String), usize>,
    /// A `key` names the same edge again between the same nodes.
    keyed: FxHashMap<(usize, usize, String), usize>,
    /// With those that a key merges.
    written_edges: usize,
    /// How many mentions have been read back as the ends of edges.
    expanded: usize,
}

#[derive(Clone, Copy, Default)]
struct Defaults {
    node: Attributes,
    edge: Attributes,
}

#[derive(Default)]
struct Subgraph {
    /// Only those set within it.
    defaults: Defaults,
    mentions: Vec<Range<usize>>,
}

/// A pair of braces that is still open.
struct Scope {
    subgraph: usize,
    brace: Span,
    defaults: Defaults,
    first_mention: usize,
    /// The ends so far of the statement being read, and where it began.
    chain: Vec<End>,
    statement: Span,
}

/// What stands on one side of an arrow.
enum End {
    Nodes(Range<usize>),
    Subgraph(usize),
}

impl Parser<'_> {
    fn file(&mut self) -> Parse {
        self.graph.strict = self.eat(Token::Strict)?.then_some(self.previous);
        if self.token == Token::Graph {
            let error = Diagnostic::error(&codes::NOT_A_MACHINE, "the graph is undirected");
            let help = "a machine is a `digraph`, with `->` for its edges";
            return Err(error.primary(self.span, "").help(help).into());
        }
        self.expect(Token::Digraph, "`digraph`")?;
        self.graph.name = self.optional_id()?.map(|name| name.text).unwrap_or_default();
        self.subgraphs.push(Subgraph::default());
        let mut scope = self.open(0, Defaults::default())?;
        let mut enclosing = Vec::new();
        loop {
            let end = match self.token {
                Token::CloseBrace if scope.chain.is_empty() => {
                    self.advance()?;
                    let Some(parent) = enclosing.pop() else { return self.end_of_file() };
                    let closed = std::mem::replace(&mut scope, parent);
                    let mentions = closed.first_mention..self.mentions.len();
                    if !mentions.is_empty() {
                        self.subgraphs[closed.subgraph].mentions.push(mentions);
                    }
                    End::Subgraph(closed.subgraph)
                }
                Token::Subgraph | Token::OpenBrace => {
                    self.begin_statement(&mut scope);
                    let inner = self.subgraph(&scope)?;
                    enclosing.push(std::mem::replace(&mut scope, inner));
                    continue;
                }
                _ => match self.nodes_or_setting(&mut scope)? {
                    Some(nodes) => nodes,
                    None => continue,
                },
            };
            scope.chain.push(end);
            if !self.eat(Token::Arrow)? {
                self.finish_statement(&mut scope)?;
            }
        }
    }

    fn end_of_file(&mut self) -> Parse {
        while self.eat(Token::Semicolon)? {}
        match self.token {
            Token::End => Ok(()),
            Token::Strict | Token::Graph | Token::Digraph => {
                let error = Diagnostic::error(&codes::NOT_A_MACHINE, "the file has a second graph");
                Err(error.primary(self.span, "").help("give each machine its own file").into())
            }
            _ => Err(self.unexpected("the end of the file").into()),
        }
    }

    fn begin_statement(&self, scope: &mut Scope) {
        if scope.chain.is_empty() {
            scope.statement = self.span;
        }
    }

    fn subgraph(&mut self, parent: &Scope) -> Parse<Scope> {
        let fresh = self.subgraphs.len();
        let name = if self.eat(Token::Subgraph)? { self.optional_id()? } else { None };
        let subgraph = name
            .map_or(fresh, |name| *self.named.entry((parent.subgraph, name.text)).or_insert(fresh));
        if subgraph == fresh {
            self.subgraphs.push(Subgraph::default());
        }
        self.open(subgraph, parent.defaults)
    }

    fn open(&mut self, subgraph: usize, mut defaults: Defaults) -> Parse<Scope> {
        let brace = self.span;
        self.expect(Token::OpenBrace, "`{`")?;
        defaults.node.overlay(&self.subgraphs[subgraph].defaults.node);
        defaults.edge.overlay(&self.subgraphs[subgraph].defaults.edge);
        let first_mention = self.mentions.len();
        Ok(Scope { subgraph, brace, defaults, first_mention, chain: Vec::new(), statement: brace })
    }

    /// Reads a list of nodes, or else a whole statement that has none.
    fn nodes_or_setting(&mut self, scope: &mut Scope) -> Parse<Option<End>> {
        self.begin_statement(scope);
        let begins = scope.chain.is_empty();
        match self.token {
            Token::Semicolon | Token::Comma if begins => self.advance()?,
            Token::Graph | Token::Node | Token::Edge if begins => self.defaults(scope)?,
            Token::End if begins => {
                let error = self.unexpected("`}`").secondary(scope.brace, "this is never closed");
                return Err(error.into());
            }
            _ => {
                let id = self.id(if begins { "a statement" } else { "a node" })?;
                if !(begins && self.eat(Token::Equals)?) {
                    return self.nodes(id, scope).map(Some);
                }
                let value = self.id("a value")?;
                if scope.subgraph == 0 && id.text == "label" {
                    self.graph.label = Some(value);
                }
            }
        }
        Ok(None)
    }

    fn defaults(&mut self, scope: &mut Scope) -> Parse {
        let keyword = self.token;
        self.advance()?;
        if self.token != Token::OpenBracket {
            let help = "`graph`, `node` and `edge` are names only in quotes";
            return Err(self.unexpected("`[`").help(help).into());
        }
        let attributes = self.attributes()?;
        for defaults in [&mut scope.defaults, &mut self.subgraphs[scope.subgraph].defaults] {
            match keyword {
                Token::Node => defaults.node.overlay(&attributes),
                Token::Edge => defaults.edge.overlay(&attributes),
                _ => {}
            }
        }
        Ok(())
    }

    fn nodes(&mut self, first: Text, scope: &Scope) -> Parse<End> {
        let first_mention = self.mentions.len();
        let mut next = Some(first);
        while let Some(id) = next {
            let entry = self.graph.nodes.entry(name(&id.text, id.span)?);
            self.mentions.push(entry.index());
            entry.or_insert(Node { span: id.span, attributes: scope.defaults.node });
            while self.eat(Token::Colon)? {
                self.id("a port")?;
            }
            next = if self.eat(Token::Comma)? { self.optional_id()? } else { None };
        }
        Ok(End::Nodes(first_mention..self.mentions.len()))
    }

    fn finish_statement(&mut self, scope: &mut Scope) -> Parse {
        if self.token == Token::Line {
            return Err(self.unexpected("`->`").help("a machine's edges have a direction").into());
        }
        let written = self.attributes()?;
        let span = scope.statement.to(self.previous);
        if let [End::Nodes(mentions)] = &scope.chain[..] {
            for &node in &self.mentions[mentions.clone()] {
                self.graph.nodes[node].attributes.overlay(&written);
            }
        }
        let mut attributes = scope.defaults.edge;
        attributes.overlay(&written);
        self.graph.edge_attributes.push(attributes);
        let attributes = self.graph.edge_attributes.len() - 1;
        for ends in scope.chain.windows(2) {
            let (tails, heads) = (self.members(&ends[0], span)?, self.members(&ends[1], span)?);
            if tails.len().saturating_mul(heads.len()) > MAX_TRANSITIONS - self.written_edges {
                return Err(super::too_many_transitions(span).into());
            }
            self.written_edges += tails.len() * heads.len();
            for from in tails {
                heads
                    .iter()
                    .for_each(|&to| self.add(Edge { from, to, span, attributes }, &written));
            }
        }
        scope.chain.clear();
        Ok(())
    }

    /// Adds `edge`, or gives what is `written` to the earlier edge that has its key.
    fn add(&mut self, edge: Edge, written: &Attributes) {
        let fresh = self.graph.edges.len();
        let place = self.graph.value(written, Attribute::Key).map_or(fresh, |key| {
            *self.keyed.entry((edge.from, edge.to, key.text.clone())).or_insert(fresh)
        });
        let Graph { edges, edge_attributes, .. } = &mut self.graph;
        match edges.get_mut(place) {
            None => edges.push(edge),
            Some(earlier) => {
                let mut attributes = edge_attributes[earlier.attributes];
                attributes.overlay(written);
                *earlier = Edge { attributes: edge_attributes.len(), ..edge };
                edge_attributes.push(attributes);
            }
        }
    }

    fn members(&mut self, end: &End, statement: Span) -> Parse<Vec<usize>> {
        let stretches = match end {
            End::Nodes(mentions) => return Ok(self.mentions[mentions.clone()].to_vec()),
            End::Subgraph(subgraph) => &self.subgraphs[*subgraph].mentions,
        };
        let mut nodes: Vec<usize> =
            stretches.iter().flat_map(|stretch| &self.mentions[stretch.clone()]).copied().collect();
        // Subgraphs that nest, or open again, can name the same few nodes without end.
        self.expanded += nodes.len();
        if self.expanded > 8 * MAX_TRANSITIONS {
            return Err(super::too_many_transitions(statement).into());
        }
        nodes.sort_unstable();
        nodes.dedup();
        Ok(nodes)
    }

    fn attributes(&mut self) -> Parse<Attributes> {
        let mut attributes = Attributes::default();
        while self.eat(Token::OpenBracket)? {
            while !self.eat(Token::CloseBracket)? {
                let name = self.id("an attribute or `]`")?;
                self.expect(Token::Equals, "`=`")?;
                let value = self.id("a value")?;
                if let Some(known) = Attribute::NAMES.iter().position(|&known| known == name.text) {
                    attributes.0[known] = Some(self.graph.values.len() as u32);
                    self.graph.values.push(value);
                }
                while self.eat(Token::Comma)? || self.eat(Token::Semicolon)? {}
            }
        }
        Ok(attributes)
    }

    fn id(&mut self, wanted: &str) -> Parse<Text> {
        self.optional_id()?.ok_or_else(|| self.unexpected(wanted).into())
    }

    fn optional_id(&mut self) -> Parse<Option<Text>> {
        let (token, first, written) = (self.token, self.span, self.lexer.slice());
        let mut text = String::new();
        match token {
            Token::Word => text.push_str(written),
            Token::Html => text.push_str(&written[1..written.len() - 1]),
            Token::Quoted => unquote(written, &mut text),
            _ => return Ok(None),
        }
        self.advance()?;
        while token == Token::Quoted && self.eat(Token::Plus)? {
            let written = self.lexer.slice();
            self.expect(Token::Quoted, "a quoted string")?;
            unquote(written, &mut text);
        }
        Ok(Some(Text { text, is_html: token == Token::Html, span: first.to(self.previous) }))
    }

    fn eat(&mut self, token: Token) -> Parse<bool> {
        let found = self.token == token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn expect(&mut self, token: Token, wanted: &str) -> Parse {
        if self.eat(token)? { Ok(()) } else { Err(self.unexpected(wanted).into()) }
    }

    fn advance(&mut self) -> Parse {
        self.previous = self.span;
        let Some(token) = self.lexer.next() else {
            (self.token, self.span) = (Token::End, self.previous.after());
            return Ok(());
        };
        self.span = Span::new(self.span.source, self.lexer.span());
        self.token = token.map_err(|fault| self.explain(fault))?;
        Ok(())
    }

    fn explain(&self, fault: Fault) -> Diagnostic {
        let stray = self.lexer.slice().chars().next().unwrap_or_default();
        let error = |message| Diagnostic::error(&codes::DOT_SYNTAX, message).primary(self.span, "");
        match (fault, stray) {
            (Fault::Unclosed(what), _) => error(format!("this {what} is never closed")),
            (_, '“' | '”' | '‘' | '’') => {
                error(format!("`{stray}` is a curly quote")).help("write a straight `\"`")
            }
            (_, '–' | '—' | '−') => {
                error(format!("`{stray}` is a dash")).help("write a plain `-`")
            }
            _ => error(format!("`{stray}` cannot stand outside quotes"))
                .help("put the whole name or label in double quotes"),
        }
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = match self.token {
            Token::End => "the end of the file".into(),
            Token::Quoted | Token::Html => "a string".into(),
            Token::Word => "a word".into(),
            _ => format!("`{}`", self.lexer.slice()),
        };
        Diagnostic::error(&codes::DOT_SYNTAX, format!("expected {wanted}, found {found}"))
            .primary(self.span, "")
    }
}
