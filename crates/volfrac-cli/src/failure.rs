//! Why the command stops with status 1.

use std::fmt::Display;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    File(#[from] volfrac::io::Error),
    #[error(transparent)]
    Library(#[from] volfrac::Error),
    #[error("{0}")]
    Other(String),
}

impl Failure {
    pub fn about(subject: impl Display, reason: impl Display) -> Self {
        Self::Other(format!("{subject}: {reason}"))
    }
}
