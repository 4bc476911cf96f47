//! The list of instances, in sets, with the values to compare against.

use super::data::{Data, Problem};
use anyhow::{Context, Result};
use std::collections::BTreeMap;
use std::path::Path;

/// The gap that each set aims for, in percent, by the start of its name.
const TARGETS: [(&str, f64); 8] = [
    ("bin1d-falkenauer-t", 1.0),
    ("bin1d", 0.2),
    ("bin2d", 1.0),
    ("bin3d", 3.0),
    ("strip-hopper-turton", 2.0),
    ("strip-burke", 2.0),
    ("strip", 4.0),
    ("vector", 1.0),
];
const LARGE_SETS: [&str; 2] = ["strip-pinto-oliveira-cx", "strip-zdf"];
const LARGE_TIME_FACTOR: f64 = 10.0;

pub(super) struct Set {
    pub(super) name: String,
    pub(super) cases: Vec<Case>,
}

impl Set {
    pub(super) fn target(&self) -> Option<f64> {
        let found = TARGETS
            .iter()
            .find(|(start, _)| self.name.starts_with(start));
        found.map(|&(_, target)| target)
    }

    pub(super) fn time_factor(&self) -> f64 {
        if LARGE_SETS.contains(&self.name.as_str()) {
            LARGE_TIME_FACTOR
        } else {
            1.0
        }
    }
}

pub(super) struct Case {
    pub(super) file: String,
    pub(super) format: String,
    pub(super) items: usize,
    pub(super) rotated: bool,
    best_known: Option<f64>,
    source: String,
}

impl Case {
    /// The best known cost; failing that, a strip's area bound or the published mean of a class.
    pub(super) fn reference(&self, data: &Data) -> Result<f64> {
        if let Some(best) = self.best_known {
            return Ok(best);
        }
        if data.problem == Problem::Strip {
            let area: u128 = data
                .items
                .iter()
                .map(|item| u128::from(item[0]) * u128::from(item[1]))
                .sum();
            return Ok(area.div_ceil(data.capacity[0].into()) as f64 / data.scale as f64);
        }
        let after = self.source.split_once(" is ").map(|(_, after)| after);
        let mean = after.and_then(|after| after.split_whitespace().next()?.parse().ok());
        mean.context("the index gives neither a best known value nor a mean")
    }
}

/// One set for each folder, and a second for the rotated form of bins that have such values.
pub(super) fn read(data: &Path) -> Result<Vec<Set>> {
    let path = data.join("index.csv");
    let mut reader = csv::Reader::from_path(&path).with_context(|| path.display().to_string())?;
    let mut sets: BTreeMap<String, Vec<Case>> = BTreeMap::new();
    for record in reader.deserialize() {
        let record: BTreeMap<String, String> = record?;
        let cell = |name: &str| {
            record
                .get(name)
                .with_context(|| format!("no column {name}"))
        };
        let case = |rotated: bool, column: &str| -> Result<Case> {
            let best_known = Some(cell(column)?).filter(|text| !text.is_empty());
            Ok(Case {
                file: cell("file")?.clone(),
                format: cell("format")?.clone(),
                items: cell("items")?.parse()?,
                rotated,
                best_known: best_known.map(|text| text.parse()).transpose()?,
                source: cell("source_of_value")?.clone(),
            })
        };
        let folder = cell("file")?.split('/').next().unwrap_or_default();
        sets.entry(folder.to_owned())
            .or_default()
            .push(case(false, "best_known")?);
        let rotated = case(true, "best_known_rotated")?;
        if cell("problem")? == "bin" && rotated.best_known.is_some() {
            sets.entry(format!("{folder}, rotated"))
                .or_default()
                .push(rotated);
        }
    }
    Ok(sets
        .into_iter()
        .map(|(name, cases)| Set { name, cases })
        .collect())
}
