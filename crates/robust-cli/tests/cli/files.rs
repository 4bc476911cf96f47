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
        ("--log new/", "this is a folder"),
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

#[cfg(target_os = "linux")]
#[test]
fn a_redirected_stream_is_added_to_under_any_of_its_names() {
    use std::os::unix::fs::symlink;
    let desk = Desk::with("t.csv", "op,id,w,h\ninsert,a,1,1\n");
    symlink("/dev/stdout", desk.path("to-stdout")).unwrap();
    symlink("to-stdout", desk.path("further")).unwrap();
    let names = [
        "/proc/self/fd/1",
        "/dev/fd/../fd/1",
        "to-stdout",
        "further",
        "out.txt",
    ]
    .map(|name| (name, true));
    for (name, is_stdout) in names
        .into_iter()
        .chain(["/dev/stderr", "/proc/self/fd/2", "out.txt"].map(|name| (name, false)))
    {
        desk.write("out.txt", "earlier\n");
        let file = fs::File::options()
            .append(true)
            .open(desk.path("out.txt"))
            .unwrap();
        let mut command = desk.command(&format!("replay t.csv {BIN} --log {name}"));
        let outcome = if is_stdout {
            command.stdout(file)
        } else {
            command.stderr(file)
        }
        .output()
        .unwrap();
        assert!(
            outcome.status.success() && desk.read("out.txt").starts_with("earlier\n{\"event\":1"),
            "{name}"
        );
    }
    assert!(desk.path("to-stdout").is_symlink());
}

#[cfg(unix)]
#[test]
fn a_dangling_link_is_followed_and_a_circle_refused() {
    use std::os::unix::fs::symlink;
    let desk = Desk::with("t.csv", "op,id,w,h\ninsert,a,1,1\n");
    fs::create_dir(desk.path("runs")).unwrap();
    for (target, link) in [
        ("runs/latest", "state"),
        ("first.json", "runs/latest"),
        ("circle", "circle"),
        ("t.csv", "input"),
    ] {
        symlink(target, desk.path(link)).unwrap();
    }
    desk.fails(
        2,
        &format!("replay t.csv {BIN} --save state --log runs/first.json"),
        "has the same name",
    );
    desk.ok(&format!("replay t.csv {BIN} --save state"));
    assert!(
        desk.path("state").is_symlink()
            && desk.read("runs/first.json").contains("robust-pack state")
    );
    desk.fails(
        2,
        &format!("replay t.csv {BIN} --log circle"),
        "in a circle",
    );
    desk.fails(
        2,
        &format!("replay t.csv {BIN} --log input"),
        "would overwrite an input",
    );
}

#[test]
fn the_file_on_standard_input_is_an_input_too() {
    let desk = Desk::with("t.csv", "op,id,w,h\n");
    let mut command = desk.command(&format!("replay - {BIN} --log t.csv"));
    let outcome = command
        .stdin(fs::File::open(desk.path("t.csv")).unwrap())
        .output()
        .unwrap();
    assert_eq!(
        (outcome.status.code(), desk.read("t.csv")),
        (Some(2), "op,id,w,h\n".into())
    );
}
