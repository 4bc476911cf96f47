//! The units that sizes may carry.

use robust_formats::number::Decimal;

/// What a unit measures. Each kind has a base unit, in which packers count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// In cores, or whatever else a plain number counts.
    Count,
    Bytes,
    /// In millimetres.
    Length,
    /// In grams.
    Mass,
    Pixels,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Unit {
    pub kind: Kind,
    pub symbol: &'static str,
    /// Its other names, in any letter case.
    aliases: &'static str,
    /// Its size in the base unit.
    pub factor: Decimal,
}

const fn unit(
    kind: Kind,
    symbol: &'static str,
    aliases: &'static str,
    digits: u128,
    places: u32,
) -> Unit {
    Unit {
        kind,
        symbol,
        aliases,
        factor: Decimal::new(digits, places),
    }
}

const fn bytes(symbol: &'static str, aliases: &'static str, base: u128, power: u32) -> Unit {
    unit(Kind::Bytes, symbol, aliases, base.pow(power), 0)
}

/// `m` stands twice. Within a kind and a style of symbol, the units ascend.
#[rustfmt::skip]
static UNITS: [Unit; 46] = [
    unit(Kind::Count, "n", "", 1, 9),
    unit(Kind::Count, "u", "", 1, 6),
    unit(Kind::Count, "m", "milli millicore millicores millicpu mcpu", 1, 3),
    unit(Kind::Count, "", "plain", 1, 0),
    unit(Kind::Count, "cores", "core cores cpu cpus vcpu vcpus", 1, 0),
    bytes("B", "b byte bytes", 1, 0),
    bytes("k", "k", 1000, 1), bytes("M", "", 1000, 2), bytes("G", "", 1000, 3),
    bytes("T", "", 1000, 4), bytes("P", "", 1000, 5), bytes("E", "", 1000, 6),
    bytes("kB", "kb", 1000, 1), bytes("MB", "mb", 1000, 2), bytes("GB", "gb", 1000, 3),
    bytes("TB", "tb", 1000, 4), bytes("PB", "pb", 1000, 5), bytes("EB", "eb", 1000, 6),
    bytes("Ki", "ki", 1024, 1), bytes("Mi", "mi", 1024, 2), bytes("Gi", "gi", 1024, 3),
    bytes("Ti", "ti", 1024, 4), bytes("Pi", "pi", 1024, 5), bytes("Ei", "ei", 1024, 6),
    bytes("KiB", "kib", 1024, 1), bytes("MiB", "mib", 1024, 2), bytes("GiB", "gib", 1024, 3),
    bytes("TiB", "tib", 1024, 4), bytes("PiB", "pib", 1024, 5), bytes("EiB", "eib", 1024, 6),
    unit(Kind::Length, "µm", "um μm", 1, 3),
    unit(Kind::Length, "mm", "mm millimetre millimetres millimeter millimeters", 1, 0),
    unit(Kind::Length, "cm", "cm centimetre centimetres centimeter centimeters", 10, 0),
    unit(Kind::Length, "dm", "dm", 100, 0),
    unit(Kind::Length, "m", "metre metres meter meters", 1000, 0),
    unit(Kind::Length, "km", "km", 1_000_000, 0),
    unit(Kind::Length, "in", "in inch inches \" ″", 254, 1),
    unit(Kind::Length, "ft", "ft foot feet", 3048, 1),
    unit(Kind::Length, "yd", "yd yard yards", 9144, 1),
    unit(Kind::Mass, "mg", "mg", 1, 3),
    unit(Kind::Mass, "g", "gram grams", 1, 0),
    unit(Kind::Mass, "kg", "kg kgs kilogram kilograms", 1000, 0),
    unit(Kind::Mass, "t", "tonne tonnes", 1_000_000, 0),
    unit(Kind::Mass, "oz", "oz", 28_349_523_125, 9),
    unit(Kind::Mass, "lb", "lb lbs", 45_359_237, 5),
    unit(Kind::Pixels, "px", "px pixel pixels texels", 1, 0),
];

impl Unit {
    /// The units that `name` can mean.
    pub(crate) fn called(name: &str) -> impl Iterator<Item = &'static Unit> {
        let is_called = move |unit: &&Unit| {
            unit.symbol == name
                || unit
                    .aliases
                    .split(' ')
                    .any(|alias| alias.eq_ignore_ascii_case(name))
        };
        UNITS
            .iter()
            .filter(move |unit| !name.is_empty() && is_called(unit))
    }

    /// A name that means this unit alone.
    pub(crate) fn full_name(&self) -> &'static str {
        match Unit::called(self.symbol).count() {
            1 => self.symbol,
            _ => self.aliases.split(' ').next().unwrap_or(self.symbol),
        }
    }

    pub(crate) fn base(&self) -> &'static Unit {
        let is_base = |unit: &&Unit| unit.kind == self.kind && unit.factor == 1.into();
        UNITS
            .iter()
            .find(is_base)
            .expect("every kind has a base unit")
    }

    /// The smaller units of bytes that are spelled like this one, the largest first. Beside MiB, kB
    /// would be misread.
    pub(crate) fn smaller(&self) -> impl Iterator<Item = &'static Unit> {
        let style = |unit: &Unit| {
            (
                unit.kind,
                unit.symbol.ends_with('B').then(|| unit.is_decimal_bytes()),
            )
        };
        let is_smaller =
            |unit: &&Unit| unit.kind == Kind::Bytes && unit.factor.digits() < self.factor.digits();
        UNITS
            .iter()
            .rev()
            .filter(is_smaller)
            .filter(move |unit| style(unit) == style(self))
    }

    /// Whether some tools mean a power of 1024 by it.
    pub(crate) fn is_decimal_bytes(&self) -> bool {
        self.kind == Kind::Bytes && self.factor.digits().is_multiple_of(1000)
    }
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Kind::Count => "a count, such as cores",
            Kind::Bytes => "bytes",
            Kind::Length => "a length",
            Kind::Mass => "a mass",
            Kind::Pixels => "pixels",
        }
    }
}
