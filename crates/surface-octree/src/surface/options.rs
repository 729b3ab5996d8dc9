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

/// What an open shell means. Only a caller that knows the walls of its domain acts on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Open {
    /// Judged shell by shell, from its shape and from where its rims lie.
    #[default]
    Auto,
    /// A solid with holes: all its rims are capped.
    Solid,
    /// A sheet with the phase behind it, carried on to the walls however far they are.
    Sheet,
}

/// The choices of [`Surface::from_soup`](crate::Surface::from_soup).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SurfaceOptions {
    pub(crate) orientation: Orientation,
    pub(crate) open: Open,
    pub(crate) strict: bool,
}

impl SurfaceOptions {
    /// Sets which side the phase is on.
    #[must_use]
    pub fn orientation(self, orientation: Orientation) -> Self {
        Self { orientation, ..self }
    }

    /// Sets what open shells mean.
    #[must_use]
    pub fn open(self, open: Open) -> Self {
        Self { open, ..self }
    }

    /// Makes any [`Finding`](crate::Finding) an error, also in [`Surface::with_holes`](crate::Surface::with_holes).
    #[must_use]
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }
}
