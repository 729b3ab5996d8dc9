//! Whether the phase is taken as its section, and in which plane.

use volfrac::files::ThinMesh;
use volfrac::ranks::Communicator;
use volfrac::{Immerser, Immersion, Phase};

use crate::arguments::Arguments;
use crate::failure::Failure;
use crate::input::Input;

#[derive(Clone, Copy)]
pub enum Dimensions {
    Three,
    /// The mesh stands for two, but the phase is taken as it is.
    Thin(ThinMesh),
    /// A point and the normal of the section's plane.
    Two([[f64; 3]; 2]),
}

impl Dimensions {
    pub fn new(
        arguments: &Arguments,
        input: Input<'_>,
        immerser: &Immerser<impl Communicator>,
        bodies: &Phase<'_>,
    ) -> Result<Self, Failure> {
        if let Input::Mesh { file, .. } = input
            && let Some((point, normal)) = file.plane
        {
            return Ok(Self::Two([point, normal]));
        }
        let is_needed = arguments.planar || arguments.sources().any(|source| source.is_profile());
        match input.foam_case().and_then(|case| ThinMesh::of_case(&case, immerser)) {
            Some(thin) if is_needed || arguments.dict.is_some() || thin.is_drawn_on(bodies) => Ok(Self::Two(thin.plane)),
            Some(thin) => Ok(Self::Thin(thin)),
            None if is_needed => immerser.middle_plane().map(Self::Two).ok_or_else(|| {
                let reason = "--planar and profile: need a mesh that is one cell thick, and this is not; in three dimensions give the body itself, such as a cylinder for a disc";
                Failure::about(input.path().display(), reason)
            }),
            None => Ok(Self::Three),
        }
    }

    /// `exact` is the phase's immersion by SMCI, if it is at hand.
    pub fn warning(
        self,
        immerser: &Immerser<impl Communicator>,
        phase: &Phase<'_>,
        exact: Option<&Immersion>,
    ) -> Option<String> {
        let Self::Thin(thin) = self else { return None };
        thin.warning(immerser, phase, exact.map(Immersion::alpha))
    }
}
