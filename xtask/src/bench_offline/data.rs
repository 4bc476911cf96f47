//! A benchmark instance in whole numbers.

use anyhow::{Result, bail, ensure};
use robust_formats::benchmark::{Format, Reader};
use robust_formats::number::Decimal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Problem {
    Strip,
    Bin,
    Vector,
}

/// An instance as its file gives it.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Data {
    pub(super) problem: Problem,
    pub(super) capacity: Vec<u64>,
    pub(super) items: Vec<Vec<u64>>,
    /// The power of ten that made every size whole.
    pub(super) scale: u64,
}

/// `format` is named as in the index.
pub(super) fn read(format: &str, text: &str) -> Result<Data> {
    let (problem, format) = match format {
        "rect-wh" => (Problem::Strip, Format::Rectangles),
        "rect-iwh" | "zdf" => (Problem::Strip, Format::NumberedRectangles),
        "nice-path" => (Problem::Strip, Format::NicePath),
        "cx" => (Problem::Strip, Format::StripFirst),
        "2bp" => (Problem::Bin, Format::TwoBp),
        "box3d" => (Problem::Bin, Format::Boxes),
        "bpplib" => (Problem::Bin, Format::Bpplib),
        "vbp" => (Problem::Vector, Format::Vbp),
        _ => bail!("unknown format {format:?}"),
    };
    let mut reader = Reader::new(format, (1..).zip(text.lines().map(String::from)));
    let benchmark = reader.instance()?;
    ensure!(
        reader.rest().is_none(),
        "the file goes on after its last item"
    );
    let numbers = benchmark
        .records
        .iter()
        .flat_map(|record| &record.sizes)
        .chain(&benchmark.capacity);
    let places = u8::try_from(numbers.map(|number| number.places()).max().unwrap_or(0))?;
    let scaled = |numbers: &[Decimal]| {
        numbers
            .iter()
            .map(|number| number.scaled(places))
            .collect::<Result<Vec<_>, _>>()
    };
    let mut items = Vec::new();
    for record in &benchmark.records {
        items.extend(std::iter::repeat_n(
            scaled(&record.sizes)?,
            record.count as usize,
        ));
    }
    Ok(Data {
        problem,
        capacity: scaled(&benchmark.capacity)?,
        items,
        scale: Decimal::from(1).scaled(places)?,
    })
}

#[test]
fn decimals_are_scaled_exactly_and_copies_made() {
    let data = read("nice-path", "1 1\n10 10\n1 0.07 2.5\n").unwrap();
    assert_eq!(
        (data.scale, data.capacity, data.items),
        (100, vec![1000], vec![vec![7, 250]])
    );
    assert_eq!(
        read("vbp", "2\n9 9\n1\n3 4 2\n").unwrap().items,
        [[3, 4], [3, 4]]
    );
    assert!(read("bpplib", "2\n9\n-3\n4\n").is_err());
}
