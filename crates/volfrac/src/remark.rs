//! Messages whose advice names an option, which each calling language spells in its own way.

use std::fmt;

/// The option that the advice of a message refers to.
///
/// Each calling language has its own name for the option. So a message ends with that name in
/// brackets, supplied by whoever shows the message; see [`Remark::worded`]. `Display` gives the
/// name in Rust.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Remedy {
    /// Say that an open surface is a solid with holes.
    OpenSolid,
    /// Say that an open surface is a sheet that goes on to the walls.
    OpenSheet,
    /// Say whether an open surface is a solid with holes or a sheet.
    OpenEither,
    /// Take the other side of a sheet, or say that its normals point as intended.
    Side,
    /// Scale a body.
    Scale {
        /// The factor by which to multiply the body's present coordinates.
        factor: f64,
        /// Whether the body was read from a file.
        is_file: bool,
    },
    /// Make the domain periodic along these vectors.
    Periods(Vec<[f64; 3]>),
    /// Ask for the section in the mesh's middle plane.
    Planar,
    /// Also write the values of this patch.
    Patch(String),
    /// Give the densities of these phases.
    Densities(Vec<String>),
    /// Do without either the point to connect to, or the values of labels and patches.
    ConnectedValues,
    /// A remedy that concerns a file or a case.
    #[cfg(feature = "io")]
    File(volfrac_io::Remedy),
}

/// A function that gives a language's name for each remedy, or `None` if it has no such option.
pub type Wording<'a> = &'a dyn Fn(&Remedy) -> Option<String>;

/// The wording that names each remedy as a Rust program would.
pub(crate) const IN_RUST: Wording<'static> = &|remedy| Some(remedy.to_string());

impl fmt::Display for Remedy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OpenSolid => out.write_str("Open::Solid"),
            Self::OpenSheet => out.write_str("Open::Sheet"),
            Self::OpenEither => out.write_str("Open::Sheet or Open::Solid"),
            Self::Side => out.write_str("Phase::flipped or Orientation::AsGiven"),
            Self::Scale { factor, .. } => write!(out, "Placement::scaled({factor})"),
            Self::Periods(periods) => write!(out, "with_periods(&{periods:?})"),
            Self::Planar => out.write_str("with_planar(true)"),
            Self::Patch(name) => write!(out, "Fields::patch({name:?})"),
            Self::Densities(_) => out.write_str("Fields::density"),
            Self::ConnectedValues => {
                out.write_str("with_connected_to, with Fields::setting or Fields::patch")
            }
            #[cfg(feature = "io")]
            Self::File(remedy) => remedy.fmt(out),
        }
    }
}

/// A warning or a note as it is shown: with the name of what it is about, and with its remedy.
#[derive(Clone, Debug, PartialEq)]
pub struct Remark {
    pub(crate) text: String,
    pub(crate) remedy: Option<Remedy>,
    pub(crate) is_note: bool,
}

impl Remark {
    /// Makes a warning, which puts a result in doubt. Strict mode turns it into an error.
    pub fn warning(text: impl ToString) -> Self {
        Self { text: text.to_string(), remedy: None, is_note: false }
    }

    /// Makes a note, which remarks on a result that is not in doubt.
    pub fn note(text: impl ToString) -> Self {
        Self { is_note: true, ..Self::warning(text) }
    }

    /// Prefixes the text with the name of the subject that it is about.
    #[must_use]
    pub fn about(self, subject: impl fmt::Display) -> Self {
        Self { text: format!("{subject}: {}", self.text), ..self }
    }

    /// Sets the option that the advice in the text refers to.
    pub(crate) fn remedied_by(self, remedy: impl Into<Option<Remedy>>) -> Self {
        Self { remedy: remedy.into(), ..self }
    }

    /// Whether it only remarks on a result that is not in doubt. Strict mode lets such notes pass.
    pub fn is_note(&self) -> bool {
        self.is_note
    }

    /// The option that its advice refers to.
    pub fn remedy(&self) -> Option<&Remedy> {
        self.remedy.as_ref()
    }

    /// Returns the text, followed in brackets by the remedy as `wording` names it.
    pub fn worded(&self, wording: Wording<'_>) -> String {
        match self.remedy.as_ref().and_then(wording) {
            Some(option) => format!("{} ({option})", self.text),
            None => self.text.clone(),
        }
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.worded(IN_RUST))
    }
}
