//! Rust that needs only `core`. It is one item, so it serves as a module or through `include!`.

use std::io::{self, Write};

use super::floats::EvenGrid;
use super::integers::{Cells, IntegerTable, ShortCell};
use super::lookup::{Key, Lookup};
use super::stored::{Layout, Spelling, Stored};
use super::types::{Array, Entry, FloatType};

const KEYWORDS: &str = "Self abstract as async await become box break const continue crate do dyn else enum extern \
    false final fn for gen if impl in let loop macro main match mod move mut override priv pub ref return self static \
    struct super trait true try type typeof unsafe unsized use virtual where while yield";

/// The arithmetic of `Spline::eval`, for the value `y` and the ends of the cell.
const DOUBLE_LINE: &str = "if slope == 0.0 { y } else { y + slope * (x - left) }";

pub(super) fn is_reserved(name: &str) -> bool {
    KEYWORDS.split(' ').any(|word| word == name)
}

/// Writes a function from its comment and signature, its arrays, and the rest of its body.
fn write(sink: &mut impl Write, [about, signature]: [&str; 2], arrays: &[&Array], body: &str) -> io::Result<()> {
    writeln!(sink, "\n/// {about}\n#[allow(non_snake_case, clippy::all)]\n#[inline]\npub fn {signature} {{")?;
    for array in arrays {
        let kind = match array.entry {
            Entry::Real(real) => real.rust_name().to_owned(),
            Entry::Whole(whole) => whole.rust_name(),
        };
        let row = if array.columns > 1 { format!("[{kind}; {}]", array.columns) } else { kind };
        writeln!(
            sink,
            "    // {}\n    static {}: [{row}; {}] = [",
            array.about,
            array.name.to_uppercase(),
            array.rows()
        )?;
        array.lines(['[', ']'], "").try_for_each(|line| writeln!(sink, "        {line}"))?;
        writeln!(sink, "    ];")?;
    }
    writeln!(sink, "{body}\n}}")
}

/// The statements that find `cell`. `node` spells the node of a given number.
fn search(lookup: &Lookup, node: impl Fn(&str) -> String) -> Vec<String> {
    let mut lines = Vec::new();
    let bucket = lookup.index.as_ref().map(|(key, _)| match *key {
        Key::Linear { real, from, scale, .. } => {
            let (spell, whole) = (Spelling::new(real, ""), 0.5 / real.unit_roundoff());
            lines.push("// The sum is rounded to a whole number, which its last bits then hold.".to_owned());
            lines.push(format!(
                "let key = {} * {} + {};",
                spell.distance(from),
                spell.number(scale),
                spell.number(whole)
            ));
            "(key.to_bits() & 0x7f_ffff) as usize".to_owned()
        }
        Key::Bits { real, centre, floor, shift, middle } => {
            lines.push(format!("let bits = ({} as f32).to_bits();", Spelling::new(real, "").distance(centre)));
            let size = format!("(f32::from_bits(bits & 0x7fff_ffff) + {floor:?}).to_bits()");
            lines.push(format!("let steps = (({size} - {:#x}) >> {shift}) as i32;", floor.to_bits()));
            lines.extend(middle.map(|_| "let sign = bits as i32 >> 31;".to_owned()));
            middle
                .map_or("steps as usize".to_owned(), |middle| format!("({middle} + ((steps ^ sign) - sign)) as usize"))
        }
        Key::Shift { from, shift } => format!("(x.abs_diff({from}) >> {shift}) as usize"),
    });
    lines.push(bucket.map_or("let cell = 0;".to_owned(), |bucket| format!("let cell = INDEX[{bucket}] as usize;")));
    for stride in lookup.strides() {
        let factor = if stride == 1 { String::new() } else { format!(" * {stride}") };
        lines.push(format!("let cell = cell + usize::from({} <= x){factor};", node(&format!("cell + {stride}"))));
    }
    lines
}

