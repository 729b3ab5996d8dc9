//! The compiled part of the Python package. It takes what `python/volfrac` has already converted,
//! and only that package calls it.

mod arrays;
mod call;
mod case;
mod errors;
mod function;
mod geometry;
mod immersion;
mod job;
mod mesh;
mod phase;
mod surface;
mod tables;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;
    use volfrac_ffi::Workers;

    #[pymodule_export]
    use crate::case::{fill_case, write_field};
    use crate::errors::Failure;
    #[pymodule_export]
    use crate::function::end_functions;
    #[pymodule_export]
    use crate::geometry::Geometry;
    #[pymodule_export]
    use crate::immersion::{Bodies, Immersion};
    #[pymodule_export]
    use crate::job::Job;
    #[pymodule_export]
    use crate::mesh::Mesh;
    #[pymodule_export]
    use crate::phase::Phase;
    #[pymodule_export]
    use crate::tables::{profile_table, sphere_table};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn set_threads(py: Python<'_>, count: i64) -> Result<(), Failure> {
        Ok(py.detach(|| Workers::set_count(count))?)
    }

    #[pyfunction]
    fn command(py: Python<'_>, words: Vec<OsString>) -> u8 {
        py.detach(|| volfrac_cli::main(words))
    }
}
