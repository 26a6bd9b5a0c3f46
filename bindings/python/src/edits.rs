//! Steps, from their text or from the tuples in which `asimovian.edits` keeps them.

use asimovian::{Edit, Guard, State, Step};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyString, PyTuple};

use crate::values::Pairs;

type Tuple<'py> = Bound<'py, PyTuple>;

pub fn step(step: &Bound<'_, PyAny>) -> PyResult<Step> {
    if step.is_instance_of::<PyString>() {
        return Ok(step.extract::<String>()?.into());
    }
    Ok(step.try_iter()?.map(|it| edit(&it?)).collect::<PyResult<Vec<_>>>()?.into())
}

fn edit(edit: &Bound<'_, PyAny>) -> PyResult<Edit> {
    let (kind, agent, parts, terms, assignments): (PyBackedStr, PyBackedStr, Tuple, Tuple, Tuple) =
        edit.extract()?;
    let name = |nth| parts.get_item(nth)?.extract::<PyBackedStr>();
    let state = |nth| match parts.get_item(nth)? {
        name if name.is_instance_of::<PyString>() => name.extract::<String>().map(State::from),
        joint => joint.extract::<Pairs>().map(|joint| State::from(&joint.joint())),
    };
    let mut edit = match &*kind {
        "delete" => Edit::delete(&agent, state(0)?, state(1)?),
        "add" => Edit::add(&agent, state(0)?, state(1)?),
        "redirect" => Edit::redirect(&agent, state(0)?, state(1)?, state(2)?),
        "goto" => Edit::goto(&agent, state(0)?, state(1)?),
        "block" => Edit::block(&agent, state(0)?),
        "delete_action" => {
            let state: Option<String> = parts.get_item(1)?.extract()?;
            Edit::delete_action(&agent, &name(0)?, state.as_deref())
        }
        "add_action" => Edit::add_action(&agent, &name(0)?, &name(1)?, &name(2)?),
        _ => return Err(malformed()),
    };
    if !terms.is_empty() {
        edit = edit.on(guard(&terms)?);
    }
    for assignment in assignments {
        let (variable, is_relative, value): (PyBackedStr, bool, i64) = assignment.extract()?;
        edit =
            if is_relative { edit.increase(&variable, value) } else { edit.set(&variable, value) };
    }
    Ok(edit)
}

/// Each operator comes after its operands.
fn guard(terms: &Tuple<'_>) -> PyResult<Guard> {
    let mut operands = Vec::new();
    for term in terms {
        let term = term.cast_into::<PyTuple>()?;
        let name = |nth| term.get_item(nth)?.extract::<String>();
        let number = |nth| term.get_item(nth)?.extract::<i64>();
        let mut operand = || operands.pop().ok_or_else(malformed);
        let value: Guard = match &*term.get_item(0)?.extract::<PyBackedStr>()? {
            "does" => Guard::does(name(1)?, name(2)?),
            "is_in" => Guard::is_in(name(1)?, name(2)?),
            "in_range" => Guard::in_range(name(1)?, number(2)?..=number(3)?),
            "at" => Guard::at(&term.get_item(1)?.extract::<Pairs>()?.joint()),
            "~" => !operand()?,
            connective @ ("&" | "|") => {
                let (right, left) = (operand()?, operand()?);
                if connective == "&" { left & right } else { left | right }
            }
            _ => return Err(malformed()),
        };
        operands.push(value);
    }
    operands.pop().ok_or_else(malformed)
}

fn malformed() -> PyErr {
    PyValueError::new_err("an edit or a guard was not made by the methods of its class")
}
