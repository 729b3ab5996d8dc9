//! Indices of points, faces and cells, as types that cannot be mixed up.

use std::fmt;

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(usize);

        impl $name {
            /// The item at `index`, counted from zero.
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index)
            }

            /// The item's position, counted from zero.
            #[inline]
            pub const fn index(self) -> usize {
                self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(formatter)
            }
        }
    };
}

id!(
    /// A point of a mesh.
    PointId
);
id!(
    /// A face of a mesh.
    FaceId
);
id!(
    /// A cell of a mesh.
    CellId
);
