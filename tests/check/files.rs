//! Files and streams that are missing, odd or broken.

use std::process::Stdio;

use crate::common::{Folder, command};
use crate::{OVEN, each};

#[test]
fn a_file_that_cannot_be_read_is_named_and_the_others_are_still_checked() {
    let folder = Folder::with("good.plan", OVEN);
    folder.write("empty.plan", " \n");
    folder.write("binary.plan", b"\x7fELF\x02\x01\0\0\0");
    std::fs::create_dir(folder.path("folder")).unwrap();
    let files = ["missing.plan", "folder", "empty.plan", "binary.plan", "good.plan"];
    let run = folder.run(&[&["check", "--format", "json"], &files[..]].concat()).exits(2);
    let reports = serde_json::Value::from(run.json_lines());
    assert_eq!(each(&reports, "file"), files);
    assert_eq!(each(&reports, "ok"), [false, false, false, false, true]);
    let codes: Vec<_> =
        each(&reports, "diagnostics").iter().flat_map(|it| each(it, "code")).collect();
    assert_eq!(codes, ["unreadable-file", "unreadable-file", "empty-file", "binary-file"]);
    assert_eq!(run.stderr, "");

    let human = folder.run(&["check", "folder"]).exits(2).stderr;
    assert_eq!(human, "error[unreadable-file]: cannot read `folder`: it is a folder\n\n");
}

#[test]
fn a_closed_pipe_is_silent_and_keeps_the_exit_code() {
    let mut child = command(&["check", "-", "--format", "json"]);
    child.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = child.spawn().unwrap();
    drop(child.stdout.take());
    let plan = format!("{OVEN}property Cold: never bake;");
    std::io::Write::write_all(&mut child.stdin.take().unwrap(), plan.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &b""[..]));
}

#[test]
fn output_goes_to_a_file_only_if_it_can_be_written_whole() {
    let folder = Folder::with("old", "old");
    let script = folder.run(&["completions", "fish"]).exits(0).stdout;
    for name in ["old", "new"] {
        assert_eq!(folder.run(&["completions", "fish", "-o", name]).exits(0).stdout, "");
        assert_eq!(folder.read(name), script);
    }
    assert_eq!(folder.run(&["completions", "fish", "-o", "-"]).exits(0).stdout, script);
    for name in [".", "nowhere/new"] {
        let error = folder.run(&["completions", "fish", "-o", name]).exits(2).stderr;
        assert!(error.starts_with(&format!("error: cannot write `{name}`: ")), "{error}");
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[cfg(unix)]
mod unix {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    use std::process::Command;

    use crate::OVEN;
    use crate::common::{BINARY, Folder, Run, finish};

    #[test]
    fn a_replaced_file_keeps_its_permissions_and_its_links() {
        let folder = Folder::with("real", "old");
        let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
        let usual = mode("real");
        fs::set_permissions(folder.path("real"), Permissions::from_mode(0o750)).unwrap();
        symlink("real", folder.path("link")).unwrap();
        folder.run(&["completions", "fish", "-o", "link"]).exits(0);
        assert!(folder.path("link").is_symlink() && folder.read("real").contains("asimovian"));
        assert_eq!(mode("real"), 0o750);

        folder.run(&["completions", "fish", "-o", "new"]).exits(0);
        assert_eq!(mode("new"), usual);
    }

    #[test]
    fn a_read_only_file_stays_as_it_is() {
        let folder = Folder::with("kept", "old");
        fs::set_permissions(folder.path("kept"), Permissions::from_mode(0o444)).unwrap();
        let error = folder.run(&["completions", "fish", "-o", "kept"]).exits(2).stderr;
        assert_eq!(error, "error: cannot write `kept`: it is read-only\n");
        assert_eq!(folder.read("kept"), "old");
    }

    /// A limit on the size of files fails a write half-way, as a full disk does.
    #[test]
    fn a_write_that_fails_half_way_leaves_the_old_file_and_nothing_else() {
        let folder = Folder::with("kept", "old");
        let limited = |rest: &str| {
            let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" completions bash {rest}");
            let mut shell = Command::new("sh");
            finish(shell.args(["-c", &script, BINARY]).current_dir(folder.path("")), b"").exits(2)
        };
        assert_eq!(limited("-o kept").stderr, "error: cannot write `kept`: file too large\n");
        assert_eq!(folder.read("kept"), "old");
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
        let error = limited("> printed").stderr;
        assert_eq!(error, "error: cannot write to standard output: file too large\n");
    }

    /// Runs a shell `script` in which `$0` is the binary.
    fn in_shell(folder: &Folder, script: &str) -> Run {
        finish(Command::new("sh").args(["-c", script, BINARY]).current_dir(folder.path("")), b"")
    }

    #[test]
    fn an_open_stream_is_written_where_it_stands() {
        for (name, number) in
            [("/dev/stdout", 1), ("/dev/stderr", 2), ("/dev/fd/7", 7), ("link", 1)]
        {
            let folder = Folder::with("log", "earlier\n");
            folder.write("a.plan", OVEN);
            symlink("/dev/stdout", folder.path("link")).unwrap();
            in_shell(&folder, &format!("\"$0\" apply a.plan -o {name} {number}>>log")).exits(0);
            assert_eq!(folder.read("log"), format!("earlier\n{OVEN}"), "{name}");
        }
    }

    #[test]
    fn a_file_keeps_its_other_names_and_its_owner() {
        let folder = Folder::with("a.plan", format!("\n\n\n\n{OVEN}"));
        fs::hard_link(folder.path("a.plan"), folder.path("twin.plan")).unwrap();
        fs::copy(folder.path("a.plan"), folder.path("theirs.plan")).unwrap();
        // Only the superuser can give a file away.
        let _ = chown(folder.path("theirs.plan"), Some(1234), Some(5678));
        let owner =
            || fs::metadata(folder.path("theirs.plan")).map(|it| (it.uid(), it.gid())).unwrap();
        let before = owner();
        folder.run(&["fmt", "a.plan", "theirs.plan"]).exits(0);
        let formatted = folder.read("a.plan");
        assert!(formatted.starts_with("agent"));
        assert_eq!([folder.read("twin.plan"), folder.read("theirs.plan")], [&*formatted; 2]);
        assert_eq!(owner(), before);

        let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" completions bash -o a.plan";
        in_shell(&folder, script).exits(2);
        folder.run(&["repair", "a.plan", "-o", "twin.plan"]).exits(2);
        assert_eq!(folder.read("twin.plan"), formatted);
    }

    #[test]
    fn an_interrupt_that_the_parent_ignores_stays_ignored() {
        let folder = Folder::with("a.plan", OVEN);
        let script = r#"trap '' INT; mkfifo in out; "$0" serve a.plan <in >out &
            exec 3>in 4<out; ask() { echo '{"op": "check"}' >&3; read -r reply <&4; }
            ask; kill -INT $!; sleep 0.2; ask; exec 3>&-; wait $!"#;
        in_shell(&folder, script).exits(0);
    }
}
