//! Bare names, `let`s and their arguments. A `let` is worked out once for each list of arguments.

use smallvec::SmallVec;

use super::operand::Operand;
use super::{Machine, Task};
use crate::lang::diagnostic::Diagnostic;
use crate::lang::lower::context::{Calls, Context, LetId, Settled};
use crate::lang::lower::resolve::Bare;
use crate::lang::lower::value::{Kind, Truth, Value};
use crate::lang::lower::{codes, precedence};
use crate::lang::print::owned;
use crate::lang::source::Span;
use crate::lang::syntax::{Formula, Indexed, Let, Name, NodeId, NodeKind, misspelt_operator};
use crate::model::AgentId;

/// The functions that need no declaration.
const BUILT_IN: [&str; 4] = ["abs", "len", "max", "min"];

/// How many links of a cycle are labelled.
const SHOWN_LINKS: usize = 6;

/// A `let` that is being worked out.
pub(super) struct Frame<'f> {
    id: LetId,
    written: &'f Let,
    arguments: SmallVec<[Operand; 2]>,
    /// Where it is used.
    span: Span,
    speaker: Option<AgentId>,
    locals: usize,
    first_local: usize,
    contradictions: usize,
}

impl Frame<'_> {
    /// The speaker of its caller, the number of locals, and the first that the caller sees.
    pub fn caller(&self) -> (Option<AgentId>, usize, usize) {
        (self.speaker, self.locals, self.first_local)
    }
}

impl<'a: 'f, 'f> Machine<'_, 'a, 'f> {
    pub(super) fn name(&mut self, formula: &'f Formula, node: NodeId, written: &Indexed) {
        let (span, name) = (formula[node].span, &written.name);
        let first_index = self.results.len() - written.indexes.len();
        let at = self.context.subscripts(&self.results[first_index..]);
        let bare = at.as_ref().and_then(|at| self.context.bare_name(name, &at.known));
        let value = match bare.zip(at) {
            Some((Bare::Let(id), _)) => {
                self.tasks
                    .extend((!written.indexes.is_empty()).then_some(Task::Index(formula, node)));
                return self.call(id, name, SmallVec::new(), span);
            }
            Some((Bare::Local(kind), at)) => {
                self.context.note_use(&kind, span);
                self.context.item(kind.into(), name, &at, span)
            }
            Some(_) if self.context.is_declaring => self.context.read_too_early(span, self.root),
            Some((Bare::Member(agent), at)) => {
                let value = self.context.owned_atom(agent, name, &at);
                value.map(|it| Value { hazard: self.context.either([at.hazard, it.hazard]), ..it })
            }
            None => None,
        };
        self.results.truncate(first_index);
        self.results.push(Operand { value, span });
    }

    pub(super) fn index_let(&mut self, formula: &Formula, node: NodeId) {
        let (NodeKind::Name(written), span) = (&formula[node].kind, formula[node].span) else {
            return;
        };
        let (whole, indexes) = (self.pop(), self.take(written.indexes.len()));
        let parts = whole.value.zip(self.context.subscripts(&indexes));
        let value =
            parts.and_then(|(whole, at)| self.context.item(whole, &written.name, &at, span));
        self.results.push(Operand { value, span });
    }

    pub(super) fn apply_call(
        &mut self,
        name: &Name,
        arguments: SmallVec<[Operand; 2]>,
        span: Span,
    ) {
        let value = match self.context.find_let(name) {
            Some(id) => return self.call(id, name, arguments, span),
            None if BUILT_IN.contains(&name.as_str()) => {
                self.context.built_in(name, &arguments, span)
            }
            None => self.context.unknown_function(name),
        };
        self.results.push(Operand { value, span });
    }

    /// Leaves the value of the `let`, or the tasks that will.
    pub(super) fn call(
        &mut self,
        id: LetId,
        name: &Name,
        arguments: SmallVec<[Operand; 2]>,
        span: Span,
    ) {
        let written = self.context.written_let(id);
        let known = match key(id, &arguments) {
            _ if arguments.len() != written.parameters.len() => {
                Some(self.context.fail(wrong_arguments(written, name, arguments.len())))
            }
            None => Some(None),
            Some(key) => self.context.known_call(id, key),
        };
        if let Some(value) = known {
            return self.finish_call(value, &arguments, span);
        } else if !self.open.insert(id) {
            self.report_cycle(id, name);
            return self.results.push(Operand { value: None, span });
        }
        let context = &mut *self.context;
        let (speaker, locals, first_local) =
            (context.speaker, context.locals.len(), context.first_local);
        context.first_local = locals;
        if id.is_own {
            context.bind_speaker_indexes()
        } else {
            context.speaker = None
        }
        let kinds = arguments.iter().filter_map(|argument| argument.kind().cloned());
        context.locals.extend(written.parameters.iter().map(|it| it.as_str().into()).zip(kinds));
        let contradictions = context.contradictions.len();
        let frame =
            Frame { id, written, arguments, span, speaker, locals, first_local, contradictions };
        self.frames.push(frame);
        self.tasks.extend([Task::Return, Task::Evaluate(&written.formula, written.formula.root())]);
    }

