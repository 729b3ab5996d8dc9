//! Why the command stops with status 1.

use std::fmt::Display;

use crate::wording::{option_for, options_behind};

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{}", self.message(1.0))]
    Library(#[from] volfrac::Error),
    #[error("{0}")]
    Other(String),
}

impl From<volfrac::io::Error> for Failure {
    fn from(error: volfrac::io::Error) -> Self {
        Self::Library(error.into())
    }
}

impl Failure {
    pub fn about(subject: impl Display, reason: impl Display) -> Self {
        Self::Other(format!("{subject}: {reason}"))
    }

    /// The text, with its remedy as an option of the command. `scale` is the `--scale` that was given.
    pub fn message(&self, scale: f64) -> String {
        match self {
            Self::Library(error) => match options_behind(error) {
                Some(options) => format!("{error} ({options})"),
                None => error.worded(&|remedy| option_for(remedy, scale)),
            },
            Self::Other(message) => message.clone(),
        }
    }
}
