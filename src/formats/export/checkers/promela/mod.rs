//! A model for Spin.
//!
//! One process takes each step of the plan as one `atomic`, so a claim moves once a step. The
//! step leaves behind the new joint state and one bit for each condition that a claim speaks of;
//! the joint action is wiped, or each would multiply Spin's states. A joint action that is not
//! enabled stops the process, and claims about infinite runs excuse a run that stops.

mod claims;
mod process;
mod statement;

use super::check::{Abilities, Model};
use super::expression::{Syntax, Writer};
use super::identifiers::{Identifiers, Names};
use crate::formats::export::{Export, ExportError, Notes, commented};
use crate::model::{Plan, Property, Variable};
use claims::Claims;
use process::{Process, Scratch};

/// Promela's words, the C preprocessor's, and the model's own.
const RESERVED: &str = "\
    D_proctype active always assert atomic bit bool break byte c_code c_decl c_expr c_state c_track \
    chan d_step defined do else empty enabled equivalent eval eventually false fi for full \
    get_priority goto hidden i386 if implies in init inline int len linux local ltl mtype nempty \
    never next nfull notrace np_ od of pc_value pid print printf printm priority proctype provided \
    release return run select set_priority short show skip stronguntil timeout trace true typedef \
    unix unless unsigned until weakuntil xr xs STDIN U V W X \
    accept_all accept_init T0_init \
    PLAN_PART end plan_blocked plan_done plan_process plan_stopped";

const SYNTAX: Syntax = Syntax {
    and: "&&",
    or: "||",
    equal: "==",
    remainder: "%",
    then: "->",
    constants: ["false", "true"],
    is_typed: false,
    // A named part is worked out whether or not it is needed, and a C compiler finds repeats.
    max_unnamed_length: 4_000,
    max_repeated_length: 400,
};

const ABILITIES: Abilities = Abilities { has_branching_time: false, can_read: claims::can_read };

/// The verifier finds no later claim by its name.
const MAX_CLAIMS: usize = 255;
/// The verifier's default for `VECTORSZ`, and what it keeps there for itself.
const VECTOR_BYTES: usize = 1_024;
const OWN_BYTES: usize = 96;

pub fn promela(plan: &Plan, properties: &[Property]) -> Result<Export, ExportError> {
    let (mut identifiers, mut notes) = (Identifiers::new(RESERVED), Notes::default());
    let model = Model::new(plan, properties, &ABILITIES, &mut identifiers, &mut notes)?;
    let (plan, mut claims) = (&model.plan, Claims::default());
    // A constant is a macro, which is gone before it could clash with a name in pan.c.
    let names = Names::new(plan, "plan_", &mut identifiers);
    for (part, checks) in model.checks.chunks(MAX_CLAIMS).enumerate() {
        let is_parted = model.checks.len() > MAX_CLAIMS;
        if is_parted {
            claims.text += &format!("\n#if PLAN_PART == {part}\n");
        }
        for check in checks {
            let added = claims.add(check, model.fair_runs.as_ref(), &mut identifiers);
            added.unwrap_or_else(|refusal| notes.leave_out(check.property, refusal));
        }
        if is_parted {
            claims.text += "#endif\n";
        }
        if part > 0 {
            let (first, last) = (&checks[0].identifier, &checks[checks.len() - 1].identifier);
            notes.add(format!(
                "Spin takes {MAX_CLAIMS} claims at once; for `{first}` to `{last}`, run `spin -DPLAN_PART={part} -a`"
            ));
        }
    }
    let (identifiers, parts) = (&mut identifiers, Scratch::default());
    let mut writer = Writer { plan, syntax: &SYNTAX, names: &names, identifiers, parts };
    let Process { text: process, bytes } = writer.process(&model.entries, &claims)?;

    let bytes = OWN_BYTES + bytes + 4 * model.checks.len().min(MAX_CLAIMS);
    let mut flags = "-O2".to_owned();
    if bytes > VECTOR_BYTES {
        let flag = format!("-DVECTORSZ={}", bytes.next_multiple_of(VECTOR_BYTES));
        notes.add(format!("a state may not fit Spin's vector; compile pan.c with `{flag}`"));
        flags += &format!(" {flag}");
    }
    let mut text = header(&flags);
    for (identifier, meaning) in &names.respelt {
        text += &(commented(&format!("{identifier} stands for {meaning}")) + "\n");
    }
    for (id, _) in plan.iter() {
        text.push('\n');
        for variable in [Variable::state(id), Variable::action(id)] {
            let values = names.values(variable).iter().enumerate();
            text.extend(values.map(|(value, name)| format!("#define {name} {value}\n")));
        }
    }
    notes.finish(text + &process + &claims.text, properties)
}

/// `flags` are for the C compiler.
fn header(flags: &str) -> String {
    format!(
        "\
/* A plan, exported by asimovian. To check the property NAME:
 *
 *     spin -a FILE && cc {flags} -o pan pan.c && ./pan -a -m1000000 -N NAME
 *
 * It holds if pan reports `errors: 0` and does not warn that its search depth is too small.
 *
 * At each step every agent picks an action. If some table has no entry for the joint action,
 * the process stops, and that run is none of the plan's infinite runs.
 */
"
    )
}
