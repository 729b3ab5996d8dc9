use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::{stage, write_atomically};

fn new(file: &mut dyn Write) -> io::Result<()> {
    file.write_all(b"new")
}

fn entries(folder: &Path) -> usize {
    fs::read_dir(folder).unwrap().count()
}

#[test]
fn a_full_disk_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("field");
    fs::write(&path, "old").unwrap();
    for target in [&path, &folder.path().join("absent")] {
        let error = write_atomically(target, |file| {
            file.write_all(&[b'x'; 1 << 20])?;
            // This is what a kill at this moment would leave.
            assert_eq!(fs::read(&path)?, b"old");
            Err(io::ErrorKind::StorageFull.into())
        });
        assert_eq!(error.unwrap_err().path(), target);
        assert_eq!((fs::read(&path).unwrap(), entries(folder.path())), (b"old".to_vec(), 1));
    }
}

#[test]
fn a_staged_file_appears_only_when_committed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("field");
    drop(stage(&path, new).unwrap());
    assert_eq!(entries(folder.path()), 0);
    let staged = stage(&path, new).unwrap();
    assert!(!path.exists());
    staged.commit().unwrap();
    assert_eq!((fs::read(&path).unwrap(), entries(folder.path())), (b"new".to_vec(), 1));
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, chown, symlink};

    use super::*;

    #[test]
    fn modes_are_kept_and_respected() {
        let folder = tempfile::tempdir().unwrap();
        let [path, usual] = ["field", "usual"].map(|name| folder.path().join(name));
        let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        fs::write(&usual, "").unwrap();
        write_atomically(&path, new).unwrap();
        assert_eq!(mode(&path), mode(&usual));
        fs::set_permissions(&path, PermissionsExt::from_mode(0o606)).unwrap();
        write_atomically(&path, new).unwrap();
        assert_eq!(mode(&path), 0o606);
        fs::set_permissions(&usual, PermissionsExt::from_mode(0o444)).unwrap();
        assert!(write_atomically(&usual, new).unwrap_err().to_string().contains("read-only"));
    }

    #[test]
    fn the_owner_and_the_group_are_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("field");
        let owner = || fs::metadata(&path).map(|file| (file.uid(), file.gid())).unwrap();
        fs::write(&path, "old").unwrap();
        // Only root can do this; anyone else stays the owner.
        let _ = chown(&path, Some(1234), Some(5678));
        let before = owner();
        stage(&path, new).unwrap().commit().unwrap();
        assert_eq!(owner(), before);
    }

    #[test]
    fn links_stay_links_even_if_they_dangle() {
        let folder = tempfile::tempdir().unwrap();
        let [link, target] = ["link", "target"].map(|name| folder.path().join(name));
        symlink("target", &link).unwrap();
        for _ in 0..2 {
            write_atomically(&link, new).unwrap();
            assert!(link.is_symlink());
            assert_eq!(fs::read(&target).unwrap(), b"new");
            fs::write(&target, "old").unwrap();
        }
    }

    #[test]
    fn a_pipe_is_written_to_and_not_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("pipe");
        assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        let reader = std::thread::spawn({
            let pipe = pipe.clone();
            move || fs::read(pipe).unwrap()
        });
        write_atomically(&pipe, new).unwrap();
        assert!(fs::metadata(&pipe).unwrap().file_type().is_fifo());
        assert_eq!(reader.join().unwrap(), b"new");
    }

    #[test]
    fn a_redirected_descriptor_is_appended_to() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("log");
        let mut log = fs::File::create(&path).unwrap();
        log.write_all(b"old ").unwrap();
        let descriptor = format!("/dev/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&log));
        write_atomically(Path::new(&descriptor), new).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old new");
    }
}

#[test]
fn zeros_read_back_wherever_they_lie() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("field");
    let lengths = [0, 1, 8191, 8192, 70_001, 1 << 17];
    for (first, second) in lengths.iter().flat_map(|&a| lengths.map(|b| (a, b))) {
        let parts = [vec![0; first], vec![7; second], vec![0; second], vec![9], vec![0; first]];
        write_atomically(&path, |file| parts.iter().try_for_each(|part| file.write_all(part)))
            .unwrap();
        assert!(fs::read(&path).unwrap() == parts.concat(), "{first}, {second}");
    }
}