pub(super) fn write_floats(sink: &mut impl Write, name: &str, stored: &Stored, outside: &str) -> io::Result<()> {
    let (real, spell) = (stored.real.rust_name(), Spelling::new(stored.real, ""));
    let lines = match &stored.layout {
        Layout::Nodes(lookup) => {
            let line = [
                "let ([left, y], [right, next]) = (NODES[cell], NODES[cell + 1]);",
                "let slope = (next - y) / (right - left);",
                DOUBLE_LINE,
            ];
            [search(lookup, |node| format!("NODES[{node}][0]")), line.map(str::to_owned).into()].concat()
        }
        Layout::Lines { lookup, from, scale } => {
            let run = scale.map_or(format!("(x - row[{from}])"), |scale| format!("((x - row[{from}]) * row[{scale}])"));
            let line = vec!["let row = &CELLS[cell];".to_owned(), format!("row[1] + row[2] * {run}")];
            [search(lookup, |node| format!("CELLS[{node}][0]")), line].concat()
        }
        Layout::Even(EvenGrid { mesh, scale }) if stored.real == FloatType::Float => vec![
            format!("let place = {} * {};", spell.distance(mesh.span[0]), spell.number(*scale)),
            "let cell = place as i32;".to_owned(),
            "let (y, next) = (VALUES[cell as usize], VALUES[cell as usize + 1]);".to_owned(),
            "y + (place - cell as f32) * (next - y)".to_owned(),
        ],
        Layout::Even(EvenGrid { mesh, scale }) => {
            let ([left, right], cells, reach) = (mesh.span, mesh.cells, mesh.reach);
            vec![
                format!(
                    "let node = |i: usize| if i < {cells} {{ {left:?} + {reach:?} * i as f64 / {cells}.0 }} else {{ {right:?} }};"
                ),
                format!("let mut cell = ({} * {scale:?}) as usize;", spell.distance(left)),
                "while x < node(cell) { cell -= 1; }".to_owned(),
                "while x >= node(cell + 1) { cell += 1; }".to_owned(),
                "let (left, y) = (node(cell), VALUES[cell]);".to_owned(),
                "let slope = (VALUES[cell + 1] - y) / (node(cell + 1) - left);".to_owned(),
                DOUBLE_LINE.to_owned(),
            ]
        }
    };
    let ([left, right], [before, after]) =
        (stored.ends.map(|end| spell.number(end.from)), stored.ends.map(|end| spell.line(end)));
    let body = format!(
        "    if x <= {left} {{
        return {before};
    }}
    if !(x < {right}) {{
        return if x >= {right} {{ {after} }} else {{ x }};
    }}
    {}",
        lines.join("\n    ")
    );
    write(
        sink,
        [&format!("The value at `x`. {outside}"), &format!("{name}(x: {real}) -> {real}")],
        &stored.arrays(),
        &body,
    )
}

pub(super) fn write_integers(sink: &mut impl Write, name: &str, table: &IntegerTable, outside: &str) -> io::Result<()> {
    let [input, output, product, sum] =
        [table.x_type, table.y_type, table.product_type, table.sum_type].map(|kind| kind.rust_name());
    let [[left, first], [right, last]] = table.ends;
    let mut lines = Vec::new();
    let [rising, falling] = match &table.cells {
        Cells::Free { lookup, .. } => {
            lines = search(lookup, |node| format!("X[{node}]"));
            lines.push(format!("let width = X[cell + 1].abs_diff(X[cell]) as {product};"));
            lines.push(format!("let offset = x.abs_diff(X[cell]) as {product};"));
            ["width / 2", "(width - 1) / 2"].map(|half| format!("(product + {half}) / width"))
        }
        Cells::Even { shift, short } => {
            if let Some(ShortCell { start, value, sign, factor, addend, divisor, product_type }) = short {
                let step =
                    format!("({factor} * x.abs_diff({start}) as {} + {addend}) / {divisor}", product_type.rust_name());
                lines.push(format!(
                    "if x >= {start} {{\n        return ({value}_{sum} {sign} ({step}) as {sum}) as {output};\n    }}"
                ));
            }
            let width = 1_u64 << shift;
            lines.push(format!("let cell = (x.abs_diff({left}) >> {shift}) as usize;"));
            lines.push(format!("let offset = (x.abs_diff({left}) & {}) as {product};", width - 1));
            [width / 2, (width - 1) / 2].map(|half| format!("(product + {half}) >> {shift}"))
        }
    };
    let body = format!(
        "    if x <= {left} {{
        return {first};
    }}
    if x >= {right} {{
        return {last};
    }}
    {}
    let (left, right) = (Y[cell], Y[cell + 1]);
    let product = right.abs_diff(left) as {product} * offset;
    if right >= left {{
        (left as {sum} + ({rising}) as {sum}) as {output}
    }} else {{
        (left as {sum} - ({falling}) as {sum}) as {output}
    }}",
        lines.join("\n    ")
    );
    let about = format!("The value at `x`, rounded half up. {outside}");
    write(sink, [&about, &format!("{name}(x: {input}) -> {output}")], &table.arrays(), &body)
}
