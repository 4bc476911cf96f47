//! A temporary folder with the samples in it, in which commands run.

use serde_json::Value;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;

pub(crate) const BIN: &str = "--problem bin --capacity 10x10";
pub(crate) const STRIP: &str = "--problem strip --capacity 10";
pub(crate) const VECTOR: &str = "--problem vector --capacity 10x10";

pub(crate) struct Desk(TempDir);

pub(crate) struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Desk {
    pub(crate) fn new() -> Self {
        let desk = Desk(TempDir::new().unwrap());
        for folder in ["samples", "tests/saved"] {
            for file in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))
                .unwrap()
                .flatten()
            {
                fs::copy(file.path(), desk.0.path().join(file.file_name())).unwrap();
            }
        }
        desk
    }

    pub(crate) fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let desk = Desk::new();
        desk.write(name, content);
        desk
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn log(&self, name: &str) -> Vec<Value> {
        self.read(name)
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    /// `arguments` are split on spaces. All three streams are pipes.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_robust-pack"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub(crate) fn pipe(&self, arguments: &str, input: &str) -> Outcome {
        let mut child = self.command(arguments).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input.as_bytes()));
            child.wait_with_output().unwrap()
        });
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome {
            status: output.status.code().unwrap(),
            stdout,
            stderr,
        }
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub(crate) fn ok(&self, arguments: &str) -> String {
        let outcome = self.pipe(arguments, "");
        assert_eq!(outcome.status, 0, "{arguments}: {}", outcome.stderr);
        outcome.stdout
    }

    #[track_caller]
    pub(crate) fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --json"))).unwrap()
    }

    /// The standard error of a command that must succeed.
    #[track_caller]
    pub(crate) fn notes(&self, arguments: &str) -> String {
        let outcome = self.pipe(arguments, "");
        assert_eq!(outcome.status, 0, "{arguments}: {}", outcome.stderr);
        outcome.stderr
    }

    /// These fields of what a command prints with `--json`, given `content` as the file `t.csv`.
    #[track_caller]
    pub(crate) fn fields(&self, content: &str, arguments: &str, pointers: &[&str]) -> Value {
        self.write("t.csv", content);
        let figures = self.json(arguments);
        pointers
            .iter()
            .map(|pointer| {
                figures
                    .pointer(&format!("/{pointer}"))
                    .expect(pointer)
                    .clone()
            })
            .collect()
    }

    /// Runs a command that must refuse `content` as the file `t.csv`.
    #[track_caller]
    pub(crate) fn refuses(&self, content: &str, arguments: &str, message: &str) {
        self.write("t.csv", content);
        self.fails(2, arguments, message);
    }

    /// Runs a command that must exit with `status` and say `message`.
    #[track_caller]
    pub(crate) fn fails(&self, status: i32, arguments: &str, message: &str) {
        let outcome = self.pipe(arguments, "");
        assert!(
            outcome.stderr.contains(message),
            "{arguments}: expected {message:?} in {:?}",
            outcome.stderr
        );
        assert_eq!(
            (outcome.status, outcome.stdout.as_str()),
            (status, ""),
            "{arguments}"
        );
    }
}

/// A header and `events` rows for a capacity of 10, whose load rises and then falls. With
/// `orders`, items are also pinned and turned, and bins drained and compacted.
pub(crate) fn random_trace(seed: u64, events: usize, orders: bool) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut text, mut live) = (String::from("op,id,w,h,rotation\n"), Vec::new());
    for event in 0..events {
        let arrivals = if event < events / 2 { 75 } else { 35 };
        text += &match random.u8(..100) {
            0..8 if orders && !live.is_empty() => match random.u8(..12) {
                0 => format!("pin,i{}", live[0]),
                1 | 2 => format!("unpin,i{}", live[0]),
                3 => format!("drain,{}", random.u8(..3)),
                4 | 5 => format!("reopen,{}", random.u8(..3)),
                6 => "compact,moves=6 volume=0.9".to_owned(),
                7..10 => format!(
                    "resize,i{},{},{}",
                    live[random.usize(..live.len())],
                    random.u8(1..=8),
                    random.u8(1..=8)
                ),
                _ => "maintain".to_owned(),
            },
            roll if roll < arrivals || live.is_empty() => {
                live.push(event);
                let rotation = if orders {
                    ["", "any", "fixed", "upright"][random.usize(..4)]
                } else {
                    ""
                };
                format!(
                    "insert,i{event},{},{},{rotation}",
                    random.u8(1..=6),
                    random.u8(1..=6)
                )
            }
            _ => format!("remove,i{}", live.remove(random.usize(..live.len()))),
        };
        text.push('\n');
    }
    text
}
