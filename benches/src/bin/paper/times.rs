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
    let mut exponents = Table::new("times-exponents", "method,side,exponent,of the last step");
    // On 16³ cells these put from 1 to 10,000 triangles in an interface cell.
    let wide = [2, 4, 7, 13, 23, 41, 72, 128, 240];
    let cases: [(_, Choice, &[u32]); 2] =
        [("SMCI", Method::Smci.into(), &wide), ("SMCA", Method::SmcaAuto.into(), &DIVISIONS)];
    for (name, method, divisions) in cases {
        let surfaces: Vec<_> = divisions.iter().map(|&count| Body::SPHERE.surface(count)).collect();
        for side in [16, 64] {
            let mesh = unit_cube(side);
            let immerser = Immerser::new(&mesh)?;
            let mut samples = Vec::new();
            for surface in &surfaces {
                let (immersion, seconds) =
                    least_cpu_seconds(0.2, || immerser.immerse(surface, method));
                let triangles = surface.triangles().len();
                let mean = triangles as f64 / immersion?.cut_cells().len() as f64;
                times.push(format!("{name},{side},{triangles},{mean:.2},{seconds:.3e}"));
                samples.push((triangles as f64, seconds));
            }
            let [all, last] = [0, samples.len() - 2].map(|first| -fitted_order(&samples[first..]));
            exponents.push(format!("{name},{side},{all:.2},{last:.2}"));
        }
    }
    Ok(vec![times, exponents])
}
