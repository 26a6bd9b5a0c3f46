//! A model for NuSMV and nuXmv.
//!
//! A state of the model is a joint state with a joint action. One that is not enabled leaves the
//! joint state as it is, so the model has no dead end, on which SMV's engines would disagree. The
//! plan's infinite runs are the paths that satisfy `G enabled`.

use indexmap::IndexMap;

use super::check::{Abilities, Check, Model, Question};
use super::expression::{Parts, Syntax, Writer};
use super::identifiers::{Identifiers, Names, without_brackets};
use super::rows::{moving_rules, own_variables};
use super::temporal::{self, Operators};
use super::watchers::{Event, FairRuns};
use crate::formats::export::text::Binding;
use crate::formats::export::{Export, ExportError, Notes, Refusal};
use crate::model::{AgentId, Automaton, Condition, Plan, Property, Rule, Variable, VariableKind};

const RESERVED: &str = "\
    A ABF ABG AF AG ASSIGN AX BU COMPASSION COMPID COMPUTE COMPWFF CONSTANTS CONSTARRAY CONSTRAINT \
    CTLSPEC CTLWFF DEFINE E EBF EBG EF EG EX F FAIRNESS FALSE FROZENVAR FUN G H IN INIT INVAR \
    INVARSPEC ISA ITYPE IVAR Integer JUSTICE LTLSPEC LTLWFF MAX MDEFINE MIN MIRROR MODULE NAME \
    NEXTWFF O PRED PREDICATES PSLSPEC PSLWFF READ Real S SIMPWFF SPEC T TRANS TRUE U URGENT V VAR \
    WRITE Word X Y Z abs acos array asin atan bool boolean case clock continuous cos count esac exp \
    extend floor in init integer ln main max min mod next noncontinuous of pi pow process real \
    resize running self signed sin sizeof sqrt swconst tan time time_since time_until toint typeof \
    union unsigned uwconst word word1 xnor xor \
    plan_enabled plan_idle plan_settled";

const HEADER: &str = "\
-- A plan, exported by asimovian. Check it with `NuSMV FILE`.
--
-- At each step every agent picks an action. If some table has no entry for the joint action,
-- plan_enabled is false and no agent moves. The plan's infinite runs are the paths on which
-- plan_enabled always holds.
";

const OPERATORS: Operators = Operators { and: "&", or: "|", always: "G", eventually: "F" };

/// A longer formula is given as its automaton.
const MAX_FORMULA_SIZE: usize = 2_000;

const SYNTAX: Syntax = Syntax {
    and: "&",
    or: "|",
    equal: "=",
    remainder: "mod",
    then: "?",
    constants: ["FALSE", "TRUE"],
    is_typed: true,
    max_unnamed_length: 200,
    max_repeated_length: 60,
};

const ABILITIES: Abilities = Abilities {
    has_branching_time: true,
    can_read: |_, _, formula| temporal::size(formula) <= MAX_FORMULA_SIZE,
};

pub fn smv(plan: &Plan, properties: &[Property]) -> Result<Export, ExportError> {
    let (mut identifiers, mut notes) = (Identifiers::new(RESERVED), Notes::default());
    let model = Model::new(plan, properties, &ABILITIES, &mut identifiers, &mut notes)?;
    let (plan, fair_runs) = (&model.plan, model.fair_runs.as_ref());
    let names = Names::new(plan, "", &mut identifiers);
    let (identifiers, parts) = (&mut identifiers, Definitions::default());
    let mut writer = Writer { plan, syntax: &SYNTAX, names: &names, identifiers, parts };

    let mut text = HEADER.to_owned();
    for (identifier, meaning) in &names.respelt {
        text += &format!("-- {identifier} stands for {meaning}\n");
    }
    text += "\nMODULE main\n";
    let mut needs = Vec::from_iter(fair_runs.map(|_| "!plan_idle".to_owned()));
    for (id, agent) in plan.iter() {
        let refused = |refusal: Refusal| refusal.of(&agent.name);
        let is_reset = fair_runs.is_some_and(|it| it.watcher == Some(id));
        text += &writer.agent(id, is_reset).map_err(refused)?;
        if let Some(entry) = model.entries.get(id.index()).filter(|&it| *it != Condition::TRUE) {
            let name =
                writer.identifiers.fresh(&format!("{}_enabled", without_brackets(&agent.name)));
            text += &format!(
                "DEFINE {name} := {};\n",
                writer.condition(entry, Binding::Or).map_err(refused)?
            );
            needs.push(name);
        }
    }
    let enabled = if needs.is_empty() { "TRUE".to_owned() } else { needs.join(" & ") };
    text += &format!("\nDEFINE plan_enabled := {enabled};\n");
    let mut runs = "(G plan_enabled)".to_owned();
    if let Some(fair_runs) = fair_runs {
        text += &writer.fairness(fair_runs).map_err(|refusal| refusal.of("fairness"))?;
        runs = "(G plan_enabled & F G plan_settled)".to_owned();
    }
    for check in &model.checks {
        match writer.specification(check, &runs) {
            Ok(specification) => text += &format!("\n-- {}\n{specification}\n", check.title),
            Err(refusal) => notes.leave_out(check.property, refusal),
        }
    }
    if !writer.parts.0.is_empty() {
        text += "\n-- Parts of long expressions.\nDEFINE\n";
        text.extend(writer.parts.0.iter().map(|(part, name)| format!("  {name} := {part};\n")));
    }
    notes.finish(text, properties)
}

