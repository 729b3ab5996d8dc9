//! A limit on the size of files stops a write part of the way through: by a fatal signal, or, if
//! that is ignored, with an error as a full disk does.

use std::os::unix::process::ExitStatusExt;

use super::fixtures::FIELD;
use super::*;

fn write_with_little_room(folder: &Folder, prelude: &str) -> Output {
    let script = format!(
        "{prelude} ulimit -c 0; ulimit -f 2; exec \"$0\" case sphere:0.5,0.5,0.5,0.4 --field alpha"
    );
    Command::new("sh").args(["-c", &script, BINARY]).current_dir(folder.path("")).output().unwrap()
}

#[test]
fn a_kill_while_writing_leaves_the_old_field() {
    let folder = Folder::new();
    folder.write("case/0/alpha", FIELD);
    let output = write_with_little_room(&folder, "");
    assert!(output.status.signal().is_some(), "{output:?}");
    assert_eq!(folder.text("case/0/alpha"), FIELD);
    let is_part_written = |(path, bytes): (PathBuf, Vec<u8>)| {
        path.extension().is_some_and(|end| end == "tmp") && !bytes.is_empty()
    };
    assert!(folder.snapshot().into_iter().any(is_part_written));
    assert_close(folder.volume("case sphere:0.5,0.5,0.5,0.4 --field alpha"), ball(0.4));
}

#[test]
fn running_out_of_room_leaves_the_old_field_and_nothing_else() {
    let folder = Folder::new();
    folder.write("case/0/alpha", FIELD);
    let before = folder.snapshot();
    let output = write_with_little_room(&folder, "trap '' XFSZ;");
    assert_eq!(output.status.code(), Some(1));
    assert!(stderr(&output).starts_with("error: case/0/alpha: cannot write"), "{output:?}");
    assert!(folder.snapshot() == before);
}
