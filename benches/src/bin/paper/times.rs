//! CPU time on one thread against the number of triangles, from a built mesh and surface.

use volfrac::Method::Choice;
use volfrac::{Immerser, Method};
use volfrac_benches::{Body, fitted_order, least_cpu_seconds, unit_cube};

use crate::Result;
use crate::ellipsoids::DIVISIONS;
use crate::table::Table;

pub fn against_triangles() -> Result<Vec<Table>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut times =
        Table::new("times", "method,side,triangles,triangles per interface cell,seconds");
    let mut exponents = Table::new("times-exponents", "method,side,exponent,of the last three");
    // Both 4³ and 16³ cubes end at 10,240 triangles in an interface cell; the first with a surface
    // that fits the cache.
    let wide = [1, 2, 4, 8, 16, 32, 64, 128, 256];
    let cases: [(_, Choice, _, &[u32]); 5] = [
        ("SMCI", Method::Smci.into(), 4, &wide[..7]),
        ("SMCI", Method::Smci.into(), 16, &wide[1..]),
        ("SMCI", Method::Smci.into(), 64, &wide[3..8]),
        ("SMCA", Method::SmcaAuto.into(), 16, &DIVISIONS),
        ("SMCA", Method::SmcaAuto.into(), 64, &DIVISIONS),
    ];
    for (name, method, side, divisions) in cases {
        let mesh = unit_cube(side);
        let immerser = Immerser::new(&mesh)?;
        let mut samples = Vec::new();
        for &count in divisions {
            let surface = Body::SPHERE.surface(count);
            let (immersion, seconds) =
                least_cpu_seconds(0.25, || immerser.immerse(&surface, method));
            let triangles = surface.triangles().len();
            let mean = triangles as f64 / immersion?.cut_cells().len() as f64;
            times.push(format!("{name},{side},{triangles},{mean:.2},{seconds:.3e}"));
            samples.push((triangles as f64, seconds));
        }
        let [all, last] = [0, samples.len() - 3].map(|first| -fitted_order(&samples[first..]));
        exponents.push(format!("{name},{side},{all:.2},{last:.2}"));
    }
    Ok(vec![times, exponents])
}
