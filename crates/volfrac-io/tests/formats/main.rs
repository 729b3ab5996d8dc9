//! The readers and writers, through the public API. The samples were written by VTK 9.7, Gmsh 4.15,
//! OpenFOAM 2412 and small scripts.

mod flat_meshes;
mod meshes;
mod polygons;
mod profiles;
mod refusals;
mod regions;
mod spheres;
mod structured;
mod surfaces;
mod writers;

use std::fs;
use std::path::{Path, PathBuf};

use glam::DVec3;
use surface_octree::Soup;
use volfrac_io::{Error, ErrorKind};

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/formats").join(name)
}

fn samples(folder: &str) -> Vec<PathBuf> {
    let paths: Vec<_> =
        fs::read_dir(sample(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(paths.len() > 1);
    paths
}

fn text_of(name: &str) -> String {
    fs::read_to_string(sample(name)).unwrap()
}

/// Saves `content` under `name` in a scratch folder, and reads it.
fn with_file<T>(name: &str, content: impl AsRef<[u8]>, read: impl FnOnce(PathBuf) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, content).unwrap();
    read(path)
}

fn utf16(text: &str, encode: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(encode).collect()
}

fn corners(soup: &Soup) -> Vec<[DVec3; 3]> {
    soup.triangles()
        .iter()
        .map(|triangle| triangle.map(|vertex| soup.vertices()[vertex as usize].into()))
        .collect()
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, kind: ErrorKind, line: Option<u64>, words: &str) {
    let Err(error) = result else { panic!("accepted, but should be refused with `{words}`") };
    assert!(error.to_string().contains(words), "{error}");
    assert_eq!((error.kind(), error.line()), (kind, line), "{error}");
    assert!(error.to_string().starts_with(&*error.path().to_string_lossy()));
}