/// Each part, with its name.
#[derive(Default)]
struct Definitions(IndexMap<String, String>);

impl Parts for Definitions {
    fn name(&mut self, text: String, identifiers: &mut Identifiers) -> String {
        self.0.entry(text).or_insert_with(|| identifiers.fresh("plan_part")).clone()
    }
}

impl Writer<'_, Definitions> {
    /// If it `is_reset`, the agent's variables are free after a step that is not enabled.
    fn agent(&mut self, id: AgentId, is_reset: bool) -> Result<String, Refusal> {
        let (plan, names, action) = (self.plan, self.names, Variable::action(id));
        let mut text = "\n".to_owned();
        if !plan[id].is_watcher {
            text += &format!(
                "VAR {} : {{{}}};\n",
                names.variable(action),
                names.values(action).join(", ")
            );
        }
        let rows = plan[id].states.ids().zip(&plan[id].rows);
        let rows: Vec<_> = rows.map(|(state, row)| moving_rules(row, state)).collect();
        for variable in own_variables(plan, id).filter(|&variable| plan.count(variable) > 1) {
            let name = names.variable(variable);
            let (kind, initial) = match variable.kind() {
                VariableKind::Var(var) => {
                    let var = &plan[var];
                    if var.low < -i64::from(i32::MAX) || var.high() > i32::MAX.into() {
                        return Err(Refusal::Wide);
                    }
                    let range = format!("{}..{}", var.low, var.high());
                    (
                        if var.is_bool { "boolean".to_owned() } else { range },
                        Vec::from_iter(var.initial),
                    )
                }
                _ => {
                    let initial = plan[id].initial.iter().map(|state| state.0).collect();
                    (format!("{{{}}}", names.values(variable).join(", ")), initial)
                }
            };
            text += &format!("VAR {name} : {kind};\n");
            let initial: Vec<_> =
                initial.into_iter().map(|it| self.constant(variable, it)).collect();
            match &initial[..] {
                [] => {}
                [only] => text += &format!("INIT {name} = {only};\n"),
                several => text += &format!("INIT {name} in {{{}}};\n", several.join(", ")),
            }
            let cases = self.cases(id, variable, &rows)?;
            let (premise, stutter) = match is_reset {
                true => ("plan_enabled -> ", String::new()),
                false => ("", format!("  !plan_enabled : {name};\n")),
            };
            text += &format!(
                "TRANS {premise}next({name}) = case\n{stutter}{cases}  TRUE : {name};\nesac;\n"
            );
        }
        Ok(text)
    }

    /// A line for each of the rules in `rows` that gives `variable` a value.
    fn cases(
        &mut self,
        id: AgentId,
        variable: Variable,
        rows: &[Vec<Rule>],
    ) -> Result<String, Refusal> {
        let (mut text, own_state) = (String::new(), Variable::state(id));
        for (state, rules) in (0..).zip(rows) {
            let is_there = format!(
                "{} = {} & ",
                self.names.variable(own_state),
                self.constant(own_state, state)
            );
            let is_there = if rows.len() > 1 { &is_there } else { "" };
            for Rule { on, target, updates } in rules {
                let value = match variable.kind() {
                    VariableKind::Var(var) => match updates.get(var) {
                        Some(value) => self.write(value, self.plan[var].is_bool)?.text,
                        None => continue,
                    },
                    _ if target.0 == state => continue,
                    _ => self.constant(variable, target.0),
                };
                text += &format!("  {is_there}{} : {value};\n", self.condition(on, Binding::And)?);
            }
        }
        Ok(text)
    }

    /// A checker looks only at fair paths. Any path may idle for ever and so be fair, which leaves
    /// dead ends, hopeless runs and what is in reach to be judged on all paths.
    fn fairness(&mut self, fair_runs: &FairRuns) -> Result<String, Refusal> {
        let mut text =
            "\n-- The assumptions. A path that idles satisfies them, and is no run of the plan.\n\
            VAR plan_idle : boolean;\n"
                .to_owned();
        text += &format!(
            "DEFINE plan_settled := {};\n",
            self.condition(&fair_runs.persistent, Binding::Or)?
        );
        for condition in &fair_runs.recurrent {
            text +=
                &format!("JUSTICE !plan_enabled | {};\n", self.condition(condition, Binding::Or)?);
        }
        Ok(text)
    }

    /// `runs` says of a path that it is one of the plan's fair runs.
    fn specification(&mut self, check: &Check<'_>, runs: &str) -> Result<String, Refusal> {
        let name = &check.identifier;
        let (monitor, formula, hopeless) = match &check.question {
            Question::Never(event) => {
                return Ok(format!("INVARSPEC NAME {name} := !({});", self.event(event)?));
            }
            Question::Recovers(event) => {
                return Ok(format!("CTLSPEC NAME {name} := AG EF ({});", self.event(event)?));
            }
            Question::StaysFair => {
                return Ok(format!(
                    "CTLSPEC NAME {name} := AG EF EG (plan_enabled & plan_settled);"
                ));
            }
            Question::Satisfies(formula, hopeless) => {
                let atom = |it: &Condition| {
                    self.condition(it, Binding::Or).map(|text| format!("({text})"))
                };
                (String::new(), temporal::write(formula, &OPERATORS, atom)?, hopeless)
            }
            Question::Avoids(automaton, hopeless) => {
                let accepts = self.identifiers.fresh(&format!("{name}_accepts"));
                (self.monitor(name, &accepts, automaton)?, format!("(F G !{accepts})"), hopeless)
            }
        };
        Ok(match hopeless {
            Some(event) => {
                format!(
                    "{monitor}LTLSPEC NAME {name} := (G !({})) & ({runs} -> {formula});",
                    self.event(event)?
                )
            }
            None => format!("{monitor}LTLSPEC NAME {name} := {runs} -> {formula};"),
        })
    }

    fn event(&mut self, Event { step, state }: &Event) -> Result<String, Refusal> {
        let mut cases = Vec::new();
        if *step != Condition::FALSE {
            cases.push(format!("plan_enabled & {}", self.condition(step, Binding::And)?));
        }
        if cases.is_empty() || *state != Condition::FALSE {
            cases.push(self.condition(state, Binding::Or)?);
        }
        Ok(cases.join(" | "))
    }

    /// Runs `automaton` beside the plan. It may always give up, so it takes away no path.
    fn monitor(
        &mut self,
        name: &str,
        accepts: &str,
        automaton: &Automaton,
    ) -> Result<String, Refusal> {
        let at = self.identifiers.fresh(&format!("{name}_at"));
        let given_up = automaton.transitions.len();
        let initial = automaton.initial.iter().map(|state| state.index()).chain([given_up]);
        let initial: Vec<_> = initial.map(|state| state.to_string()).collect();
        let mut text = format!("VAR {at} : 0..{given_up};\nVAR {accepts} : boolean;\n");
        text += &format!("INIT {at} in {{{}}};\n", initial.join(", "));
        text += &format!("TRANS next({at}) = {given_up} & !next({accepts}) | case\n");
        for (state, leaving) in automaton.transitions.iter().enumerate() {
            text += &format!("  {at} = {state} : FALSE");
            for transition in leaving {
                let (on, target) =
                    (self.condition(&transition.on, Binding::And)?, transition.target.0);
                let sign = if transition.accepting { "" } else { "!" };
                text += &format!("\n    | {on} & next({at}) = {target} & {sign}next({accepts})");
            }
            text += ";\n";
        }
        Ok(text + "  TRUE : FALSE;\nesac;\n")
    }
}
