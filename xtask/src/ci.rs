//! `cargo xtask ci`: every check that a change must pass, beside the tests and `verify`.

use anyhow::{Context, ensure};
use std::path::Path;
use std::process::Command;

const PACKERS: [(&str, &str); 3] = [
    ("packer-bin", "BinPacker::builder([8u32, 8])"),
    ("packer-strip", "StripPacker::builder([8u32])"),
    ("packer-vector", "VectorPacker::builder([8u32, 8])"),
];

pub(crate) fn run() -> anyhow::Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .context("xtask lies in the workspace")?;
    cargo(root, "fmt --all --check")?;
    cargo(
        root,
        "clippy --locked --workspace --all-targets --all-features -- -D warnings",
    )?;
    // A packer alone compiles other features of its dependencies than the workspace does.
    for (packer, _) in PACKERS {
        cargo(
            root,
            &format!("clippy --locked --package {packer} -- -D warnings"),
        )?;
    }
    cargo(root, "doc --locked --workspace --all-features --no-deps")?;
    PACKERS
        .into_iter()
        .try_for_each(|(packer, builder)| use_alone(root, packer, builder))
}

fn cargo(folder: &Path, arguments: &str) -> anyhow::Result<()> {
    eprintln!("cargo {arguments}");
    let status = command(folder, arguments)
        .env("RUSTDOCFLAGS", "-D warnings")
        .status()?;
    ensure!(status.success(), "cargo {arguments} failed");
    Ok(())
}

fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(folder).args(arguments.split(' '));
    command
}

/// Builds and runs a crate outside the workspace that depends on one packer and nothing else.
fn use_alone(root: &Path, packer: &str, builder: &str) -> anyhow::Result<()> {
    let folder = root.join("target/outside");
    let path = root.join("crates").join(packer);
    let manifest = format!(
        "[workspace]\n[package]\nname = \"outside\"\nedition = \"2024\"\n[dependencies]\n{packer} = {{ path = {path:?} }}\n"
    );
    let main = format!(
        "fn main() {{
            let mut packer = {}::{builder}.build().unwrap();
            let (id, update) = packer.insert([8, 1]).unwrap();
            assert_eq!(update.cost(), 1);
            assert_eq!(packer.remove(id).unwrap().cost(), 0);
        }}",
        packer.replace('-', "_")
    );
    std::fs::create_dir_all(folder.join("src"))?;
    std::fs::write(folder.join("Cargo.toml"), manifest)?;
    std::fs::write(folder.join("src/main.rs"), main)?;
    std::fs::copy(root.join("Cargo.lock"), folder.join("Cargo.lock"))?;
    cargo(&folder, "run --quiet")?;

    let tree = String::from_utf8(command(&folder, "tree --prefix none").output()?.stdout)?;
    let others = PACKERS
        .into_iter()
        .map(|(name, _)| name)
        .filter(|&name| name != packer);
    let mut needless = others
        .chain((packer == "packer-vector").then_some("robust-geometry"))
        .chain(["serde ", "rayon "]);
    ensure!(tree.contains(packer), "cargo tree does not list {packer}");
    match needless.find(|name| tree.lines().any(|line| line.starts_with(name))) {
        Some(name) => anyhow::bail!("{packer} alone pulls in {name}"),
        None => Ok(()),
    }
}
