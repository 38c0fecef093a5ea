//! Exporting `fit.json`, and running the code on the numbers in the file `stdin`.

use crate::numbers;
use crate::shell::Folder;

const STRICT_C: &str = "-std=c99 -pedantic -Wall -Wextra -Wconversion -Wdouble-promotion -Werror \
    -fsanitize=undefined,float-cast-overflow -fno-sanitize-recover=all";

pub fn succeed(folder: &Folder, program: impl AsRef<std::ffi::OsStr>, arguments: &str) -> String {
    let ran = folder.spawn(program, arguments);
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    String::from_utf8(ran.stdout).unwrap()
}

pub fn set_inputs(folder: &Folder, inputs: &[f64]) {
    folder.write("stdin", inputs.iter().map(|x| format!("{x:e}\n")).collect::<String>());
}

/// The outputs of the C, which is left in `curve.c`.
pub fn in_c(folder: &Folder, options: &str) -> Vec<f64> {
    compiled(folder, options, "-O1 -ffp-contract=off")
}

/// The same with each multiplication fused that this processor can fuse.
pub fn in_fused_c(folder: &Folder, options: &str) -> Vec<f64> {
    compiled(folder, options, "-O2 -march=native -ffp-contract=fast")
}

fn compiled(folder: &Folder, options: &str, flags: &str) -> Vec<f64> {
    folder.output(&format!("export fit.json --as c --name curve -o curve.c {options}"));
    let source = folder.text("curve.c");
    let input = source.split(" curve(").nth(1).unwrap().split(' ').next().unwrap();
    let main = format!(r#"double x; while (scanf("%lf", &x) == 1) printf("%.17g\n", (double)curve(({input})x));"#);
    folder.write("main.c", format!("#include \"curve.c\"\n#include <stdio.h>\nint main(void) {{ {main} }}\n"));
    succeed(folder, "gcc", &format!("{STRICT_C} {flags} main.c -o from_c"));
    numbers(&succeed(folder, folder.path("from_c"), ""))
}

/// The outputs of the Rust, built without `std` and with checks for overflow.
pub fn in_rust(folder: &Folder, options: &str) -> Vec<f64> {
    folder.output(&format!("export fit.json --as rust --name curve -o curve.rs {options}"));
    folder.write("table.rs", "#![no_std]\ninclude!(\"curve.rs\");\n");
    let line = r#"println!("{:?}", table::curve(line.unwrap().parse::<f64>().unwrap() as _) as f64)"#;
    folder.write("main.rs", format!("fn main() {{ for line in std::io::stdin().lines() {{ {line} }} }}"));
    succeed(folder, "rustc", "--edition 2021 -D warnings -C overflow-checks --crate-type lib table.rs");
    succeed(folder, "rustc", "--edition 2021 --extern table=libtable.rlib main.rs -o from_rust");
    numbers(&succeed(folder, folder.path("from_rust"), ""))
}
