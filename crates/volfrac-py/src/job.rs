//! The options of a call, and the calls that cut a mesh.

use std::sync::Arc;

use pyo3::prelude::*;
use volfrac::files::Location;
use volfrac::internal::unit_normal;
use volfrac::method::{Choice, SmcaAuto, Smci};
use volfrac::ranks::Communicator;
use volfrac::{Amount, Error, Extent, Immerser};
use volfrac_ffi::{Geometry as Found, bad_argument, degree_of};

use crate::arrays::Array;
use crate::call::cancellable;
use crate::errors::{Failure, Remarks, worded};
use crate::function::Call;
use crate::geometry::Geometry;
use crate::immersion::{Bodies, Immersion, layer_arrays};
use crate::mesh::Mesh;
use crate::phase::Phase;

/// The fractions of each layer and of the rest, the volume of each layer, and its remarks.
type Layers<'py> = (Vec<Array<'py, f64>>, Vec<f64>, Vec<Remarks>);

/// A point on the level, the level, the capacity, the seed and the remarks.
type Filling = ([f64; 3], f64, f64, Option<(f64, f64, f64)>, Remarks);

#[pyclass(frozen, module = "volfrac._native")]
pub(crate) struct Job {
    pub(crate) method: Choice,
    /// How far distances are exact at the cells' centres, and at the points.
    distances: [Option<Extent>; 2],
    moments: bool,
    periods: Vec<[f64; 3]>,
    planar: Option<bool>,
    whole_cells: bool,
    strict: bool,
    /// The two or three coordinates of a point in the only part of the phase to keep.
    connected_to: Option<Location>,
}

