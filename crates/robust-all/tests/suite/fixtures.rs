//! The files of `tests/fixtures`.

/// The ending is `json` for a state, and `txt` for its picture.
pub(crate) fn path(version: u32, name: &str, ending: &str) -> String {
    format!(
        "{}/tests/fixtures/v{version}/{name}.{ending}",
        env!("CARGO_MANIFEST_DIR")
    )
}

pub(crate) fn read(version: u32, name: &str, ending: &str) -> String {
    let text = std::fs::read_to_string(path(version, name, ending)).unwrap();
    text.replace('\r', "").trim_end().to_owned()
}
