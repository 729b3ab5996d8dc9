//! How a soup becomes a surface.

/// Which side of the triangles the phase is on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Orientation {
    /// A closed surface means the volume it encloses, however its triangles wind.
    #[default]
    Auto,
    /// The phase is behind the normals, so an inward shell gives its outside.
    /// Triangles that disagree with the rest of their shell are still flipped.
    AsGiven,
}

/// The choices of [`Surface::from_soup`](crate::Surface::from_soup).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SurfaceOptions {
    pub(crate) orientation: Orientation,
    pub(crate) strict: bool,
}

impl SurfaceOptions {
    /// Sets which side the phase is on.
    #[must_use]
    pub fn orientation(self, orientation: Orientation) -> Self {
        Self { orientation, ..self }
    }

    /// Makes any [`Finding`](crate::Finding) an error, also in [`Surface::with_holes`](crate::Surface::with_holes).
    #[must_use]
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }
}
