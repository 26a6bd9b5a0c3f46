//! What an edit that is built as data assigns.

use super::Error;
use super::guard::in_range;
use crate::model::expression::{Expression, Op};
use crate::model::{AgentId, Condition, Plan, Updates, VarId};
use crate::session::find_var;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assignment {
    pub variable: String,
    pub value: i64,
    /// Whether `value` is added to the old one.
    pub is_relative: bool,
}

/// The updates of an edit of `agent`, once each is known to be in range wherever `on` holds.
pub fn resolve(
    plan: &Plan,
    agent: Option<AgentId>,
    on: &Condition,
    assignments: &[Assignment],
) -> Result<Updates, Error> {
    let mut updates: Vec<(VarId, Expression)> = Vec::new();
    for assignment in assignments {
        let var = find_var(plan, agent, &assignment.variable)?;
        let fault = if Some(plan[var].owner) != agent {
            "belongs to another agent, and only its owner writes it".into()
        } else if updates.iter().any(|(earlier, _)| *earlier == var) {
            "is assigned twice".into()
        } else if assignment.is_relative && plan[var].is_bool {
            "is a `bool`, which cannot be increased".into()
        } else if let Some(example) = assignment.escape(plan, var, on)? {
            format!("is from {} to {}, and would be {example}", plan[var].low, plan[var].high())
        } else {
            updates.push((var, assignment.expression(plan, var)));
            continue;
        };
        return Err(Error::Mismatch(format!("`{}` {fault}", plan.var_name(var))));
    }
    Ok(updates.into_iter().collect())
}

impl Assignment {
    /// A value outside the range that this gives somewhere within `on`, in words.
    fn escape(&self, plan: &Plan, id: VarId, on: &Condition) -> Result<Option<String>, Error> {
        let var = &plan[id];
        if !self.is_relative {
            return Ok(var.number(self.value).is_none().then(|| self.value.to_string()));
        }
        let safe = match self.value {
            0.. => var.high().checked_sub(self.value).map(|high| var.low..=high),
            _ => var.low.checked_sub(self.value).map(|low| low..=var.high()),
        };
        let safe = safe.map_or(Condition::FALSE, |safe| in_range(plan, id, &safe));
        Ok(plan.example(&on.without(&safe)?)?.map(|situation| {
            let old = var.value(situation.state[id]);
            format!("{} when it is {old}", i128::from(old) + i128::from(self.value))
        }))
    }

    fn expression(&self, plan: &Plan, var: VarId) -> Expression {
        Expression::build(|builder| {
            let old = self.is_relative.then(|| plan[var].term(var, builder));
            let terms: Vec<_> = old.into_iter().chain([builder.constant(self.value)]).collect();
            builder.apply(Op::Sum, &terms)
        })
    }
}
