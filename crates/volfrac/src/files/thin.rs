//! Meshes that stand for two dimensions.

use mesh_core::FaceId;
use surface_octree::internal::Components;
use volfrac_io::foam::{Case, Patch};

use crate::geometry::tolerance::{ROUND_ON_A_WEDGE, TIE};
use crate::immerser::Immerser;
use crate::phase::{Body, Phase};
use crate::ranks::Communicator;
use crate::scene::outline::drawings;

/// A mesh with `empty` or `wedge` patches at its front and back. It is not part of the public API.
#[derive(Clone, Copy, Debug)]
pub struct ThinMesh {
    /// A point and the normal.
    pub plane: [[f64; 3]; 2],
    is_wedge: bool,
}

impl ThinMesh {
    /// All ranks call this together.
    pub fn of_case<C: Communicator>(case: &Case, immerser: &Immerser<'_, C>) -> Option<Self> {
        // A mesh can be filled without its patches.
        let patches = case.read_patches().unwrap_or_default();
        let between = |kind: &str| {
            let sides: Vec<_> =
                patches.iter().filter(|patch| patch.kind() == kind).map(Patch::faces).collect();
            let is_side = |face: FaceId| sides.iter().any(|side| side.contains(&face.index()));
            Some(Self {
                plane: immerser.middle_plane_between(&is_side)?,
                is_wedge: kind == "wedge",
            })
        };
        between("wedge").or_else(|| between("empty"))
    }

    /// Whether a phase has a body that means nothing but in this plane.
    pub fn is_drawn_on(&self, phase: &Phase<'_>) -> bool {
        phase.bodies().into_iter().any(|body| match body {
            Body::Surface(surface) => surface.moved().is_ok_and(|surface| {
                Components::new(&surface)
                    .is_some_and(|shells| !drawings(&shells, self.plane[1].into()).is_empty())
            }),
            other => matches!(other, Body::Profile(_)),
        })
    }

    /// The [`variation`](Self::variation) in words.
    pub fn warning<C: Communicator>(
        &self,
        immerser: &Immerser<'_, C>,
        phase: &Phase<'_>,
        exact: Option<&[f64]>,
    ) -> Option<String> {
        let [own, section] = self.variation(immerser, phase, exact)?;
        Some(format!(
            "the mesh is two-dimensional, but the phase varies through its thickness: its volume is {own:.6e}, where its section in the middle plane would give {section:.6e}; if the section is meant, pass --planar"
        ))
    }

    /// The volumes of a phase and of its section, if it varies through the thickness. `exact` are
    /// its fractions by SMCI, if they are at hand.
    pub fn variation<C: Communicator>(
        &self,
        immerser: &Immerser<'_, C>,
        phase: &Phase<'_>,
        exact: Option<&[f64]>,
    ) -> Option<[f64; 2]> {
        // The result stands without a section, so a failure to take one is no error.
        let departure = immerser.departure(self.plane, phase, exact).ok()?;
        (departure.part > if self.is_wedge { ROUND_ON_A_WEDGE } else { TIE })
            .then_some(departure.volumes)
    }
}
