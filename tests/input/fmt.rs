//! `asimovian fmt`.

use std::fs;

use crate::common::{self, Folder};

const UNTIDY: &str = "let  é=a;// why\nlet b=c;";
const TIDY: &str = "let é = a; // why\nlet b = c;\n";

#[test]
fn check_lists_what_fmt_then_rewrites() {
    let folder = Folder::with("a.plan", UNTIDY);
    folder.write("b.plan", TIDY);
    let listed = folder.run(&["fmt", "--check", "a.plan", "b.plan"]).exits(1);
    assert_eq!(listed.stdout, "a.plan is not formatted\n");
    assert_eq!(folder.read("a.plan"), UNTIDY);
    folder.run(&["fmt", "a.plan", "b.plan"]).exits(0);
    assert_eq!(folder.read("a.plan"), TIDY);
    folder.run(&["fmt", "--check", "a.plan", "b.plan"]).exits(0);
}

#[test]
fn the_layout_can_go_elsewhere() {
    let folder = Folder::with("a.plan", UNTIDY);
    assert_eq!(folder.run_with_input(&["fmt", "-"], TIDY).exits(0).stdout, TIDY);
    assert_eq!(folder.run(&["fmt", "a.plan", "-o", "-"]).exits(0).stdout, TIDY);
    folder.run(&["fmt", "a.plan", "-o", "b.plan"]).exits(0);
    assert_eq!([folder.read("a.plan"), folder.read("b.plan")], [UNTIDY, TIDY]);
    folder.run(&["fmt", "a.plan", "b.plan", "-o", "c.plan"]).exits(2);
}

#[test]
fn a_faulty_file_is_untouched_and_the_others_are_still_formatted() {
    let folder = Folder::with("faulty.plan", "let  a = b");
    folder.write("sound.plan", UNTIDY);
    let run = folder.run(&["fmt", "faulty.plan", "missing.plan", "sound.plan"]).exits(2);
    assert!(run.stderr.contains("missing `;`") && run.stderr.contains("missing.plan"), "{run:?}");
    assert_eq!([folder.read("faulty.plan"), folder.read("sound.plan")], ["let  a = b", TIDY]);
}

#[test]
fn a_rewritten_file_is_saved_as_it_was() {
    for (form, save) in crate::saved::ENCODINGS {
        let folder = Folder::with("a.plan", save(UNTIDY));
        folder.run(&["fmt", "a.plan"]).exits(0);
        assert_eq!(fs::read(folder.path("a.plan")).unwrap(), save(TIDY), "{form}");
    }
}

#[cfg(unix)]
#[test]
fn a_rewritten_file_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;

    let folder = Folder::with("a.plan", UNTIDY);
    fs::set_permissions(folder.path("a.plan"), fs::Permissions::from_mode(0o640)).unwrap();
    folder.run(&["fmt", "a.plan"]).exits(0);
    assert_eq!(fs::metadata(folder.path("a.plan")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn every_example_is_formatted() {
    common::finish(common::command(&["fmt", "--check"]).args(common::plans_in("examples")), b"")
        .exits(0);
}
