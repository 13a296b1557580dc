//! What a formula says about how its models are to be counted.

use num_rational::BigRational;

use super::Atom;

/// None of it changes the models, so a line that cannot be honoured stops only the tasks that need it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Counting {
    /// Unlike a projection statement, this applies to a count without being asked for.
    pub projection: Option<Vec<Atom>>,
    /// What an atom weighs when it is true and when it is false. Neither is negative, and not both are 1.
    pub weights: Vec<(Atom, [BigRational; 2])>,
    /// A preprocessor has divided the count by this positive number.
    pub factor: Option<BigRational>,
    /// The line and the cause, if the projection cannot be honoured.
    pub projection_fault: Option<String>,
    /// The line and the cause, if anything else that a count depends on cannot be honoured.
    pub count_fault: Option<String>,
}

impl Counting {
    pub fn is_weighted(&self) -> bool {
        !self.weights.is_empty() || self.factor.is_some()
    }

    pub fn fault(&self) -> Option<&str> {
        self.projection_fault.as_deref().or(self.count_fault.as_deref())
    }
}
