use proptest::prelude::*;

use super::*;
use crate::ErrorKind;
use crate::foam::{direct, fuzz};

fn parse([points, faces, owner, neighbour]: &[Vec<u8>; 4]) -> Result<PolyMesh, crate::Error> {
    fuzz::read_mesh(points, faces, owner, neighbour)
}

fn replaced(bytes: &[u8], old: &str, new: &str) -> Vec<u8> {
    let text = String::from_utf8(bytes.to_vec()).unwrap();
    assert!(text.contains(old), "{old}");
    text.replace(old, new).into_bytes()
}

fn forms() -> impl Iterator<Item = Form> {
    let form = |bits: usize| Form {
        binary: bits & 1 > 0,
        label_bytes: if bits & 2 > 0 { 8 } else { 4 },
        scalar_bytes: if bits & 4 > 0 { 4 } else { 8 },
        arch: bits & 8 > 0,
        big_endian: bits & 16 > 0,
        compact: bits & 32 > 0,
    };
    (0..64).map(form).filter(|form| form.arch || !form.big_endian)
}

#[test]
fn every_form_gives_the_same_mesh() {
    for cells in [[1, 1, 1], [5, 4, 3]] {
        let mesh = cuboid(cells);
        for form in forms() {
            let folder = TempDir::new().unwrap();
            let mesh_folder = folder.path().join("constant/polyMesh");
            write_mesh(&mesh_folder, &mesh, form);
            assert_eq!(arrays(&read_mesh(folder.path()).unwrap()), arrays(&mesh), "{form:?}");
            for name in NAMES {
                let plain = mesh_folder.join(name);
                write(&plain.with_extension("gz"), gzip(&fs::read(&plain).unwrap()));
                fs::remove_file(plain).unwrap();
            }
            assert_eq!(
                arrays(&read_mesh(folder.path()).unwrap()),
                arrays(&mesh),
                "{form:?} gzipped"
            );
        }
    }
}

#[cfg(all(unix, target_endian = "little"))]
#[test]
fn long_native_lists_are_read_directly() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("owner");
    let labels: Vec<usize> = (0..1_200_000).collect();
    write(&path, [BINARY.header("labelList"), BINARY.labels(&labels)].concat());
    assert!(direct::read_list::<u32>(&path).unwrap().into_iter().eq(0..1_200_000));
}

#[test]
fn a_wide_label_that_spells_a_bracket_does_not_end_the_list() {
    use crate::foam::syntax::{Follower, Scanner};
    let form = Form { label_bytes: 8, arch: false, ..BINARY };
    for tail in [&b")\0\0\0"[..], b")\n\0\0", b");\0\0", b")4(\0", b"))\0\0"] {
        let label = u32::from_le_bytes(tail.try_into().unwrap());
        for (follower, rest) in
            [(Follower::EndOfFile, ""), (Follower::List, "1("), (Follower::Entry, ";")]
        {
            let bytes =
                [form.header("labelList"), form.labels(&[7, label as usize]), rest.into()].concat();
            let mut scanner = Scanner::new(&bytes);
            scanner.header().unwrap();
            assert_eq!(scanner.list::<u32>(follower).unwrap().expand(0).unwrap(), [7, label]);
        }
    }
}

#[test]
fn comments_and_white_space_may_stand_anywhere() {
    let mesh = cuboid([4, 3, 2]);
    for line_end in ["\r\n", "\r", "\t", " // 3(1 2) /* \n", "/* ) 5\n ( */", "\n\n", "\u{a0}\n"] {
        let files = ASCII.files(&mesh).map(|file| {
            let file = replaced(&replaced(&file, "// * * //", ""), "// ***** //", "");
            ["\u{feff}".into(), replaced(&file, "\n", line_end)].concat()
        });
        assert_eq!(arrays(&parse(&files).unwrap()), arrays(&mesh), "{line_end:?}");
    }
}

#[test]
fn uniform_uncounted_and_padded_lists() {
    let mesh = cuboid([1, 1, 1]);
    let [points, faces, ..] = ASCII.files(&mesh);
    let (points, faces) = (replaced(&points, "\n8\n", ""), replaced(&faces, "\n4\n(", "("));
    for neighbour in ["0()", "0", "()", "6{-1}", "6(-1 -1 -1 -1 -1 -1)"] {
        let read = fuzz::read_mesh(&points, &faces, b"6{0}", neighbour.as_bytes()).unwrap();
        assert_eq!(arrays(&read), arrays(&mesh));
    }
}

