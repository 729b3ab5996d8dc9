//! Structured VTK files as meshes, and the writers for grids.

use std::fs;

use mesh_core::{Grid, Mesh};
use volfrac_io::ErrorKind::{Empty, Invalid, Malformed, TooLarge, Truncated, WrongRole};
use volfrac_io::{
    Column, Error, MeshFile, read_mesh, read_soup, read_spheres, write_csv, write_npy, write_vti,
    write_vtr,
};

use crate::{assert_refused, sample, samples, text_of, with_file};

/// What all samples hold.
fn block() -> Grid {
    Grid::new([0.0; 3], [2.0, 2.0, 4.0], [4, 2, 2]).unwrap()
}

fn read_grid(path: impl AsRef<std::path::Path>) -> Result<Grid, Error> {
    Ok(read_mesh(path)?.as_grid().unwrap().clone())
}

fn image(attributes: &str, extent: &str, data: &str) -> String {
    format!(
        "<VTKFile type=\"ImageData\">\n<ImageData {attributes}>\n<Piece Extent=\"{extent}\">{data}</Piece></ImageData></VTKFile>"
    )
}

fn marks(parent: &str, marks: &str) -> String {
    format!(
        r#"<{parent}><DataArray type="UInt8" Name="vtkGhostType">{marks}</DataArray></{parent}>"#
    )
}

fn legacy(set: &str) -> String {
    format!("# vtk DataFile Version 3.0\ntitle\nASCII\nDATASET {set}\n")
}

#[track_caller]
fn assert_centres(mesh: &MeshFile, expected: &[[f64; 3]]) {
    let (found, expected) = (mesh.cell_centres(), expected.as_flattened());
    assert_eq!(found.as_flattened().len(), expected.len(), "{found:?}");
    let is_near = found.as_flattened().iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-14);
    assert!(is_near && mesh.cell_volumes().iter().all(|&volume| volume > 0.0), "{found:?}");
}

#[test]
fn every_form_gives_the_same_grid() {
    let is_piece = |path: &std::path::Path| path.to_string_lossy().contains("pieces_");
    for path in samples("meshes/structured").into_iter().filter(|path| !is_piece(path)) {
        assert_eq!(read_grid(&path).unwrap(), block(), "{}", path.display());
        assert_centres(&read_mesh(&path).unwrap(), &block().to_poly_mesh().unwrap().cell_centres());
        if path.extension().unwrap() != "pvts" {
            assert_refused(read_spheres(&path), WrongRole, None, "structured grid");
            let bytes = fs::read(&path).unwrap();
            for length in (0..bytes.len()).step_by(7) {
                let cut = with_file("a", &bytes[..length], read_grid);
                assert!(
                    cut.ok().is_none_or(|grid| grid == block()),
                    "{} at {length}",
                    path.display()
                );
            }
        }
        assert_refused(read_soup(&path), WrongRole, None, "Contour");
    }
}

#[test]
fn a_piece_alone_is_a_grid_without_its_ghosts() {
    let piece =
        |name| read_grid(sample(&format!("meshes/structured/curvilinear-pieces_{name}.vts")));
    assert_eq!(piece(0).unwrap().coordinates(0), [0.0, 0.5, 1.0]);
    assert_eq!(piece(1).unwrap().coordinates(0), [1.0, 1.5, 2.0]);
}

