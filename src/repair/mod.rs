//! Steps that mend a plan.
