//! The modules stack as `docs/architecture.md` says, and no files import each other in a circle.

mod imports;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use imports::{Crate, Parts, parts};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The library's modules, in the order of the page's table.
fn documented_order() -> Vec<String> {
    let page = include_str!("../../docs/architecture.md");
    let rows = page.lines().skip_while(|line| !line.starts_with("| `src/`")).skip(2);
    let names = rows.take_while(|line| line.starts_with('|')).map(|row| row.split('`').nth(1).unwrap().to_owned());
    names.filter(|name| !name.starts_with("bin/")).collect()
}

/// The largest sets of files in which each imports each other one, directly or not.
fn circles(imports: &BTreeMap<Parts, BTreeSet<Parts>>) -> BTreeSet<Vec<String>> {
    let reached_from = |start: &Parts| {
        let (mut reached, mut pending) = (BTreeSet::new(), Vec::from_iter(&imports[start]));
        while let Some(file) = pending.pop() {
            if reached.insert(file) {
                pending.extend(&imports[file]);
            }
        }
        reached
    };
    let reach: BTreeMap<_, _> = imports.keys().map(|file| (file, reached_from(file))).collect();
    let circle_of = |file: &Parts| {
        reach[file].iter().filter(|other| reach[**other].contains(file)).map(|other| other.join("::")).collect()
    };
    imports.keys().map(circle_of).filter(|circle: &Vec<String>| !circle.is_empty()).collect()
}

#[test]
fn a_module_uses_only_those_above_it() {
    let (order, imports) = (documented_order(), Crate::read(&Path::new(ROOT).join("src")).imports());
    let modules: BTreeSet<&String> = imports.keys().filter_map(|file| file.first()).collect();
    assert_eq!(modules, order.iter().collect(), "the page must list each module");
    let rank = |file: &Parts| order.iter().position(|module| Some(module) == file.first()).unwrap_or(order.len());
    let mut upward = Vec::new();
    for (file, used) in &imports {
        for later in used.iter().filter(|other| rank(other) > rank(file)) {
            upward.push(format!("{} uses {}", file.join("::"), later.join("::")));
        }
    }
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut found = BTreeSet::new();
    for folder in ["src", "src/bin/freeknot"] {
        found.extend(circles(&Crate::read(&Path::new(ROOT).join(folder)).imports()));
    }
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn a_circle_is_seen_through_a_name_that_is_passed_on_and_in_a_path_that_is_written_out() {
    let circles_with = |last: &'static str| {
        let files = [
            ("", "mod a;\nmod b;"),
            ("a", "mod inner;\npub(crate) use inner::{First,\n    Second};"),
            ("a::inner", "use std::fmt;\nuse crate::b::{self, Third};"),
            ("b", last),
        ];
        circles(&Crate::of_texts(files.map(|(module, text)| (parts(module), text))).imports())
    };
    let circle = BTreeSet::from([vec!["a::inner".to_owned(), "b".to_owned()]]);
    assert_eq!(circles_with("use super::a::Second;"), circle);
    assert_eq!(circles_with("fn f(x: crate::a::First) {}"), circle);
    assert!(circles_with("// crate::a::First\npub(in crate::a) fn f() {}").is_empty());
}
