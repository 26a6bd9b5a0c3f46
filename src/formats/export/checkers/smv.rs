//! A model for NuSMV and nuXmv.
//!
//! A state of the model is a joint state with a joint action. One that is not enabled leaves the
//! joint state as it is, so the model has no dead end, on which SMV's engines would disagree. The
//! plan's infinite runs are the paths that satisfy `G enabled`.

use super::check::{Check, Question, checks};
use super::identifiers::{Constants, Identifiers};
use super::symbolic::Tables;
use super::temporal::{self, Operators};
use crate::formats::export::boolean::{Dialect, expression};
use crate::formats::export::{Export, ExportError};
use crate::model::{AgentId, Automaton, Condition, Formula, Plan, Property, Variable};

const RESERVED: &str = "\
    A ABF ABG AF AG ASSIGN AX BU COMPASSION COMPID COMPUTE COMPWFF CONSTANTS CONSTARRAY CONSTRAINT \
    CTLSPEC CTLWFF DEFINE E EBF EBG EF EG EX F FAIRNESS FALSE FROZENVAR FUN G H IN INIT INVAR \
    INVARSPEC ISA ITYPE IVAR Integer JUSTICE LTLSPEC LTLWFF MAX MDEFINE MIN MIRROR MODULE NAME \
    NEXTWFF O PRED PREDICATES PSLSPEC PSLWFF READ Real S SIMPWFF SPEC T TRANS TRUE U URGENT V VAR \
    WRITE Word X Y Z abs acos array asin atan bool boolean case clock continuous cos count esac exp \
    extend floor in init integer ln main max min mod next noncontinuous of pi pow process real \
    resize running self signed sin sizeof sqrt swconst tan time time_since time_until toint typeof \
    union unsigned uwconst word word1 xnor xor \
    plan_enabled plan_none";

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

pub fn smv(plan: &Plan, properties: &[Property]) -> Result<Export, ExportError> {
    let (tables, mut identifiers) = (Tables::of(plan)?, Identifiers::new(RESERVED));
    let can_read = |_, formula: &Formula| temporal::size(formula) <= MAX_FORMULA_SIZE;
    let (checks, notes) = checks(plan, &tables, properties, &mut identifiers, can_read)?;
    let constants = Constants::new(plan, &mut identifiers);
    let variables = plan.agents.iter().map(|agent| {
        ["state", "action", "next"].map(|role| identifiers.fresh(&format!("{}_{role}", agent.name)))
    });
    let variables =
        variables.map(|[state, action, next]| Variables { state, action, next }).collect();
    let mut writer = Writer { plan, identifiers, constants, variables, parts: String::new() };

    let mut text = HEADER.to_owned();
    for (constant, meaning) in &writer.constants.respelt {
        text += &format!("-- {constant} stands for {meaning}\n");
    }
    text += "\nMODULE main\n\nCONSTANTS plan_none;\n";
    for (id, _) in plan.iter() {
        text += &writer.agent(id, &tables);
    }
    let entries = plan.stateful().map(|(id, _)| &writer.variables[id.index()].next);
    let entries: Vec<_> = entries.map(|next| format!("{next} != plan_none")).collect();
    text += &format!("\nDEFINE plan_enabled := {};\n", entries.join(" & "));
    text.extend(checks.iter().map(|check| writer.check(check)));
    if !writer.parts.is_empty() {
        text += &format!("\n-- Parts of long conditions.\nDEFINE\n{}", writer.parts);
    }
    Ok(Export { text, notes })
}

struct Variables {
    state: String,
    action: String,
    next: String,
}

struct Writer<'a> {
    plan: &'a Plan,
    identifiers: Identifiers,
    constants: Constants,
    variables: Vec<Variables>,
    parts: String,
}