#[test]
fn faults_name_the_file_and_the_cause() {
    let files = ASCII.files(&cuboid([2, 1, 1]));
    for (file, old, new, kind, words) in [
        (
            0,
            "\n12\n(",
            "\n4000000000\n(",
            ErrorKind::Truncated,
            "points, line 11: a list of 4000000000",
        ),
        (0, "\n12\n(", "\n99999999999999999999999\n(", ErrorKind::TooLarge, "points, line 10"),
        (0, "\n12\n(", "\n11\n(", ErrorKind::Malformed, "12 items but announces 11"),
        (
            0,
            "(-1 -1e0 -1)",
            "(-1 -1,5 -1)",
            ErrorKind::Malformed,
            "line 11: expected a number but found `-1,5`",
        ),
        (0, "(-1 -1e0 -1)", "(-1 nan -1)", ErrorKind::Invalid, "point 0"),
        (1, "\n4\n(0\n", "\n4\n(99999\n", ErrorKind::Invalid, "99999"),
        (1, "\n4\n(0\n", "\n5\n(0\n", ErrorKind::Malformed, "4 items but announces 5"),
        (2, "labelList", "decomposedBlockData", ErrorKind::Unsupported, "uncollated"),
        (3, "\n1\n(1\n)", "4000000000{1}", ErrorKind::Invalid, "neighbour: it lists 4000000000"),
    ] {
        let mut files = files.clone();
        files[file] = replaced(&files[file], old, new);
        let error = parse(&files).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
        assert_eq!(error.kind(), kind, "{error}");
    }
}

#[test]
fn a_file_cut_short_anywhere_is_refused() {
    let mesh = cuboid([2, 1, 1]);
    for form in [ASCII, BINARY, Form { arch: false, label_bytes: 8, compact: false, ..BINARY }] {
        let files = form.files(&mesh);
        for (index, name) in NAMES.iter().enumerate() {
            for length in 0..=memchr::memrchr(b')', &files[index]).unwrap() {
                let mut cut = files.clone();
                cut[index].truncate(length);
                assert_eq!(parse(&cut).unwrap_err().path(), Path::new(name));
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        failure_persistence: None,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    /// A comment sends a list to the plain reader, which is the parallel one's oracle.
    #[test]
    fn threads_read_damaged_text_as_one_does(
        file in 0..4_usize,
        at in any::<prop::sample::Index>(),
        byte in prop::sample::select(&b"() \n019.-e{"[..]),
    ) {
        let mut files = ASCII.files(&cuboid([3, 2, 2]));
        let start = memchr::memmem::find(&files[file], b"//\n").unwrap();
        let open = start + memchr::memchr(b'(', &files[file][start..]).unwrap() + 1;
        let at = open + at.index(memchr::memrchr(b')', &files[file]).unwrap() - open);
        files[file][at] = byte;
        let in_chunks = parse(&files).map(|mesh| arrays(&mesh)).map_err(|error| error.kind());
        files[file].splice(open..open, *b"/**/");
        prop_assert_eq!(in_chunks, parse(&files).map(|mesh| arrays(&mesh)).map_err(|error| error.kind()));
    }
}

#[test]
fn unused_faces_and_points_after_the_last_patch_are_dropped() {
    let (folder, mesh) = two_cells();
    let path = |name: &str| folder.path().join("constant/polyMesh").join(name);
    let edit =
        |name, old, new| write(&path(name), replaced(&fs::read(path(name)).unwrap(), old, new));
    edit("points", "\n12\n(", "\n13\n(");
    edit("points", ")\n)\n", ")\n(9 9 9))\n");
    edit("faces", "\n11(", "\n12(");
    edit("faces", ")\n)", ")\n3(0 1 12))");
    assert_eq!(arrays(&read_mesh(folder.path()).unwrap()), arrays(&mesh));
    edit("owner", "\n11\n(", "\n12\n(");
    edit("owner", "\n)\n", "\n-1)\n");
    assert_eq!(arrays(&read_mesh(folder.path()).unwrap()), arrays(&mesh));
    // A face of a patch is not unused.
    edit("boundary", "nFaces 10", "nFaces 11");
    assert_eq!(read_mesh(folder.path()).unwrap_err().kind(), ErrorKind::Invalid);
}