#[test]
fn the_list_of_pieces_says_where_they_are() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write(
        "all.pvti",
        r#"<VTKFile type="PImageData"><PImageData Origin="0 0 0" Spacing="0.5 1 2">
        <Piece Extent="0 2 0 2 0 2" Source="a.vti"/><Piece Extent="2 4 0 2 0 2" Source="b.vti"/>
        </PImageData></VTKFile>"#,
    );
    write("a.vti", &image("", "0 2 0 2 0 2", ""));
    write("b.vti", &image(r#"Origin="1 0 0""#, "2 4 0 2 0 2", ""));
    assert_eq!(read_grid(folder.path().join("all.pvti")).unwrap(), block());
    write("b.vti", &image("", "0 2 0 2 0 2", ""));
    assert_refused(read_grid(folder.path().join("all.pvti")), Invalid, None, "does not cover");
}

#[test]
fn turned_and_mirrored_grids_keep_the_order_of_their_cells() {
    let mirrored = "STRUCTURED_GRID DIMENSIONS 3 2 2 POINTS 12 int
        0 0 0  1 0 0  2 0 0  1 2 0  2 2 0  3 2 0  0 0 -2  1 0 -2  2 0 -2  1 2 -2  2 2 -2  3 2 -2";
    let falling = "RECTILINEAR_GRID DIMENSIONS 3 2 2
        X_COORDINATES 3 float 4 2 1 Y_COORDINATES 2 float 0 2 Z_COORDINATES 2 float 0 2";
    let turned = r#"Origin="1 2 3" Spacing="1 2 4" Direction="0 -1 0 1 0 0 0 0 1""#;
    for (text, centres) in [
        (image(turned, "2 4 0 1 -1 0", ""), [[0.0, 4.5, 1.0], [0.0, 5.5, 1.0]]),
        (image(r#"Spacing="-2 2 2""#, "0 2 0 1 0 1", ""), [[-1.0, 1.0, 1.0], [-3.0, 1.0, 1.0]]),
        (legacy(falling), [[3.0, 1.0, 1.0], [1.5, 1.0, 1.0]]),
        (legacy(mirrored), [[1.0, 1.0, -1.0], [2.0, 1.0, -1.0]]),
    ] {
        assert_centres(&with_file("a", &text, read_mesh).unwrap(), &centres);
        assert_eq!(with_file("a", &text, read_mesh).unwrap().as_grid(), None);
    }
}

#[test]
fn two_dimensions_give_one_layer() {
    let flat = with_file("a", image("", "0 2 0 3 0 0", ""), read_grid).unwrap();
    assert_eq!(flat, Grid::planar([0.0; 2], [2.0, 3.0], [2, 3]).unwrap());
    for (spacing, x) in [("1 1 1", 0.5), ("-1 1 1", -0.5)] {
        let text = image(&format!("Spacing=\"{spacing}\""), "0 1 7 7 0 2", "");
        let file = with_file("a", text, read_mesh).unwrap();
        assert_eq!(file.plane(), Some([[0.0, 7.0, 0.0], [0.0, 1.0, 0.0]]));
        assert_centres(&file, &[[x, 7.0, 0.5], [x, 7.0, 1.5]]);
        assert_eq!(file.plane(), file.into_poly_mesh().unwrap().plane());
    }
    let roof =
        legacy("STRUCTURED_GRID DIMENSIONS 3 2 1 POINTS 6 int 0 0 0 1 0 1 2 0 0 0 1 0 1 1 1 2 1 0");
    assert_eq!(with_file("a", &roof, read_soup).unwrap().triangles().len(), 4);
    assert_refused(with_file("a", &roof, read_mesh), WrongRole, None, "one plane");
}

#[test]
fn hidden_cells_take_no_number() {
    let of_points = "0 0 2 0 0  0 0 0 0 1";
    let blanked = "STRUCTURED_POINTS DIMENSIONS 5 2 1 ORIGIN 0 0 0 ASPECT_RATIO 1 1 1
        BLANKING 10 unsigned_char 1 1 0 1 1 1 1 1 1 1";
    let apart = image("", "0 1 0 1 0 0", r#"</Piece><Piece Extent="3 4 0 1 0 0">"#);
    for text in [
        image("", "0 4 0 1 0 0", &marks("CellData", "0 32 1 0")),
        image("", "0 4 0 1 0 0", &marks("PointData", of_points)),
        legacy(blanked),
        apart,
    ] {
        let file = with_file("a", text, read_mesh).unwrap();
        assert_centres(&file, &[[0.5, 0.5, 0.0], [3.5, 0.5, 0.0]]);
        assert_eq!(file.source_cells(), Some(&[0, 3][..]));
    }
}

#[test]
fn a_few_bytes_cannot_fill_the_memory() {
    let large = "0 1024 0 1024 0 1024";
    assert_eq!(with_file("a", image("", large, ""), read_grid).unwrap().cell_count(), 1 << 30);
    assert!(with_file("a", image("", large, ""), read_mesh).unwrap().into_poly_mesh().is_err());
    for text in [
        image(r#"Spacing="-1 1 1""#, large, ""),
        image("", "0 2000000000 0 1 0 1", ""),
        image("", large, &format!(r#"</Piece><Piece Extent="{large}">"#)),
    ] {
        assert_refused(with_file("a", text, read_mesh), TooLarge, None, "limit");
    }
}

#[test]
fn damaged_grids() {
    for (name, old, new, kind, line, words) in [
        ("image.vti", "0.5 1 2", "0.5 1", Malformed, Some(3), "`Spacing` is `0.5 1`"),
        ("image.vti", "0.5 1 2", "0.5 nan 2", Malformed, Some(3), "finite"),
        ("image.vti", "0.5 1 2", "0.5 0 2", Invalid, Some(4), "along y is 0"),
        ("image.vti", "-1 1 5 7", "1 1 5 5", Empty, None, "only a line"),
        ("image.vti", "-1 1 5 7", "0 99999 0 99999", TooLarge, Some(4), "32 bits"),
        ("image.vti", "Piece Extent", "Piece Size", Malformed, Some(4), "`Extent`"),
        ("rectilinear.vtr", "0 2 4", "0 2", Malformed, Some(4), "2 coordinates along z"),
        ("rectilinear.vtr", "0 2 4", "0 2 2", Invalid, None, "along z"),
        ("rectilinear.vtk", "0 2 4", "0 inf 4", Invalid, Some(16), "finite"),
        ("rectilinear.vtk", "0 2 4", "0 2 1", Invalid, None, "overlaps"),
        ("curvilinear.vtk", "5 3 3", "4 2 2", Malformed, None, "45 points"),
        ("image-extent.vtk", "ORIGIN -1 1 -10", "", Truncated, Some(7), "`ORIGIN`"),
        ("image-extent.vtk", "-10", "-10\nCELL_DATA 45", Malformed, Some(8), "counts points"),
    ] {
        let text = text_of(&format!("meshes/structured/{name}")).replace(old, new);
        assert_refused(with_file(name, text, read_mesh), kind, line, words);
    }
    let ghosts = image("", "0 2 0 1 0 1", &marks("CellData", "1 1"));
    assert_refused(with_file("a", ghosts, read_mesh), Empty, None, "ghosts");
}

#[test]
fn written_grids_read_back() {
    let graded = Grid::from_coordinates(&[0.0, 0.1, 1.0], &[-3.0, 1e-7], &[2.0, 2.5]).unwrap();
    let flat = Grid::planar([1.0, 0.0], [2.0, 3.0], [2, 3]).unwrap();
    with_file("a", "", |path| {
        for grid in [block(), flat, graded.clone()] {
            let values = vec![0.5; grid.cell_count()];
            write_vtr(&path, &grid, &[Column::scalar("alpha", &values)]).unwrap();
            assert_eq!(read_grid(&path).unwrap(), grid);
            assert_refused(
                write_vtr(&path, &grid, &[Column::scalar("a", &[])]),
                Invalid,
                None,
                "cells",
            );
            if grid != graded {
                write_vti(&path, &grid, &[Column::scalar("alpha", &values)]).unwrap();
                assert_eq!(read_grid(&path).unwrap(), grid);
            }
        }
        assert_refused(write_vti(&path, &graded, &[]), Invalid, None, ".vtr");
        write_vti(
            &path,
            &Grid::new([-0.3, 1e6, 0.1], [0.7, 1e6 + 1.0, 0.2], [997, 7, 3]).unwrap(),
            &[],
        )
        .unwrap();
    });
}

#[test]
fn streamed_columns_are_written_as_stored_ones() {
    let grid = Grid::new([0.0; 3], [1.0; 3], [50, 40, 35]).unwrap();
    let values: Vec<f64> = (0..70_000).map(|cell| f64::from(cell % 9000 / 8000 * cell)).collect();
    let fill = |first: usize, part: &mut [f64]| {
        part.iter_mut().zip(&values[first..]).for_each(|(filled, value)| *filled += value);
    };
    let files = |column| {
        with_file("a", "", |path| {
            let bytes =
                |written: Result<(), _>| written.map(|()| fs::read(&path).unwrap()).unwrap();
            [
                bytes(write_npy(&path, &grid.shape(), column)),
                bytes(write_vti(&path, &grid, &[column])),
                bytes(write_csv(&path, &[column])),
            ]
        })
    };
    let stored = files(Column::scalar("alpha", &values));
    assert!(files(Column::streamed("alpha", values.len(), &fill)) == stored);

    let (header, numbers) = stored[0].split_at(128);
    assert!(header.starts_with(b"\x93NUMPY\x01\0\x76\0{") && header.ends_with(b" \n"));
    assert!(
        String::from_utf8_lossy(header).contains("'fortran_order': True, 'shape': (50,40,35,)")
    );
    assert!(
        numbers
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f64::from_ne_bytes(bytes))
            .eq(values.iter().copied())
    );
}
