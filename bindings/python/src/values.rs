//! Joint states, joint actions and runs, to and from dictionaries.

use asimovian::{Counterexample, Joint, Judgement, Moment, Observed, Outcome};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyDict, PyMapping, PyString};

pub type Dict<'py> = Bound<'py, PyDict>;
/// The moments of a prefix, and of a cycle.
pub type Run<'py> = [Vec<(Dict<'py>, Option<Dict<'py>>)>; 2];

/// What a dictionary gives for an agent or a variable.
pub enum Value {
    Name(PyBackedStr),
    Truth(bool),
    Integer(i64),
}

impl Value {
    /// NumPy's integers and booleans count as Python's.
    fn read(key: &str, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        if value.is_exact_instance_of::<pyo3::types::PyInt>()
            && let Ok(integer) = value.extract()
        {
            return Ok(Self::Integer(integer));
        } else if value.is_instance_of::<PyString>() {
            return value.extract().map(Self::Name);
        }
        let number =
            value.extract().map(Self::Truth).or_else(|_| value.extract().map(Self::Integer));
        number.or_else(|_: PyErr| match value.is_instance_of::<pyo3::types::PyInt>() {
            // It is in no range, and the library says so.
            true => value.str()?.extract().map(Self::Name),
            false => Err(PyTypeError::new_err(format!(
                "`{key}` needs a name, an integer or a boolean, and has {}",
                value.repr()?
            ))),
        })
    }

    pub fn observed(&self) -> Observed<'_> {
        match self {
            Self::Name(name) => Observed::State(name),
            Self::Truth(truth) => Observed::Truth(*truth),
            Self::Integer(integer) => Observed::Integer(*integer),
        }
    }
}

/// The items of any mapping with names for keys.
pub struct Pairs(Vec<(PyBackedStr, Value)>);

impl Pairs {
    pub fn observed(&self) -> impl Iterator<Item = (&str, Observed<'_>)> {
        self.0.iter().map(|(key, value)| (&**key, value.observed()))
    }

    pub fn joint(&self) -> Joint {
        self.observed().map(|(key, value)| (key, value.to_string())).collect()
    }
}

impl<'py> FromPyObject<'_, 'py> for Pairs {
    type Error = PyErr;

    fn extract(mapping: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        // The items are all taken first, since reading one can run code that changes the mapping.
        let items: Vec<(Bound<'py, PyAny>, Bound<'py, PyAny>)> =
            match mapping.cast_exact::<PyDict>() {
                Ok(dict) => dict.iter().collect(),
                Err(_) => mapping.cast::<PyMapping>()?.items()?.extract()?,
            };
        let pair = |(key, value): (Bound<'py, PyAny>, _)| {
            let key: PyBackedStr = key.extract()?;
            Value::read(&key, &value).map(|value| (key, value))
        };
        items.into_iter().map(pair).collect::<PyResult<_>>().map(Self)
    }
}

/// The last `variables` entries of `joint` are values.
pub fn dict<'py>(py: Python<'py>, joint: &Joint, variables: usize) -> PyResult<Dict<'py>> {
    let (dict, names) = (PyDict::new(py), joint.iter().count().saturating_sub(variables));
    for (place, (key, text)) in joint.iter().enumerate() {
        let value = match text.parse::<i64>() {
            _ if place < names => text.into_bound_py_any(py),
            Ok(integer) => integer.into_bound_py_any(py),
            Err(_) => (text == "true").into_bound_py_any(py),
        };
        dict.set_item(key, value?)?;
    }
    Ok(dict)
}

pub fn run<'py>(
    py: Python<'py>,
    run: Option<&Counterexample>,
    variables: usize,
) -> PyResult<Option<Run<'py>>> {
    let moment = |Moment { state, action, .. }: &Moment| {
        Ok((dict(py, state, variables)?, action.as_ref().map(|it| dict(py, it, 0)).transpose()?))
    };
    let moments = |moments: &[Moment]| moments.iter().map(moment).collect::<PyResult<_>>();
    run.map(|run| Ok([moments(&run.prefix)?, moments(&run.cycle)?])).transpose()
}

/// The parts of a judgement that cost more to convert than a step does to judge.
#[pyclass(frozen, module = "asimovian._native")]
pub struct Details {
    judgement: Judgement,
    variables: usize,
}

/// The outcome, the operator, the violated property, whether only the live run is at stake, the
/// visits, and the rest.
pub type Judged = (&'static str, Option<&'static str>, Option<String>, bool, u64, Details);

pub fn judged(judgement: Judgement, variables: usize) -> Judged {
    let (outcome, violated, live) = match &judgement.outcome {
        Outcome::Admitted => ("admitted", None, false),
        Outcome::Refused { property, live, .. } => {
            ("refused", Some(property.clone()).filter(|name| !name.is_empty()), *live)
        }
        _ => ("inapplicable", None, false),
    };
    let operator = judgement.operator.map(|operator| operator.name());
    (outcome, operator, violated, live, judgement.visited, Details { judgement, variables })
}

#[pymethods]
impl Details {
    fn methods(&self) -> Vec<(&str, &'static str)> {
        self.judgement.methods.iter().map(|(name, method)| (&**name, method.name())).collect()
    }

    fn counterexample<'py>(&self, py: Python<'py>) -> PyResult<Option<Run<'py>>> {
        let Outcome::Refused { counterexample, .. } = &self.judgement.outcome else {
            return Ok(None);
        };
        run(py, counterexample.as_ref(), self.variables)
    }
}
