//! Readers for the file formats of the public benchmark sets.

use anyhow::{Context, Result, bail, ensure};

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

/// Where a format keeps things, counting only lines and words that are numbers.
struct Layout {
    problem: Problem,
    capacity_line: usize,
    first_item_line: usize,
    /// Whether an item's line starts with its id.
    numbered: bool,
}

fn layout(format: &str) -> Result<Layout> {
    let (problem, capacity_line, first_item_line, numbered) = match format {
        "rect-wh" => (Problem::Strip, 1, 2, false),
        "rect-iwh" | "zdf" | "nice-path" => (Problem::Strip, 1, 2, true),
        "cx" => (Problem::Strip, 0, 2, false),
        "2bp" => (Problem::Bin, 3, 4, false),
        "box3d" => (Problem::Bin, 0, 1, true),
        "bpplib" => (Problem::Bin, 1, 2, false),
        "vbp" => (Problem::Vector, 1, 3, false),
        _ => bail!("unknown format {format:?}"),
    };
    Ok(Layout {
        problem,
        capacity_line,
        first_item_line,
        numbered,
    })
}

pub(super) fn read(format: &str, text: &str) -> Result<Data> {
    let layout = layout(format)?;
    let lines: Vec<Vec<&str>> = text
        .lines()
        .map(numbers)
        .filter(|line| !line.is_empty())
        .collect();
    let decimals = lines
        .iter()
        .flatten()
        .map(|number| split(number).1.len())
        .max()
        .unwrap_or(0);
    let parse =
        |line: &[&str]| -> Result<Vec<u64>> { line.iter().map(|n| scaled(n, decimals)).collect() };
    let mut capacity = parse(lines.get(layout.capacity_line).context("no capacity")?)?;
    let mut dimension = capacity.len();
    if layout.problem == Problem::Strip {
        // A second number is the height of the rectangle that was cut up, not a limit.
        capacity.truncate(1);
        dimension = 2;
    }
    let scale = scaled("1", decimals)?;
    let mut items = Vec::new();
    for line in lines.iter().skip(layout.first_item_line) {
        let mut size = parse(&line[usize::from(layout.numbered)..])?;
        let copies = if layout.problem == Problem::Vector {
            size.pop().unwrap_or(0) / scale
        } else {
            1
        };
        ensure!(
            size.len() == dimension,
            "expected {dimension} sizes in {line:?}"
        );
        items.extend(std::iter::repeat_n(size, copies as usize));
    }
    if format == "2bp" {
        // Heights come first.
        items
            .iter_mut()
            .chain([&mut capacity])
            .for_each(|sides| sides.reverse());
    }
    Ok(Data {
        problem: layout.problem,
        capacity,
        items,
        scale,
    })
}

/// The words of a line that are not labels.
fn numbers(line: &str) -> Vec<&str> {
    line.split(|c: char| c.is_whitespace() || c == ',')
        .filter(|word| {
            word.contains(|c: char| c.is_ascii_digit()) && !word.starts_with(char::is_alphabetic)
        })
        .collect()
}

fn split(number: &str) -> (&str, &str) {
    number.split_once('.').unwrap_or((number, ""))
}

fn scaled(number: &str, decimals: usize) -> Result<u64> {
    let (whole, fraction) = split(number);
    let digits = format!("{whole}{fraction:0<decimals$}");
    digits
        .parse()
        .with_context(|| format!("{number:?} is not a size"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_strip_format_gives_the_same_instance() {
        for (format, text) in [
            ("rect-wh", "2\r\n9 7\r\n3\t4\r\n5 6 \r\n\r\n"),
            ("rect-iwh", "2\n9 7\n1 3 4\n2 5 6\n"),
            ("cx", "9 7\n2\n3 4\n5 6\n"),
            ("zdf", "2\n9\n0 3 4\n1 5 6\n"),
        ] {
            let data = read(format, text).unwrap();
            assert_eq!(
                (data.capacity, data.items),
                (vec![9], vec![vec![3, 4], vec![5, 6]])
            );
        }
    }

    #[test]
    fn decimals_are_scaled_exactly() {
        let data = read("nice-path", "1 1\n10 10\n1 0.07 2.5\n").unwrap();
        assert_eq!(
            (data.scale, data.capacity, data.items),
            (100, vec![1000], vec![vec![7, 250]])
        );
    }

    #[test]
    fn labels_ids_and_multiplicities_are_understood() {
        let text = "1 CLASS\n1 N. OF ITEMS\n1 1 N.\n8 9 HBIN,WBIN\n2 3 H(I),W(I),I=1,...,N\n";
        let data = read("2bp", text).unwrap();
        assert_eq!((data.capacity, data.items), (vec![9, 8], vec![vec![3, 2]]));
        assert_eq!(
            read("box3d", "bin 9,9,9\nbox 1,2,3,4\n").unwrap().items,
            [[2, 3, 4]]
        );
        assert_eq!(
            read("vbp", "2\n9 9\n1\n3 4 2\n").unwrap().items,
            [[3, 4], [3, 4]]
        );
        assert_eq!(read("bpplib", "2\n9\n3\n4\n").unwrap().items, [[3], [4]]);
        assert!(read("bpplib", "2\n9\n3 3\n4\n").is_err());
        assert!(read("bpplib", "2\n9\n-3\n4\n").is_err());
    }
}
