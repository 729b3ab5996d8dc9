//! The fields of a case from one phase, in one call.

use std::path::{Path, PathBuf};

use super::bad_argument;
use crate::files::{CasePart, ThinMesh};
use crate::immerser::Immerser;
use crate::method::Choice;
use crate::phase::Phase;
use crate::ranks::Communicator;
use crate::{Error, Warning};

pub struct Filled {
    pub volume: f64,
    pub paths: Vec<PathBuf>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

/// `immerser` is the part's, with its options. All ranks call this together.
pub fn fill_part<C: Communicator>(
    part: &CasePart,
    mut immerser: Immerser<'_, C>,
    (phase, method): (&Phase<'_>, Choice),
    is_planar: bool,
) -> Result<Filled, Error> {
    let mut thin = ThinMesh::of_case(part.case(), &immerser);
    if let Some(thin) = thin.take_if(|thin| is_planar || thin.is_drawn_on(phase)) {
        immerser.set_section(Some(thin.plane))?;
    } else if is_planar {
        immerser.take_middle_section()?;
    }
    let immersion = immerser.immerse(phase, method)?;
    let blended = immerser.blend(&immersion, part.blend())?;
    let staged = part.stage_phase(&immerser, phase, &immersion, &blended)?;

    let texts = |are_notes| {
        let own = immersion.warnings().iter().filter(move |own| own.is_note() == are_notes);
        own.map(Warning::to_string)
    };
    let warnings = texts(false).chain(thin.and_then(|thin| thin.warning(&immerser, phase, None)));
    let filled = Filled {
        volume: blended.volume(),
        paths: staged.paths().map(Path::to_owned).collect(),
        warnings: warnings.chain(staged.warnings().iter().cloned()).collect(),
        notes: texts(true).chain(staged.notes().iter().cloned()).collect(),
    };
    let (context, link) = immerser.call(method)?;
    link.agree(context.check_cancelled())?;
    staged.commit(&immerser).map(|()| filled)
}

#[doc(hidden)]
impl<C: Communicator> Immerser<'_, C> {
    pub fn take_middle_section(&mut self) -> Result<(), Error> {
        let reason = "a section needs a mesh that is one cell thick, and this is not; in three dimensions give the body itself, such as a cylinder for a disc";
        self.set_section(Some(self.middle_plane().ok_or_else(|| bad_argument(reason))?))
    }
}