    pub(super) fn leave(&mut self) {
        let (result, frame) = (self.pop(), self.frames.pop().expect("a call has a frame"));
        let context = &mut *self.context;
        self.open.remove(&frame.id);
        context.locals.truncate(frame.locals);
        (context.speaker, context.first_local) = (frame.speaker, frame.first_local);
        context.warn_of_formula(&frame.written.formula, &result, frame.contradictions);
        let value = match frame.written.is_const {
            true => context.constant_value(frame.written, result),
            false => result.value,
        };
        if let Some(key) = key(frame.id, &frame.arguments) {
            context.calls_of(frame.id).insert(key, value.clone());
        }
        self.finish_call(value, &frame.arguments, frame.span);
    }

    /// The arguments are evaluated before the `let`, whether or not it uses them.
    fn finish_call(&mut self, value: Option<Value>, arguments: &[Operand], span: Span) {
        let mut result = Operand { value, span };
        if let Some(kind) = result.kind().cloned() {
            self.context.note_use(&kind, span);
            if !arguments.is_empty() {
                result.value =
                    Some(self.context.made_of(kind, arguments.iter().chain([&result]), None));
            }
        }
        self.results.push(result);
    }

    /// The `let` called `name` is used again while it is being worked out.
    fn report_cycle(&mut self, id: LetId, name: &Name) {
        let start = self.frames.iter().rposition(|frame| frame.id == id).unwrap_or(0);
        let context = &mut *self.context;
        // It has an error whatever else it comes to, and so gets no second message.
        if let Some(key) = key(id, &self.frames[start].arguments) {
            context.calls_of(id).insert(key, None);
        }
        let message = format!("`{}` is defined in terms of itself", name.as_str());
        let mut error = Diagnostic::error(&codes::RECURSIVE_LET, message)
            .primary(name.span, "used here, within its own definition");
        for pair in self.frames[start..].windows(2).take(SHOWN_LINKS) {
            let [user, used] = [0, 1].map(|nth| pair[nth].written.name.as_str());
            error = error.secondary(pair[1].span, format!("`{user}` uses `{used}`"));
        }
        let declared = context.declared;
        let hidden = declared.owners.get(name.as_str()).and_then(|owners| owners.first());
        context.report(match hidden {
            Some(&agent) => {
                error.suggest(name.span, owned(&declared.plan, None, agent, name.as_str()))
            }
            None if self.frames[start].arguments.is_empty() => {
                error.help("to say that something repeats, use `always` or `until`")
            }
            None => error.help("to repeat something, use `all`, `any`, `count` or `sum`"),
        });
    }
}

/// `None` if an argument has an error.
fn key(id: LetId, arguments: &[Operand]) -> Option<(usize, SmallVec<[Kind; 1]>)> {
    Some((id.place, arguments.iter().map(|it| it.kind().cloned()).collect::<Option<_>>()?))
}

fn wrong_arguments(written: &Let, name: &Name, given: usize) -> Diagnostic {
    let takes = match written.parameters.len() {
        0 => "no arguments".to_owned(),
        1 => "one argument".to_owned(),
        count => format!("{count} arguments"),
    };
    Diagnostic::error(&codes::WRONG_ARITY, format!("`{}` takes {takes}", name.as_str()))
        .primary(name.span, format!("{given} here"))
        .secondary(written.name.span, "declared here")
}

