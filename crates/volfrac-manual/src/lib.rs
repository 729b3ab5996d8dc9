//! The Rust code of the README and the docs, which `build.rs` copies here as tests. This file holds
//! the files and the variables that those examples take for granted.

#![cfg(test)]
#![allow(
    unused,
    non_upper_case_globals,
    reason = "each example uses a few of these, by its own names"
)]

use std::path::Path;
use std::sync::{Arc, LazyLock};
use std::{env, fs};

use tempfile::TempDir;
use volfrac::files::{CasePart, Fields};
use volfrac::io::foam::Case;
use volfrac::ranks::Serial;
use volfrac::*;

type Outcome = Result<(), Box<dyn std::error::Error>>;

const time_step: f64 = 0.01;
const level: usize = 2;
const start: [usize; 3] = [4; 3];
const first: usize = 0;
const strides: [isize; 3] = [1, 8, 64];
const shared_faces: [(usize, FaceId); 0] = [];

/// The working folder of all examples.
static FOLDER: LazyLock<TempDir> = LazyLock::new(|| {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata");
    let folder = tempfile::tempdir_in(env!("OUT_DIR")).unwrap();
    env::set_current_dir(&folder).unwrap();
    fs::create_dir_all("damBreak/constant/polyMesh").unwrap();
    for file in fs::read_dir(data.join("tank/constant/polyMesh")).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), Path::new("damBreak/constant/polyMesh").join(file.file_name()))
            .unwrap();
    }
    let fluids = "phases (water air); water { rho 1000; } air { rho 1; }";
    fs::write("damBreak/constant/transportProperties", fluids).unwrap();
    fs::create_dir("damBreak/0").unwrap();
    let velocity = "FoamFile { class volVectorField; } dimensions [0 1 -1 0 0 0 0];
        internalField uniform (0 0 0); boundaryField { \".*\" { type noSlip; } }";
    fs::write("damBreak/0/U", velocity).unwrap();
    fs::copy(data.join("torus.stl"), "drop.stl").unwrap();
    fs::copy(data.join("formats/meshes/triangles.msh"), "triangles.msh").unwrap();
    folder
});

/// A tetrahedron that is small enough to cut few cells of the finest grid.
fn small_surface() -> Result<Surface, SurfaceError> {
    let corners = vec![[0.5, 0.5, 0.5], [0.6, 0.5, 0.5], [0.5, 0.6, 0.5], [0.5, 0.5, 0.6]];
    Surface::new(corners, vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]])
}

fn advect([x, y, z]: [f64; 3], time: f64) -> [f64; 3] {
    [x + time, y, z]
}

fn is_inside(_: &surface_octree::Rim) -> bool {
    true
}

type MyMesh = PolyMesh;

trait Advance {
    fn advance(&mut self, time: f64) -> Result<(), MeshError>;
}

impl Advance for MyMesh {
    fn advance(&mut self, time: f64) -> Result<(), MeshError> {
        self.move_points(|_, point| advect(point, time))
    }
}

struct Solver {
    mesh: Arc<MyMesh>,
    immerser: Immerser<'static>,
}

macro_rules! example {
    ($name:ident, [$mesh:ident, $surface:ident, $immerser:ident, $water:ident, $oil:ident, $mercury:ident, $tank:ident, $domain:ident, $placements:ident, $solver:ident], $code:block) => {
        #[test]
        fn $name() -> Outcome {
            LazyLock::force(&FOLDER);
            let $mesh = PolyMesh::cuboid([0.0; 3], [1.0; 3], [8; 3])?;
            let $domain = Grid::new([0.0; 3], [1.0; 3], [8; 3])?;
            let mut $surface = small_surface()?;
            let $immerser = Immerser::new(&$mesh)?;
            let mut $water = $immerser.immerse(&$surface, Method::Smci)?;
            let [$oil, $mercury] = [0.7, 0.2].map(|z| Shape::plane([0.0, 0.0, z], [0.0, 0.0, 1.0]).unwrap());
            let $tank = Shape::sphere([0.5; 3], 0.4)?;
            let $placements = [Placement::default()];
            let shared = Arc::new($mesh.clone());
            let mut $solver = Solver { immerser: Immerser::shared(Arc::clone(&shared))?, mesh: shared };
            $code
            Ok(())
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/examples.rs"));
