//! What construction found and did.

/// What was found and repaired while a surface was built.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {}
