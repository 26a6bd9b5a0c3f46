//! A model for Spin.
//!
//! One process takes each step of the plan as one `atomic`, so a claim moves once a step. The
//! step leaves behind the new joint state and one bit for each condition that a claim speaks of;
//! the joint action is wiped, or each would multiply Spin's states. A joint action that is not
//! enabled stops the process, and claims about infinite runs excuse a run that stops.

mod claims;
mod process;

use super::check::checks;
use super::identifiers::{Constants, Identifiers};
use super::symbolic::Tables;
use crate::formats::export::{Export, ExportError, commented};
use crate::model::{Plan, Property, Variable};
use claims::Claims;

/// Promela's words, the C preprocessor's, and the model's own.
const RESERVED: &str = "\
    D_proctype active always assert atomic bit bool break byte c_code c_decl c_expr c_state c_track \
    chan d_step defined do else empty enabled equivalent eval eventually false fi for full \
    get_priority goto hidden i386 if implies in init inline int len linux local ltl mtype nempty \
    never next nfull notrace np_ od of pc_value pid print printf printm priority proctype provided \
    release return run select set_priority short show skip stronguntil timeout trace true typedef \
    unix unless unsigned until weakuntil xr xs STDIN U V W X \
    accept_all accept_init T0_init \
    end plan_action plan_blocked plan_done plan_next plan_process plan_state plan_stopped";

const HEADER: &str = "\
/* A plan, exported by asimovian. To check the property NAME:
 *
 *     spin -a FILE && cc -O2 -o pan pan.c && ./pan -a -m1000000 -N NAME
 *
 * It holds if pan reports `errors: 0` and does not warn that its search depth is too small.
 *
 * At each step every agent picks an action. If some table has no entry for the joint action,
 * the process stops, and that run is none of the plan's infinite runs.
 */
";

pub fn promela(plan: &Plan, properties: &[Property]) -> Result<Export, ExportError> {
    let (tables, mut identifiers) = (Tables::of(plan)?, Identifiers::new(RESERVED));
    let (checks, notes) = checks(plan, &tables, properties, &mut identifiers, claims::can_read)?;
    let constants = Constants::new(plan, &mut identifiers);
    // Users' names become macros, which are gone before they could clash with a name in pan.c.
    let agents: Vec<_> = plan
        .agents
        .iter()
        .map(|agent| identifiers.fresh(&format!("agent_{}", agent.name)))
        .collect();
    let claims = Claims::of(&checks, &mut identifiers);

    let mut text = HEADER.to_owned();
    for (constant, meaning) in &constants.respelt {
        text += &(commented(&format!("{constant} stands for {meaning}")) + "\n");
    }
    for (id, _) in plan.iter() {
        text += &format!("\n#define {} {}\n", agents[id.index()], id.0);
        for variable in [Variable::state(id), Variable::action(id)] {
            let values = constants.of(variable).iter().enumerate();
            text.extend(values.map(|(value, name)| format!("#define {name} {value}\n")));
        }
    }
    text += &process::write(plan, &tables, &claims, &agents, &constants, &mut identifiers);
    Ok(Export { text: text + &claims.text, notes })
}