impl<'a> Context<'a> {
    pub fn written_let(&self, id: LetId) -> &'a Let {
        let declared = self.declared;
        let own = self.speaker.filter(|_| id.is_own).map(|agent| &declared[agent].lets);
        &own.unwrap_or(&declared.lets).written[id.place]
    }

    fn calls_of(&mut self, id: LetId) -> &mut Calls {
        if id.is_own { &mut self.own_calls } else { &mut self.calls }
    }

    fn known_call(
        &mut self,
        id: LetId,
        key: (usize, SmallVec<[Kind; 1]>),
    ) -> Option<Option<Value>> {
        if let Some(known) = self.calls_of(id).get(&key) {
            return Some(known.clone());
        }
        let kind = match self.settled.get(id.place).filter(|_| !id.is_own)?.as_ref()? {
            Settled::Constant(constant) => self.constant_kind(constant),
            &Settled::Condition { ref condition, is_plain } => {
                Kind::Truth(Truth { term: self.logic.import(condition), is_plain, triggers: None })
            }
        };
        self.calls.insert(key, Some(kind.clone().into()));
        Some(Some(kind.into()))
    }

    fn note_use(&mut self, kind: &Kind, span: Span) {
        if let Kind::Temporal(..) = kind {
            self.temporal_names.insert(span);
        }
    }

    /// Warns of how `formula` reads, and of the contradictions from `first` on, which are in it.
    pub fn warn_of_formula(&mut self, formula: &Formula, result: &Operand, first: usize) {
        if let Some(Kind::Temporal(..)) = result.kind() {
            let warnings = precedence::warnings(formula, &self.temporal_names);
            warnings.into_iter().for_each(|warning| self.report(warning));
        }
        for span in self.contradictions.split_off(first) {
            if result.value.is_some() {
                self.report(unsatisfiable(span));
            }
        }
    }

    /// The value of a `const` whose formula came to `result`.
    fn constant_value(&mut self, written: &Let, result: Operand) -> Option<Value> {
        let name = written.name.as_str();
        let given = self.overrides.iter().rev().find(|(other, _)| other == name).map(|it| it.1);
        match (result.kind()?, given) {
            (Kind::List(_), Some(_)) => {
                let message = format!("`{name}` is a list, and only an integer can be replaced");
                let error = Diagnostic::error(&codes::TYPE_MISMATCH, message);
                return self.fail(error.primary(written.name.span, "given another value"));
            }
            (Kind::Integer(term), _) if self.logic.as_constant(*term).is_none() => {
                return self.not_constant(result.span);
            }
            (Kind::Integer(_) | Kind::Undefined, Some(value)) => {
                return Some(Kind::Integer(self.logic.constant(value)).into());
            }
            (Kind::Integer(_) | Kind::List(_) | Kind::Undefined, None) => {}
            (Kind::Items(_), _) => return self.not_constant(result.span),
            (kind, _) => {
                let message =
                    format!("a `const` is an integer or a list, and this is {}", kind.noun());
                let error =
                    Diagnostic::error(&codes::TYPE_MISMATCH, message).primary(result.span, "");
                let keyword =
                    Span { end: written.span.start + "const".len() as u32, ..written.span };
                return self.fail(error.help("name it with `let`").fix(
                    "Write `let`",
                    keyword,
                    "let",
                ));
            }
        }
        self.rule_out(result.hazard(), None)?;
        result.kind().cloned().map(Value::from)
    }

    fn unknown_function<T>(&mut self, name: &Name) -> Option<T> {
        let text = name.as_str();
        if self.may_be_lost(name) {
            return None;
        } else if ["all", "any", "count", "sum"].contains(&text) {
            let error = Diagnostic::error(&codes::WRONG_ARITY, format!("`{text}` needs binders"));
            let help = format!("write `{text}(i in SET: …)`");
            return self.fail(error.primary(name.span, "a fold").help(help));
        }
        let declared = self.declared;
        let own = self.speaker.into_iter().map(|agent| &declared[agent].lets);
        let lets = own.chain([&declared.lets]).flat_map(|lets| &lets.written);
        let functions = lets.filter(|it| !it.parameters.is_empty()).map(|it| it.name.as_str());
        let known: Vec<_> = functions.chain(BUILT_IN).collect();
        if self.guess(name, known.len(), known.iter().copied()).is_none()
            && let Some(error) = misspelt_operator(name)
        {
            return self.fail(error);
        }
        let message = format!("there is no function `{text}`");
        self.unknown((&codes::UNKNOWN_NAME, "functions"), message, name, &known)
    }
}

fn unsatisfiable(span: Span) -> Diagnostic {
    Diagnostic::warning(&codes::UNSATISFIABLE_CONDITION, "no joint action satisfies this condition")
        .primary(span, "always false")
        .help("at each step an agent is in exactly one state and takes exactly one action")
}