fn extent(name: Option<&str>) -> Result<Option<Extent>, Error> {
    match name {
        None => Ok(None),
        Some("band") => Ok(Some(Extent::Band)),
        Some("full") => Ok(Some(Extent::Everywhere)),
        Some(name) => {
            Err(bad_argument(format!(r#"distances are "band", "full" or None, not {name:?}"#)))
        }
    }
}

impl Job {
    pub(crate) fn set_options(
        &self,
        immerser: &mut Immerser<'_, impl Communicator>,
        call: &Call,
    ) -> Result<(), Error> {
        // A case's immerser may already compute distances, for a distance field.
        if self.distances[0].is_some() {
            immerser.set_cell_distances(self.distances[0]);
        }
        immerser.set_point_distances(self.distances[1]);
        immerser.set_moments(self.moments);
        immerser.set_whole_cells(self.whole_cells);
        immerser.set_planar(self.planar);
        immerser.set_strict(self.strict);
        immerser.set_cancellation(Some(Arc::clone(&call.cancelled)));
        immerser.set_periods(&self.periods)
    }

    /// Runs `work` with these options, until it ends or is cancelled.
    fn run<T: Send>(
        &self,
        py: Python<'_>,
        mesh: &Mesh,
        phases: &[&Phase],
        work: impl FnOnce(&Immerser<'static>, Vec<volfrac::Phase<'static>>) -> Result<T, Error> + Send,
    ) -> Result<T, Failure> {
        let functions = Vec::from_iter(phases.iter().flat_map(|phase| phase.functions.clone()));
        Call::run(&functions, |call| {
            cancellable(py, &call.cancelled, || {
                let mut immerser = mesh.0.immerser.fork();
                self.set_options(&mut immerser, call)?;
                let phases = Vec::from_iter(phases.iter().map(|phase| phase.handle.phase()));
                if let Some(location) = self.connected_to {
                    let empty = volfrac::Phase::empty();
                    let point = location.in_space(&immerser, phases.first().unwrap_or(&empty))?;
                    immerser.set_connected_to(Some(point))?;
                }
                if self.strict {
                    Error::check_strictly(&mesh.0.warnings)?;
                }
                work(&immerser, phases)
            })
        })
    }

    /// Runs one of the calls that take the cut cells of `phase` apart.
    fn examine(
        &self,
        py: Python<'_>,
        mesh: &Mesh,
        phase: &Phase,
        work: impl FnOnce(&Immerser<'static>, &volfrac::Phase<'static>) -> Result<Found, Error> + Send,
    ) -> Result<Geometry, Failure> {
        self.run(py, mesh, &[phase], |immerser, phases| {
            Ok(Geometry::new(work(immerser, &phases[0])?, &phases[0]))
        })
    }
}

#[pymethods]
impl Job {
    /// The three `switches` turn on moments, whole cells and strict mode.
    #[new]
    fn new(
        method: &str,
        lmax: Option<u32>,
        distances: [Option<String>; 2],
        periods: Vec<[f64; 3]>,
        planar: Option<bool>,
        switches: [bool; 3],
        connected_to: Option<Vec<f64>>,
    ) -> Result<Self, Failure> {
        let method = match (method, lmax) {
            ("smci", None) => Smci.into(),
            ("smca", None) => SmcaAuto.into(),
            ("smca", Some(level)) => Choice::smca(level),
            ("smci", _) => {
                Err(bad_argument(r#"lmax is for method="smca"; SMCI is exact without it"#))?
            }
            _ => Err(bad_argument(format!(r#"the method is "smci" or "smca", not {method:?}"#)))?,
        };
        let distances = [extent(distances[0].as_deref())?, extent(distances[1].as_deref())?];
        let [moments, whole_cells, strict] = switches;
        let connected_to = match connected_to.as_deref() {
            None => None,
            Some(&[a, b]) => Some(Location::InPlane([a, b])),
            Some(&[x, y, z]) => Some(Location::InSpace([x, y, z])),
            Some(_) => return Err(bad_argument("connected_to needs two or three numbers").into()),
        };
        Ok(Self { method, distances, moments, periods, planar, whole_cells, strict, connected_to })
    }

    fn immerse(&self, py: Python<'_>, mesh: &Mesh, phase: &Phase) -> Result<Immersion, Failure> {
        self.run(py, mesh, &[phase], |immerser, phases| {
            Ok(Immersion::new(immerser.immerse(&phases[0], self.method)?, &phases[0]))
        })
    }

    fn update(
        &self,
        py: Python<'_>,
        mesh: &Mesh,
        phase: &Phase,
        mut immersion: PyRefMut<'_, Immersion>,
    ) -> Result<(), Failure> {
        let Immersion { immersion, remarks } = &mut *immersion;
        self.run(py, mesh, &[phase], |immerser, phases| {
            immerser.update(Arc::make_mut(immersion), &phases[0], self.method)?;
            *remarks = worded(&phases[0].remarks(immersion.warnings()));
            Ok(())
        })
    }

    fn immerse_each(
        &self,
        py: Python<'_>,
        mesh: &Mesh,
        bodies: Vec<Py<Phase>>,
    ) -> Result<Bodies, Failure> {
        let bodies = Vec::from_iter(bodies.iter().map(Py::get));
        self.run(py, mesh, &bodies, |immerser, phases| {
            Ok(Bodies { fractions: immerser.immerse_each(&phases, self.method)?, phases })
        })
    }

    fn layers<'py>(
        &self,
        py: Python<'py>,
        mesh: &Mesh,
        phases: Vec<Py<Phase>>,
    ) -> Result<Layers<'py>, Failure> {
        let phases = Vec::from_iter(phases.iter().map(Py::get));
        let (layers, phases) = self.run(py, mesh, &phases, |immerser, phases| {
            Ok((Arc::new(immerser.layers(&phases, self.method)?), phases))
        })?;
        let volumes = (0..phases.len()).map(|layer| layers.volume(layer)).collect();
        let remarks_of = |layer: usize| worded(&phases[layer].remarks(layers.warnings(layer)));
        let remarks = (0..phases.len()).map(remarks_of).collect();
        Ok((layer_arrays(py, layers, phases.len())?, volumes, remarks))
    }

    fn fill(
        &self,
        py: Python<'_>,
        mesh: &Mesh,
        container: Option<&Phase>,
        up: [f64; 3],
        amount: f64,
        is_fraction: bool,
    ) -> Result<Filling, Failure> {
        let amount = if is_fraction { Amount::Fraction(amount) } else { Amount::Volume(amount) };
        self.run(py, mesh, container.as_slice(), |immerser, mut phases| {
            let container = phases.pop().unwrap_or_else(|| volfrac::Phase::empty().complement());
            let filling = immerser.fill_within(&container, up, amount)?;
            let remarks = worded(&container.remarks(filling.warnings()));
            // With `up` as its normal, this point gives the filling's plane to the last bit.
            let point = filling.level() * unit_normal(up)?;
            let seed = filling.seed().map(Into::into);
            Ok((point.into(), filling.level(), filling.capacity(), seed, remarks))
        })
    }

    fn interface(
        &self,
        py: Python<'_>,
        mesh: &Mesh,
        phase: &Phase,
        chord: f64,
    ) -> Result<Geometry, Failure> {
        self.examine(py, mesh, phase, |immerser, phase| {
            immerser.interface_within(phase, chord).map(Found::Interface)
        })
    }

    fn pieces(
        &self,
        py: Python<'_>,
        mesh: &Mesh,
        phase: &Phase,
        baffles: Option<&Phase>,
    ) -> Result<Geometry, Failure> {
        let baffles = baffles.map_or_else(volfrac::Phase::empty, |baffles| baffles.handle.phase());
        self.examine(py, mesh, phase, |immerser, phase| {
            immerser.pieces_with_baffles(phase, baffles).map(Found::Pieces)
        })
    }

    fn quadrature(
        &self,
        py: Python<'_>,
        mesh: &Mesh,
        phase: &Phase,
        degree: i64,
        full: bool,
    ) -> Result<Geometry, Failure> {
        let degree = degree_of(degree)?;
        self.examine(py, mesh, phase, |immerser, phase| {
            let rule = if full {
                immerser.full_quadrature(phase, degree)
            } else {
                immerser.quadrature(phase, degree)
            };
            rule.map(Found::Quadrature)
        })
    }

    fn derivative(&self, py: Python<'_>, mesh: &Mesh, phase: &Phase) -> Result<Geometry, Failure> {
        self.examine(py, mesh, phase, |immerser, phase| {
            immerser.derivative(phase).map(Found::Derivative)
        })
    }
}
