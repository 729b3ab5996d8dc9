//! The library's side of `python/peers.py`. Arrays are written as raw little-endian doubles, and
//! times are printed in seconds. A time includes building the surface from unwelded triangles.

use std::error::Error;
use std::fs;

use glam::DVec3;
use volfrac::Method::Smci;
use volfrac::{Shape, Soup, Surface, SurfaceOptions, immerse, io};
use volfrac_benches::{enclosed_volume, least_seconds, sphere_soup, unit_cube};

const USAGE: &str = "usage: peers sphere RADIUS DIVISIONS OUT.stl
       peers volumes MESH OUT
       peers enclosed FILE
       peers alpha MESH FILE|RADIUS BUDGET OUT
       peers distances SIDE FILE BUDGET OUT";

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["sphere", radius, divisions, out] => {
            Ok(fs::write(out, binary_stl(&sphere_soup(radius.parse()?, divisions.parse()?)))?)
        }
        ["volumes", mesh, out] => write(out, &io::read_mesh(mesh)?.cell_volumes()),
        ["enclosed", file] => {
            let surface = io::read_surface(file)?;
            println!("{}", enclosed_volume(surface.vertices(), surface.triangles()));
            Ok(())
        }
        ["alpha", mesh, body, budget, out] => {
            let (mesh, budget) = (io::read_mesh(mesh)?, budget.parse()?);
            let timed = if let Ok(radius) = body.parse() {
                let sphere = Shape::sphere([0.5; 3], radius)?;
                least_seconds(budget, || Ok(immerse(&mesh, &sphere, Smci)?.into_alpha()))
            } else {
                let soup = io::read_soup(body)?;
                least_seconds(budget, || Ok(immerse(&mesh, &build(&soup)?, Smci)?.into_alpha()))
            };
            report(out, timed)
        }
        ["distances", side, file, budget, out] => {
            let (centres, soup) = (unit_cube(side.parse()?).cell_centres(), io::read_soup(file)?);
            report(
                out,
                least_seconds(budget.parse()?, || Ok(build(&soup)?.signed_distances(&centres))),
            )
        }
        _ => {
            eprintln!("{USAGE}");
            std::process::exit(2)
        }
    }
}

fn build(soup: &Soup) -> Result<Surface> {
    Ok(Surface::from_soup(soup.clone(), SurfaceOptions::default())?)
}

fn report(out: &str, (values, seconds): (Result<Vec<f64>>, f64)) -> Result<()> {
    write(out, &values?)?;
    println!("{seconds}");
    Ok(())
}

fn write(out: &str, values: &[f64]) -> Result<()> {
    Ok(fs::write(out, values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>())?)
}

fn binary_stl(soup: &Soup) -> Vec<u8> {
    let mut bytes = vec![0; 80];
    bytes.extend((soup.triangles().len() as u32).to_le_bytes());
    for triangle in soup.triangles() {
        let [a, b, c] = triangle.map(|vertex| DVec3::from(soup.vertices()[vertex as usize]));
        let vectors = [(b - a).cross(c - a).normalize(), a, b, c];
        let numbers = vectors.into_iter().flat_map(|vector| vector.as_vec3().to_array());
        bytes.extend(numbers.flat_map(f32::to_le_bytes).chain([0; 2]));
    }
    bytes
}
