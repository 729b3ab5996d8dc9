//! Carries inside and outside from a narrow band to the bulk of a mesh.
//!
//! Mark the cells that an interface passes through as [`Sign::Cut`], give the first uncut layer on
//! each side its sign, and a [`SignPropagation`] fills in the rest. The cut cells cannot be the
//! seeds: a cut cell's centre often has the opposite sign to its uncut neighbour.
//!
//! ```
//! use mesh_core::PolyMesh;
//! use sign_diffusion::{Domain, Regions, Sign::*, SignPropagation};
//!
//! let duct = PolyMesh::cuboid([0.0; 3], [6.0, 1.0, 1.0], [6, 1, 1])?;
//! let mut signs = [Unknown, Inside, Cut, Outside, Unknown, Unknown];
//! Regions::new().propagate(&Domain::new(&duct), &mut signs)?;
//! assert_eq!(signs, [Inside, Inside, Cut, Outside, Outside, Outside]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod components;
mod conjugate_gradients;
mod domain;
mod laplace;
mod propagation;
mod regions;

pub use domain::{Domain, Graph, Halo};
pub use propagation::{Laplace, Regions, Sign, SignError, SignPropagation};
