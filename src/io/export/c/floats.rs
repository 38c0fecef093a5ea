//! The C function in `float` or `double`.

use crate::io::export::FloatType;
use crate::io::export::floats::EvenGrid;
use crate::io::export::lookup::{Key, Lookup};
use crate::io::export::stored::{Layout, Spelling, Stored};

/// The arithmetic of `Spline::eval`, for the value `y` and the ends of the cell.
const DOUBLE_LINE: &str = "return slope == 0.0 ? y : y + slope * (x - left);";

pub(in crate::io::export) fn float_function(name: &str, stored: &Stored, outside: &str) -> String {
    let (real, spell, mut helper) = (stored.real.c_name(), Spelling::new(stored.real, "f"), String::new());
    let lines = match &stored.layout {
        Layout::Nodes(lookup) => {
            let line = vec![
                format!("const double left = {name}_NODES(cell, 0), y = {name}_NODES(cell, 1);"),
                format!("const double slope = ({name}_NODES(cell + 1, 1) - y) / ({name}_NODES(cell + 1, 0) - left);"),
                DOUBLE_LINE.to_owned(),
            ];
            [search(name, "NODES", lookup, spell), line].concat()
        }
        Layout::Lines { lookup, from, scale } => {
            let entry = |column: usize| format!("{name}_CELLS(cell, {column})");
            let run = format!("(x - {})", entry(*from));
            let run = scale.map_or(run.clone(), |scale| format!("({run} * {})", entry(scale)));
            [search(name, "CELLS", lookup, spell), vec![format!("return {} + {} * {run};", entry(1), entry(2))]]
                .concat()
        }
        Layout::Even(EvenGrid { mesh, scale }) if stored.real == FloatType::Float => vec![
            format!("const float place = {} * {};", spell.distance(mesh.span[0]), spell.number(*scale)),
            "const int32_t cell = (int32_t)place;".to_owned(),
            format!("const float y = {name}_VALUES(cell);"),
            format!("return y + (place - (float)cell) * ({name}_VALUES(cell + 1) - y);"),
        ],
        Layout::Even(EvenGrid { mesh, scale }) => {
            let ([left, right], cells) = (mesh.span, mesh.cells);
            let node = format!("i < {cells} ? {left:?} + {:?} * (double)i / {cells}.0 : {right:?}", mesh.reach);
            helper = format!("static double {name}_node(int32_t i)\n{{\n    return {node};\n}}\n\n");
            vec![
                format!("int32_t cell = (int32_t)({} * {scale:?});", spell.distance(left)),
                format!("while (x < {name}_node(cell)) cell--;"),
                format!("while (x >= {name}_node(cell + 1)) cell++;"),
                format!("const double left = {name}_node(cell), y = {name}_VALUES(cell);"),
                format!("const double slope = ({name}_VALUES(cell + 1) - y) / ({name}_node(cell + 1) - left);"),
                DOUBLE_LINE.to_owned(),
            ]
        }
    };
    let ([left, right], [before, after]) =
        (stored.ends.map(|end| spell.number(end.from)), stored.ends.map(|end| spell.line(end)));
    format!(
        "{helper}/* The value at x. {outside} */
{real} {name}({real} x);

{real} {name}({real} x)
{{
    if (x <= {left}) {{
        return {before};
    }}
    if (!(x < {right})) {{
        return x >= {right} ? {after} : x;
    }}
    {}
}}",
        lines.join("\n    ")
    )
}

/// The statements that find `cell`, in an array whose first column holds the nodes. gcc compiles them without a branch.
fn search(name: &str, array: &str, lookup: &Lookup, spell: Spelling) -> Vec<String> {
    let mut lines = Vec::new();
    let bucket = lookup.index.as_ref().map(|(key, _)| match *key {
        Key::Linear { from, scale, .. } => format!("(long)({} * {})", spell.distance(from), spell.number(scale)),
        Key::Bits { centre, floor, shift, middle, .. } => {
            lines.push("union { float real; uint32_t bits; } key;".to_owned());
            lines.push(format!("key.real = (float){};", spell.distance(centre)));
            if middle.is_some() {
                lines.push("const int32_t sign = -(int32_t)(key.bits >> 31);".to_owned());
                lines.push("key.bits &= 0x7fffffffUL;".to_owned());
            }
            lines.push(format!("key.real += {floor:?}f;"));
            lines.push(format!("const int32_t steps = (int32_t)((key.bits - {:#x}UL) >> {shift});", floor.to_bits()));
            middle.map_or("steps".to_owned(), |middle| format!("{middle} + ((steps ^ sign) - sign)"))
        }
        Key::Shift { .. } => unreachable!("only whole numbers are shifted"),
    });
    lines.push(format!(
        "unsigned long cell = {};",
        bucket.map_or("0".to_owned(), |bucket| format!("{name}_INDEX({bucket})"))
    ));
    for stride in lookup.strides() {
        let test = format!("{name}_{array}(cell + {stride}, 0) <= x");
        lines.push(if stride == 1 {
            format!("cell += {test};")
        } else {
            format!("cell += (unsigned long)({test}) * {stride};")
        });
    }
    lines
}
