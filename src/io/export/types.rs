//! The languages of an export, and the types of its numbers and arrays.

/// The language of exported source code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// C99 that calls no library.
    C,
    /// Rust that works without `std`.
    Rust,
    /// No function to run, but a proof of the largest error for Coq to check. It needs Coq Interval.
    Coq,
}

/// The floating-point type of exported source code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FloatType {
    /// `double` or `f64`.
    Double,
    /// `float` or `f32`.
    Float,
}

impl FloatType {
    pub(super) fn unit_roundoff(self) -> f64 {
        match self {
            Self::Double => f64::EPSILON / 2.0,
            Self::Float => f64::from(f32::EPSILON) / 2.0,
        }
    }

    pub(super) fn c_name(self) -> &'static str {
        match self {
            Self::Double => "double",
            Self::Float => "float",
        }
    }

    pub(super) fn rust_name(self) -> &'static str {
        match self {
            Self::Double => "f64",
            Self::Float => "f32",
        }
    }

    /// The nearest number of this type. After one operation in `f64`, that is the result of the operation in this type.
    pub(super) fn nearest(self, number: f64) -> f64 {
        match self {
            Self::Double => number,
            Self::Float => f64::from(number as f32),
        }
    }

    /// Whether the nearest number of this type is finite, is not 0, and has all its digits.
    pub(super) fn is_normal(self, number: f64) -> bool {
        number.is_normal() && (self == Self::Double || (number as f32).is_normal())
    }

    /// The digits of a number of this type.
    pub(super) fn literal(self, number: f64) -> String {
        match self {
            Self::Double => format!("{number:?}"),
            Self::Float => format!("{:?}", number as f32),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(in crate::io) struct IntegerType {
    is_signed: bool,
    pub(super) bits: usize,
}

impl IntegerType {
    /// The narrowest that holds all the numbers, if 64 bits do.
    pub(super) fn holding(numbers: impl IntoIterator<Item = i128>) -> Self {
        let (low, high) = numbers.into_iter().fold((0, 0), |(low, high), number| (number.min(low), number.max(high)));
        let is_signed = low < 0;
        let holds = |bits: &usize| high.max(-1 - low) < 1 << (bits - usize::from(is_signed));
        Self { is_signed, bits: [8, 16, 32].into_iter().find(holds).unwrap_or(64) }
    }

    pub(super) fn unsigned(self) -> Self {
        Self { is_signed: false, ..self }
    }

    pub(in crate::io) fn c_name(self) -> String {
        format!("{}int{}_t", if self.is_signed { "" } else { "u" }, self.bits)
    }

    pub(super) fn rust_name(self) -> String {
        format!("{}{}", if self.is_signed { 'i' } else { 'u' }, self.bits)
    }
}

/// A static array of exported code.
#[derive(Clone, Debug)]
pub(super) struct Array {
    pub name: &'static str,
    /// A sentence on what it holds.
    pub about: String,
    pub entry: Entry,
    /// The length of a row. With 1 it is a plain list.
    pub columns: usize,
    pub numbers: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Entry {
    Real(FloatType),
    Whole(IntegerType),
}

impl Entry {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Real(FloatType::Double) => size_of::<f64>(),
            Self::Real(FloatType::Float) => size_of::<f32>(),
            Self::Whole(whole) => whole.bits / 8,
        }
    }
}

impl Array {
    pub(super) fn list(name: &'static str, about: &str, entry: Entry, numbers: Vec<f64>) -> Self {
        Self { name, about: about.to_owned(), entry, columns: 1, numbers }
    }

    pub(super) fn rows(&self) -> usize {
        self.numbers.len() / self.columns
    }

    pub(super) fn bytes(&self) -> usize {
        self.numbers.len() * self.entry.bytes()
    }

    /// The lines of its entries, with each row between `brackets`, and `suffix` after each real number.
    pub(super) fn lines(&self, brackets: [char; 2], suffix: &str) -> impl Iterator<Item = String> {
        let per_line = match self.entry {
            _ if self.columns > 1 => self.columns,
            Entry::Real(_) => 4,
            Entry::Whole(_) => 10,
        };
        let spelled = move |&number: &f64| match self.entry {
            Entry::Real(real) => real.literal(number) + suffix,
            Entry::Whole(_) => (number as i64).to_string(),
        };
        self.numbers.chunks(per_line).map(move |numbers| {
            let line = numbers.iter().map(spelled).collect::<Vec<_>>().join(", ");
            if self.columns > 1 { format!("{}{line}{},", brackets[0], brackets[1]) } else { line + "," }
        })
    }
}
