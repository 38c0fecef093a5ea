//! C99. Nothing in it depends on the width of `int`.

use std::io::{self, Write};

use super::FloatType;
use super::claim::outside;
use super::floats::FloatTable;
use super::integers::{IntegerTable, listed};

const KEYWORDS: &str = "alignas alignof asm auto bool break case char const constexpr continue default do double \
    else enum extern false float for goto if inline int long main nullptr register restrict return short signed \
    sizeof static static_assert struct switch thread_local true typedef typeof typeof_unqual union unsigned void \
    volatile while";
/// How the names in `stdint.h` end.
const ENDINGS_IN_STDINT: [&str; 5] = ["_t", "_MIN", "_MAX", "_WIDTH", "_C"];

/// The arithmetic of `Spline::eval`.
const DOUBLE_LINE: &str = "    slope = (nodes[cell + 1][1] - nodes[cell][1]) / (nodes[cell + 1][0] - nodes[cell][0]);
    if (slope == 0.0 && x == x) {
        return nodes[node][1];
    }
    return nodes[node][1] + slope * (x - nodes[node][0]);";

const FLOAT_LINE: &str = "    /* Starting from the smaller value keeps the relative error small. */
    left = nodes[cell][1] < 0.0f ? -nodes[cell][1] : nodes[cell][1];
    right = nodes[cell + 1][1] < 0.0f ? -nodes[cell + 1][1] : nodes[cell + 1][1];
    from = nodes[right < left ? cell + 1 : cell];
    to = nodes[right < left ? cell : cell + 1];
    share = (x - from[0]) / (to[0] - from[0]);
    if (share == 1.0f || (from[1] == to[1] && x == x)) {
        return to[1];
    }
    return from[1] + share * (to[1] - from[1]);";

pub(super) fn is_reserved(name: &str, includes_stdint: bool) -> bool {
    KEYWORDS.split(' ').any(|word| word == name)
        || (includes_stdint && ENDINGS_IN_STDINT.iter().any(|ending| name.ends_with(ending)))
}

pub(super) fn write_floats(sink: &mut impl Write, name: &str, table: &FloatTable, clamp: bool) -> io::Result<()> {
    let (spline, real, outside) = (&table.spline, table.float_type.c_name(), outside(clamp));
    let (count, last) = (spline.x().len(), spline.x().len() - 1);
    let (suffix, variables, line) = match table.float_type {
        FloatType::Double => ("", "double slope;", DOUBLE_LINE),
        FloatType::Float => ("f", "const float *from, *to;\n    float left, right, share;", FLOAT_LINE),
    };
    writeln!(sink, "\n/* The nodes: x, then the value there. */\nstatic const {real} {name}_nodes[{count}][2] = {{")?;
    for (&x, &y) in spline.x().iter().zip(spline.y()) {
        writeln!(sink, "    {{{}{suffix}, {}{suffix}}},", table.float_type.literal(x), table.float_type.literal(y))?;
    }
    let hold = |sign: &str, end: usize| {
        format!("    if (x {sign} nodes[{end}][0]) {{\n        return nodes[{end}][1];\n    }}\n")
    };
    let ends = if clamp { hold("<", 0) + &hold(">", last) } else { String::new() };
    writeln!(
        sink,
        "}};

/* The value at x. {outside} */
{real} {name}({real} x);

{real} {name}({real} x)
{{
    const {real} (*const nodes)[2] = {name}_nodes;
    unsigned long node = 0, beyond = {last}UL + 1, cell;
    {variables}
{ends}    while (beyond - node > 1) {{
        const unsigned long middle = node + (beyond - node) / 2;
        if (nodes[middle][0] <= x) {{
            node = middle;
        }} else {{
            beyond = middle;
        }}
    }}
    cell = node < {last}UL ? node : node - 1;
{line}
}}"
    )
}

/// Differences are taken in the unsigned type, where wrapping is defined and leaves the true result. Every other result
/// fits its operands' type, so it does not matter whether they are promoted to `int`.
pub(super) fn write_integers(sink: &mut impl Write, name: &str, table: &IntegerTable) -> io::Result<()> {
    let [input, output, product, sum, index] =
        [table.x_type, table.y_type, table.product_type, table.sum_type, table.index_type].map(|kind| kind.c_name());
    let (count, last, bytes, outside) = (table.x.len(), table.x.len() - 1, table.bytes(), outside(true));
    let (x, y) = (listed(&table.x), listed(&table.y));
    writeln!(
        sink,
        "
#include <stdint.h>

/* The nodes and the values there: {bytes} bytes. */
static const {input} {name}_x[{count}] = {{
{x}}};
static const {output} {name}_y[{count}] = {{
{y}}};

/* The value at x, rounded half up. {outside} */
{output} {name}({input} x);

{output} {name}({input} x)
{{
    const {input} *const nodes = {name}_x;
    const {output} *const values = {name}_y;
    {index} left = 0, right = {last};
    {product} width, offset, rise, step;
    if (x <= nodes[left]) {{
        return values[left];
    }}
    if (x >= nodes[right]) {{
        return values[right];
    }}
    while (right - left > 1) {{
        const {index} middle = ({index})(left + (right - left) / 2);
        if (nodes[middle] <= x) {{
            left = middle;
        }} else {{
            right = middle;
        }}
    }}
    width = ({product})(({product})nodes[right] - ({product})nodes[left]);
    offset = ({product})(({product})x - ({product})nodes[left]);
    if (values[right] >= values[left]) {{
        rise = ({product})(({product})values[right] - ({product})values[left]);
        step = ({product})(({product})(rise * offset + width / 2) / width);
        return ({output})(({sum})values[left] + ({sum})step);
    }}
    rise = ({product})(({product})values[left] - ({product})values[right]);
    step = ({product})(({product})(rise * offset + ({product})(width - 1) / 2) / width);
    return ({output})(({sum})values[left] - ({sum})step);
}}"
    )
}
