//! What code in a floating-point type stores of a table.

use super::ExportError;
use super::floats::{EvenGrid, FloatTable};
use super::lookup::Lookup;
use super::types::{Array, Entry, FloatType, Language};
use crate::number::binary_exponent;

/// `value` + `slope` ((x − `from`) `scale`). The scale is a power of two, and 1 unless the slope is beyond the type.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub from: f64,
    pub value: f64,
    pub slope: f64,
    pub scale: f64,
}

#[derive(Clone, Debug)]
pub(super) enum Layout {
    /// A row for each node: x and the value.
    Nodes(Lookup),
    /// A row for each cell: its left node, and its line's value and slope. The line's start and scale are in these columns.
    Lines { lookup: Lookup, from: usize, scale: Option<usize> },
    /// The values alone.
    Even(EvenGrid),
}

#[derive(Clone, Debug)]
pub(super) struct Stored {
    pub real: FloatType,
    /// From each end outwards.
    pub ends: [Line; 2],
    pub table: Array,
    pub layout: Layout,
}

impl Stored {
    /// With `clamp`, the lines beyond the ends are level.
    pub(super) fn new(table: &FloatTable, language: Language, clamp: bool) -> Result<Self, ExportError> {
        let (real, x, y) = (table.float_type, table.spline.x(), table.spline.y());
        let (entry, last) = (Entry::Real(real), x.len() - 1);
        let span = table.even.map_or([x[0], x[last]], |even| even.mesh.span);
        let outwards = |side: usize| {
            let line = line_of(table, [0, last - 1][side])?;
            let slope = if clamp { 0.0 } else { line.slope };
            Ok::<_, ExportError>(Line { from: span[side], value: y[side * last], slope, ..line })
        };
        let (array, layout) = match (table.even, real) {
            (Some(even), _) => {
                (Array::list("values", "The value at each node.", entry, y.to_vec()), Layout::Even(even))
            }
            (None, FloatType::Double) => {
                let numbers = x.iter().zip(y).flat_map(|(&x, &y)| [x, y]).collect();
                let nodes =
                    Array { columns: 2, ..Array::list("nodes", "The nodes: x, then the value there.", entry, numbers) };
                let lookup = Lookup::new(x, entry, language, nodes.bytes());
                (nodes, Layout::Nodes(lookup))
            }
            (None, FloatType::Float) => {
                of_lines(x, language, &(0..last).map(|cell| float_line(table, cell)).collect::<Result<Vec<_>, _>>()?)
            }
        };
        Ok(Self { real, ends: [outwards(0)?, outwards(1)?], table: array, layout })
    }

    pub(super) fn arrays(&self) -> Vec<&Array> {
        let index = match &self.layout {
            Layout::Nodes(lookup) | Layout::Lines { lookup, .. } => lookup.array(),
            Layout::Even(_) => None,
        };
        std::iter::once(&self.table).chain(index).collect()
    }
}

/// Only the columns that some line needs are stored.
fn of_lines(x: &[f64], language: Language, lines: &[Line]) -> (Array, Layout) {
    let has_starts = lines.iter().zip(x).any(|(line, &left)| line.from != left);
    let has_scales = lines.iter().any(|line| line.scale != 1.0);
    let mut numbers = Vec::new();
    for (line, &left) in lines.iter().zip(x) {
        numbers.extend([left, line.value, line.slope]);
        numbers.extend(has_starts.then_some(line.from).into_iter().chain(has_scales.then_some(line.scale)));
    }
    let about = format!(
        "The cells: the left node, then the line's value and slope{}{}.",
        if has_starts { ", and the x of that value" } else { "" },
        if has_scales { ", and a factor of the slope" } else { "" }
    );
    let (entry, columns) = (Entry::Real(FloatType::Float), numbers.len() / lines.len());
    let cells = Array { columns, ..Array::list("cells", &about, entry, numbers) };
    let (lookup, from) = (Lookup::new(x, entry, language, cells.bytes()), if has_starts { 3 } else { 0 });
    (cells, Layout::Lines { lookup, from, scale: has_scales.then_some(columns - 1) })
}

fn line_of(table: &FloatTable, cell: usize) -> Result<Line, ExportError> {
    let (x, y) = (table.spline.x(), table.spline.y());
    match table.float_type {
        FloatType::Double => {
            Ok(Line { from: x[cell], value: y[cell], slope: crate::spline::shape::slope(x, y, cell), scale: 1.0 })
        }
        FloatType::Float => float_line(table, cell),
    }
}

/// A cell's line in floats. Its slope shrinks until no output passes the value at the far node, so a monotone table has
/// monotone outputs.
fn float_line(table: &FloatTable, cell: usize) -> Result<Line, ExportError> {
    let (x, y, near) = (table.spline.x(), table.spline.y(), table.base_of(cell));
    let (width, rise, far) = (x[cell + 1] - x[cell], y[cell + 1] - y[cell], 2 * cell + 1 - near);
    let is_beyond = FloatType::Float.is_normal(rise) && !FloatType::Float.is_normal(rise / width);
    let exponent = (-binary_exponent(width)).clamp(f32::MIN_EXP - 1, f32::MAX_EXP - 1);
    let scale = if is_beyond { libm::scalbn(1.0, exponent) } else { 1.0 };
    let mut slope = (rise / (width * scale)) as f32;
    if !slope.is_finite() {
        return Err(ExportError::BeyondFloat(x[cell]));
    }
    // The right node itself belongs to the next cell.
    let farthest = if far > near { (x[far] as f32).next_down() } else { x[far] as f32 };
    let (value, run) = (y[near] as f32, (farthest - x[near] as f32) * scale as f32);
    let passes = |output: f32| (f64::from(output) - y[far]) * (y[far] - y[near]).signum() > 0.0;
    while slope != 0.0 && (passes(value + slope * run) || passes(slope.mul_add(run, value))) {
        slope = f32::from_bits(slope.to_bits() - 1);
    }
    Ok(Line { from: x[near], value: y[near], slope: slope.into(), scale })
}

/// The expressions that C and Rust spell alike, but for the suffix of a float.
#[derive(Clone, Copy)]
pub(super) struct Spelling {
    real: FloatType,
    suffix: &'static str,
}

impl Spelling {
    pub(super) fn new(real: FloatType, suffix_of_float: &'static str) -> Self {
        Self { real, suffix: if real == FloatType::Float { suffix_of_float } else { "" } }
    }

    pub(super) fn number(self, number: f64) -> String {
        self.real.literal(number) + self.suffix
    }

    /// x − `from`.
    pub(super) fn distance(self, from: f64) -> String {
        match from.to_bits() {
            0 => "x".to_owned(),
            _ => format!("(x {} {})", if from.is_sign_negative() { '+' } else { '-' }, self.number(from.abs())),
        }
    }

    /// A level line stays level however far x is.
    pub(super) fn line(self, Line { from, value, slope, scale }: Line) -> String {
        let run = if scale == 1.0 {
            self.distance(from)
        } else {
            format!("({} * {})", self.distance(from), self.number(scale))
        };
        if slope == 0.0 {
            self.number(value)
        } else {
            format!("{} + {} * {run}", self.number(value), self.number(slope))
        }
    }
}
