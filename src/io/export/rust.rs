//! Rust that needs only `core`. It is one item, so it serves as a module or through `include!`.

use std::io::{self, Write};

use super::FloatType;
use super::claim::outside;
use super::floats::FloatTable;
use super::integers::{IntegerTable, listed};

const KEYWORDS: &str = "Self abstract as async await become box break const continue crate do dyn else enum extern \
    false final fn for gen if impl in let loop macro main match mod move mut override priv pub ref return self static \
    struct super trait true try type typeof unsafe unsized use virtual where while yield";

/// The arithmetic of `Spline::eval`.
const DOUBLE_LINE: &str = "    let slope = (right[1] - left[1]) / (right[0] - left[0]);
    if slope == 0.0 && !x.is_nan() {
        return NODES[node][1];
    }
    NODES[node][1] + slope * (x - NODES[node][0])";

const FLOAT_LINE: &str = "    // Starting from the smaller value keeps the relative error small.
    let (from, to) = if right[1].max(-right[1]) < left[1].max(-left[1]) { (right, left) } else { (left, right) };
    let share = (x - from[0]) / (to[0] - from[0]);
    if share == 1.0 || (from[1] == to[1] && !x.is_nan()) {
        return to[1];
    }
    from[1] + share * (to[1] - from[1])";

pub(super) fn is_reserved(name: &str) -> bool {
    KEYWORDS.split(' ').any(|word| word == name)
}

pub(super) fn write_floats(sink: &mut impl Write, name: &str, table: &FloatTable, clamp: bool) -> io::Result<()> {
    let (spline, outside) = (&table.spline, outside(clamp));
    let (count, last, last_cell) = (spline.x().len(), spline.x().len() - 1, spline.x().len() - 2);
    let (real, line) = match table.float_type {
        FloatType::Double => ("f64", DOUBLE_LINE),
        FloatType::Float => ("f32", FLOAT_LINE),
    };
    writeln!(
        sink,
        "
/// The value at `x`. {outside}
#[allow(non_snake_case, clippy::approx_constant, clippy::unnecessary_min_or_max)]
pub fn {name}(x: {real}) -> {real} {{
    // x, then the value there.
    static NODES: [[{real}; 2]; {count}] = ["
    )?;
    for (&x, &y) in spline.x().iter().zip(spline.y()) {
        writeln!(sink, "        [{}, {}],", table.float_type.literal(x), table.float_type.literal(y))?;
    }
    let hold = |sign: &str, end: usize| {
        format!("    if x {sign} NODES[{end}][0] {{\n        return NODES[{end}][1];\n    }}\n")
    };
    let ends = if clamp { hold("<", 0) + &hold(">", last) } else { String::new() };
    writeln!(
        sink,
        "    ];
{ends}    let node = NODES.partition_point(|node| node[0] <= x).saturating_sub(1);
    let cell = node.min({last_cell});
    let (left, right) = (NODES[cell], NODES[cell + 1]);
{line}
}}"
    )
}

pub(super) fn write_integers(sink: &mut impl Write, name: &str, table: &IntegerTable) -> io::Result<()> {
    let [input, output, product, sum] =
        [table.x_type, table.y_type, table.product_type, table.sum_type].map(|kind| kind.rust_name());
    let (count, last, bytes, outside) = (table.x.len(), table.x.len() - 1, table.bytes(), outside(true));
    let [x, y] = [&table.x, &table.y].map(|numbers| listed(numbers).replace("    ", "        "));
    writeln!(
        sink,
        "
/// The value at `x`, rounded half up. {outside}
#[allow(non_snake_case, clippy::unnecessary_cast)]
pub fn {name}(x: {input}) -> {output} {{
    // The nodes and the values there: {bytes} bytes.
    static X: [{input}; {count}] = [
{x}    ];
    static Y: [{output}; {count}] = [
{y}    ];
    if x <= X[0] {{
        return Y[0];
    }}
    if x >= X[{last}] {{
        return Y[{last}];
    }}
    let right = X.partition_point(|&node| node <= x);
    let left = right - 1;
    let width = X[right].abs_diff(X[left]) as {product};
    let product = (Y[right].abs_diff(Y[left]) as {product}) * (x.abs_diff(X[left]) as {product});
    if Y[right] >= Y[left] {{
        (Y[left] as {sum} + ((product + width / 2) / width) as {sum}) as {output}
    }} else {{
        (Y[left] as {sum} - ((product + (width - 1) / 2) / width) as {sum}) as {output}
    }}
}}"
    )
}
