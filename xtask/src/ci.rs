//! `cargo xtask ci`: every check that a change must pass, beside the tests and `verify`.

use anyhow::{Context, ensure};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

const PACKERS: [(&str, &str); 3] = [
    ("packer-bin", "BinPacker::builder([8u32, 8])"),
    ("packer-strip", "StripPacker::builder([8u32])"),
    ("packer-vector", "VectorPacker::builder([8u32, 8])"),
];

/// The most crates from outside the project that one packer may build.
const MOST_OUTSIDE_CRATES: usize = 14;

/// The most bytes by which using `Atlas` may grow a stripped program.
const MOST_ATLAS_BYTES: u64 = 200_000;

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
    for (packer, builder) in PACKERS {
        use_alone(root, packer, builder)?;
    }
    use_without_std(root)?;
    weigh_atlas(root)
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
    let main = format!(
        "fn main() {{
            let mut packer = {}::{builder}.build().unwrap();
            let (id, update) = packer.insert([8, 1]).unwrap();
            assert_eq!(update.cost(), 1);
            assert_eq!(packer.remove(id).unwrap().cost(), 0);
        }}",
        packer.replace('-', "_")
    );
    let folder = outside_crate(root, &[packer], "", ("main.rs", &main))?;
    cargo(&folder, "run --quiet")?;

    let tree = String::from_utf8(command(&folder, "tree --prefix none").output()?.stdout)?;
    let outside: BTreeSet<&str> = tree
        .lines()
        .map(|line| line.trim_end_matches(" (*)"))
        .filter(|line| !line.contains(&*root.to_string_lossy()))
        .collect();
    ensure!(
        outside.len() <= MOST_OUTSIDE_CRATES,
        "{packer} builds {} outside crates: {outside:?}",
        outside.len()
    );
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

/// A crate with its own panic handler compiles only if nothing that it uses links `std`.
fn use_without_std(root: &Path) -> anyhow::Result<()> {
    let uses = PACKERS
        .map(|(packer, _)| format!("pub use {};", packer.replace('-', "_")))
        .concat();
    let source = format!(
        "#![no_std] {uses} #[panic_handler] fn halt(_: &core::panic::PanicInfo) -> ! {{ loop {{}} }}"
    );
    let folder = outside_crate(
        root,
        &PACKERS.map(|(packer, _)| packer),
        r#""serde""#,
        ("lib.rs", &source),
    )?;
    cargo(&folder, "check --quiet")
}

/// A program that uses only `Atlas` must not link the offline algorithms.
fn weigh_atlas(root: &Path) -> anyhow::Result<()> {
    let weigh = |body: &str| {
        let main = format!("fn main() {{ let side = std::env::args().count() as u32; {body} }}");
        let folder = outside_crate(root, &["packer-bin"], "", ("main.rs", &main))?;
        cargo(
            &folder,
            "build --quiet --release --target-dir target --config profile.release.strip=true",
        )?;
        let program = format!("target/release/outside{}", std::env::consts::EXE_SUFFIX);
        anyhow::Ok(std::fs::metadata(folder.join(program))?.len())
    };
    let with_atlas = weigh(
        "let mut atlas = packer_bin::Atlas::builder([side; 2]).max_pages(side).build().unwrap();
        let id = atlas.allocate([side; 2]).unwrap().id;
        atlas.grow([2 * side; 2]).and(atlas.pin(id)).unwrap();
        println!(\"{:?}\", (atlas.make_room([side; 2]), atlas.maintain(), atlas.get(id), atlas.deallocate(id)));",
    )?;
    let growth = with_atlas.saturating_sub(weigh("println!(\"{side}\");")?);
    eprintln!("Atlas adds {growth} bytes to a stripped program");
    ensure!(
        growth <= MOST_ATLAS_BYTES,
        "that is more than {MOST_ATLAS_BYTES}"
    );
    Ok(())
}

/// Writes a crate of one source file, and returns its folder.
fn outside_crate(
    root: &Path,
    packers: &[&str],
    features: &str,
    (file, source): (&str, &str),
) -> anyhow::Result<PathBuf> {
    let folder = root.join("target/outside");
    let mut manifest = String::from(
        "[workspace]\n[package]\nname = \"outside\"\nedition = \"2024\"\n[dependencies]\n",
    );
    for packer in packers {
        let path = root.join("crates").join(packer);
        manifest += &format!("{packer} = {{ path = {path:?}, features = [{features}] }}\n");
    }
    if folder.join("src").exists() {
        std::fs::remove_dir_all(folder.join("src"))?;
    }
    std::fs::create_dir_all(folder.join("src"))?;
    std::fs::write(folder.join("Cargo.toml"), manifest)?;
    std::fs::write(folder.join("src").join(file), source)?;
    std::fs::copy(root.join("Cargo.lock"), folder.join("Cargo.lock"))?;
    Ok(folder)
}
