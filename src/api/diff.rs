//! Judging a new version of a whole plan.

use std::fmt;

use super::{Counterexample, Diagnostic, Error, Session};
use crate::check::engine::Verdict;
use crate::report::{Paint, diff};
use crate::session::diff::{self as inner, DiffError, Run};

/// How a new version of a plan compares with the old. It displays as `asimovian diff` prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diff {
    /// Whether every property that held in the old plan holds in the new as the old states it, the
    /// new plan's own hold, and no `fixed` agent changed.
    pub ok: bool,
    /// One for each of the old plan's properties.
    pub properties: Vec<Comparison>,
    /// Each difference in a phrase, such as "changed state ASKING of Assistant".
    pub changes: Vec<String>,
    /// A shortest run that only the old plan has, if such a one tells them apart soonest.
    pub only_old: Option<Counterexample>,
    /// The same, for the new plan.
    pub only_new: Option<Counterexample>,
    /// Why it is not `ok`, and what else a reviewer should see.
    pub diagnostics: Vec<Diagnostic>,
    text: String,
}

/// One property of the old plan, as that states it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// As the old plan names it.
    pub name: String,
    /// Of the old plan.
    pub old: Verdict,
    /// Of the new plan. Unknown if the property reads an agent or a variable that it lacks.
    pub new: Verdict,
    /// A run of the new plan.
    pub counterexample: Option<Counterexample>,
}

impl Session {
    /// Judges the agents of `new` by this session's properties, with its `let`s, constants and
    /// fairness. The work falls under the budget of `new`.
    ///
    /// ```
    /// # use asimovian::{Session, Verdict};
    /// let plan = |allowed: &str, harm: &str| Session::load(&format!(
    ///     "agent A {{ actions read, erase; initial state S {{ allow {allowed}; else goto S; }} }}
    ///      let harm = {harm};
    ///      property Safe: never harm;"));
    /// let (old, new) = (plan("read", "erase")?, plan("read, erase", "read & erase")?);
    /// assert!(new.holds());
    ///
    /// let diff = old.diff(&new)?;
    /// assert_eq!((diff.ok, diff.properties[0].new), (false, Verdict::Violated));
    /// assert_eq!(diff.changes, ["changed property Safe", "changed state S of A"]);
    /// # Ok::<(), asimovian::Error>(())
    /// ```
    pub fn diff(&self, new: &Self) -> Result<Diff, Error> {
        let found = inner::Diff::new(&self.inner, &new.inner).map_err(|error| match error {
            DiffError::Stopped(stop) => Error::Stopped(stop),
            DiffError::TooLarge(_) => Error::TooLarge,
        })?;
        found.stopped.map_or(Ok(()), Err)?;
        let own = self.inner.engine().properties().iter().zip(&found.properties);
        let properties = own.map(|(property, it)| Comparison {
            name: property.name.to_string(),
            old: it.old,
            new: it.new,
            counterexample: it
                .counterexample
                .as_ref()
                .map(|it| Counterexample::new(new.inner.plan(), it)),
        });
        let [only_old, only_new] = [false, true].map(|side| match &found.run {
            Run::Only { is_new, trace, .. } if *is_new == side => {
                Some(Counterexample::new(&found.plans[usize::from(side)], trace))
            }
            _ => None,
        });
        Ok(Diff {
            ok: found.is_ok(),
            properties: properties.collect(),
            changes: diff::changes(&found).map(|it| format!("{} {}", it.how, it.what)).collect(),
            only_old,
            only_new,
            diagnostics: Diagnostic::all(diff::diagnostics(&found), new.inner.sources()),
            text: diff::text(&found, Paint::Plain),
        })
    }
}

impl fmt::Display for Diff {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.text.trim_end())
    }
}
