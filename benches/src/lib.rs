//! Geometry and timing shared by the benchmarks and experiments.

mod convergence;
mod geometry_pass;
mod meshes;
mod refined;
mod solids;
mod surfaces;
mod timing;

pub use convergence::{Body, Octant, fitted_order, relative_error};
pub use geometry_pass::geometry_pass;
pub use meshes::{perturbed_cube, tetrahedral_cube, unit_cube};
pub use refined::refined_around;
pub use solids::{enclosed_volume, winding_number, wrong_signs};
pub use surfaces::{ellipsoid_soup, sphere_soup};
pub use timing::{least_cpu_seconds, least_seconds, peak_memory};