impl Writer<'_> {
    fn agent(&mut self, id: AgentId, tables: &Tables) -> String {
        let (agent, states) = (&self.plan[id], self.constants.of(Variable::state(id)).to_vec());
        let actions = self.constants.of(Variable::action(id)).join(", ");
        let mut rows = String::new();
        for (state, rules) in (0..).zip(tables.rules(id)) {
            rows += &format!("  {} : case\n", self.test(Variable::state(id), state, true));
            for (guard, target) in rules {
                rows += &format!("    {} : {};\n", self.condition(&guard), states[target.index()]);
            }
            rows += "    TRUE : plan_none;\n  esac;\n";
        }
        let Variables { state, action, next } = &self.variables[id.index()];
        let mut text = format!("\nVAR {action} : {{{actions}}};\n");
        if !agent.is_environment() {
            let initial: Vec<_> =
                agent.initial.iter().map(|state| &*states[state.index()]).collect();
            text += &format!("VAR {state} : {{{}}};\n", states.join(", "));
            text += &format!("INIT {state} in {{{}}};\n", initial.join(", "));
            text += &format!("TRANS next({state}) = (plan_enabled ? {next} : {state});\n");
            text += &format!("DEFINE {next} := case\n{rows}esac;\n");
        }
        text
    }

    fn check(&mut self, Check { identifier, title, question }: &Check<'_>) -> String {
        let specification = match question {
            Question::Never { step, state } => {
                let step = (!step.is_false())
                    .then(|| format!("plan_enabled & ({})", self.condition(step)));
                let state = (step.is_none() || !state.is_false()).then(|| self.condition(state));
                let cases: Vec<_> = step.into_iter().chain(state).collect();
                format!("INVARSPEC NAME {identifier} := !({});", cases.join(" | "))
            }
            Question::Satisfies(formula) => {
                let atom = |condition: &Condition| format!("({})", self.condition(condition));
                let formula = temporal::write(formula, &OPERATORS, atom);
                format!("LTLSPEC NAME {identifier} := (G plan_enabled) -> {formula};")
            }
            Question::Avoids(automaton) => self.monitor(identifier, automaton),
        };
        format!("\n-- {title}\n{specification}\n")
    }

    /// Runs `automaton` beside the plan. It may always give up, so it takes away no path.
    fn monitor(&mut self, name: &str, automaton: &Automaton) -> String {
        let at = self.identifiers.fresh(&format!("{name}_at"));
        let accepts = self.identifiers.fresh(&format!("{name}_accepts"));
        let given_up = automaton.transitions.len();
        let initial = automaton.initial.iter().map(|state| state.index()).chain([given_up]);
        let initial: Vec<_> = initial.map(|state| state.to_string()).collect();
        let mut text = format!("VAR {at} : 0..{given_up};\nVAR {accepts} : boolean;\n");
        text += &format!("INIT {at} in {{{}}};\n", initial.join(", "));
        text += &format!("TRANS next({at}) = {given_up} & !next({accepts}) | case\n");
        for (state, leaving) in automaton.transitions.iter().enumerate() {
            text += &format!("  {at} = {state} : FALSE");
            for transition in leaving {
                let (on, target) = (self.condition(&transition.on), transition.target.0);
                let sign = if transition.accepting { "" } else { "!" };
                text += &format!("\n    | ({on}) & next({at}) = {target} & {sign}next({accepts})");
            }
            text += ";\n";
        }
        text + &format!(
            "  TRUE : FALSE;\nesac;\nLTLSPEC NAME {name} := (G plan_enabled) -> (F G !{accepts});"
        )
    }

    fn condition(&mut self, condition: &Condition) -> String {
        expression(self.plan, condition, self)
    }
}

impl Dialect for Writer<'_> {
    const AND: &'static str = " & ";
    const OR: &'static str = " | ";
    const CONSTANTS: [&'static str; 2] = ["FALSE", "TRUE"];

    fn test(&mut self, variable: Variable, value: u32, has: bool) -> String {
        let Variables { state, action, .. } =
            &self.variables[crate::formats::export::owner(variable).index()];
        let name = if variable.as_action().is_none() { state } else { action };
        let constant = &self.constants.of(variable)[value as usize];
        format!("{name} {} {constant}", if has { "=" } else { "!=" })
    }

    fn define(&mut self, expression: String) -> String {
        let name = self.identifiers.fresh("plan_part");
        self.parts += &format!("  {name} := {expression};\n");
        name
    }
}
