//! The C function in whole numbers.
//!
//! Differences are taken in an unsigned type, where wrapping is defined and leaves the true result. Every other result
//! fits its operands' type, so it does not matter whether they are promoted to `int`.

use crate::io::export::integers::{Cells, IntegerTable, ShortCell};
use crate::io::export::lookup::Key;

pub(in crate::io::export) fn integer_function(name: &str, table: &IntegerTable, outside: &str) -> String {
    let [input, unsigned, output, product, sum, index] =
        [table.x_type, table.x_type.unsigned(), table.y_type, table.product_type, table.sum_type, table.index_type]
            .map(|kind| kind.c_name());
    let [rise, narrow] = [table.rise_type, table.width_type].map(|kind| kind.c_name());
    let [[left, first], [right, last]] = table.ends;
    let distance = |from: i64| format!("({unsigned})(({unsigned})x - ({unsigned}){from})");
    let mut lines = Vec::new();
    let (variables, [rising, falling]) = match &table.cells {
        Cells::Free { lookup, .. } => {
            lines.push(match lookup.index {
                Some((Key::Shift { from, shift }, _)) => format!("cell = {name}_INDEX({} >> {shift});", distance(from)),
                _ => "cell = 0;".to_owned(),
            });
            let halving =
                |stride| format!("cell = ({index})({name}_X(cell + {stride}) <= x ? cell + {stride} : cell);");
            lines.extend(lookup.strides().map(halving));
            lines.push(format!("offset = ({product}){name}_X(cell);"));
            lines.push(format!("width = ({product})(({product}){name}_X(cell + 1) - offset);"));
            lines.push(format!("offset = ({product})(({product})x - offset);"));
            let halves = ["width / 2".to_owned(), format!("({product})(width - 1) / 2")];
            (
                format!("{product} width, offset"),
                halves.map(|half| format!("({product})(rise * offset + {half}) / width")),
            )
        }
        Cells::Even { shift, short } => {
            if let Some(ShortCell { start, value, sign, factor, addend, divisor, product_type }) = short {
                let kind = product_type.c_name();
                let step = format!("({kind})({factor}u * ({kind}){} + {addend}u) / {divisor}u", distance(*start));
                lines.push(format!("if (x >= {start}) {{"));
                lines.push(format!("    return ({output})(({sum}){value} {sign} ({sum})({step}));\n    }}"));
            }
            let (width, padding) = (1_u64 << shift, table.padding(*shift));
            let offset = format!("{} & {}u", distance(left), width - 1);
            let offset = if padding > 0 { format!("({narrow})({offset}) << {padding}") } else { offset };
            lines.push(format!("cell = ({index})({} >> {shift});", distance(left)));
            lines.push(format!("offset = ({narrow})({offset});"));
            let step = |half: u64| {
                format!("({product})(({product})rise * offset + {}u) >> {}", half << padding, shift + padding)
            };
            (format!("{narrow} offset"), [width / 2, (width - 1) / 2].map(step))
        }
    };
    format!(
        "/* The value at x, rounded half up. {outside} */
{output} {name}({input} x);

{output} {name}({input} x)
{{
    {index} cell;
    {output} left, right;
    {rise} rise;
    {variables};
    {product} step;
    if (x <= {left}) {{
        return {first};
    }}
    if (x >= {right}) {{
        return {last};
    }}
    {}
    left = {name}_Y(cell);
    right = {name}_Y(cell + 1);
    if (right >= left) {{
        rise = ({rise})(({rise})right - ({rise})left);
        step = ({product})({rising});
        return ({output})(({sum})left + ({sum})step);
    }}
    rise = ({rise})(({rise})left - ({rise})right);
    step = ({product})({falling});
    return ({output})(({sum})left - ({sum})step);
}}",
        lines.join("\n    ")
    )
}
