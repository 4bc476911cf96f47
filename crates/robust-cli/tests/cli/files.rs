//! Output files are replaced whole or not at all.

use crate::desk::{BIN, Desk};
use std::fs;

const OUTPUTS: &str = "--log o.jsonl --svg o.svg --report o.html --save o.json --layout-out o.csv";

#[test]
fn a_failed_run_leaves_the_folder_as_it_was() {
    let desk = Desk::with("t.csv", "op,id,w,h\ninsert,a,1,1\ninsert,b,1,oops\n");
    let names: Vec<_> = OUTPUTS
        .split(' ')
        .filter(|word| word.starts_with("o."))
        .collect();
    names.iter().for_each(|name| desk.write(name, "precious"));
    let count = || fs::read_dir(desk.path("")).unwrap().count();
    let before = count();
    desk.fails(2, &format!("replay t.csv {BIN} {OUTPUTS}"), "oops");
    assert!(names.iter().all(|name| desk.read(name) == "precious"));
    desk.ok(&format!("replay t.csv {BIN} {OUTPUTS} --keep-going"));
    assert!(names.iter().all(|name| desk.read(name) != "precious"));
    assert_eq!(count(), before);
}

#[test]
fn outputs_that_would_destroy_something_are_refused_before_any_work() {
    let desk = Desk::with("t.csv", "op,id,w,h\n");
    for (options, message) in [
        ("--log ./t.csv", "would overwrite an input"),
        (
            "--layout hosts.csv --save hosts.csv",
            "would overwrite an input",
        ),
        ("--svg same --report same", "has the same name"),
        ("--svg - --log -", "goes to standard output already"),
        ("--log nowhere/l.jsonl", "its folder cannot be found"),
        ("--log .", "this is a folder"),
    ] {
        desk.fails(2, &format!("replay t.csv {BIN} {options}"), message);
    }
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive_replacement() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let desk = Desk::with("t.csv", "op,id,w,h\ninsert,a,1,1\n");
    desk.write("real.jsonl", "");
    fs::set_permissions(desk.path("real.jsonl"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.jsonl", desk.path("link.jsonl")).unwrap();
    desk.ok(&format!("replay t.csv {BIN} --log link.jsonl"));
    assert_eq!(desk.log("real.jsonl").len(), 1);
    assert!(desk.path("link.jsonl").is_symlink());
    assert_eq!(
        fs::metadata(desk.path("real.jsonl"))
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o640
    );
}
