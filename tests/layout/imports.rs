//! Which files of `src/` each file takes names from, read from the text.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A path such as `solve::table::mesh`, in parts.
pub type Parts = Vec<String>;

/// What one file says about names.
#[derive(Default)]
struct Source {
    /// The paths that it uses, as written.
    used: Vec<Parts>,
    /// The paths that it passes on, with `pub use`.
    passed_on: Vec<Parts>,
}

/// The files of one crate, each under the path of its module.
pub struct Crate(BTreeMap<Parts, Source>);

impl Crate {
    pub fn of_texts<'a>(texts: impl IntoIterator<Item = (Parts, &'a str)>) -> Self {
        Self(texts.into_iter().map(|(module, text)| (module, Source::of(text))).collect())
    }

    /// The crate whose root file is in `folder`. Unit tests and `bin/` are left out.
    pub fn read(folder: &Path) -> Self {
        let mut texts = Vec::new();
        read_folder(folder, &[], &mut texts);
        Self::of_texts(texts.iter().map(|(module, text)| (module.clone(), text.as_str())))
    }

    /// For each file, the other files that define the names it uses.
    pub fn imports(&self) -> BTreeMap<Parts, BTreeSet<Parts>> {
        let mut imports = BTreeMap::new();
        for (module, source) in &self.0 {
            let homes = source.used.iter().filter_map(|path| self.home(module, path));
            imports.insert(module.clone(), homes.filter(|home| home != module).collect());
        }
        imports
    }

    /// The file that defines what `path` names in `module`. `None` for another crate.
    fn home(&self, module: &Parts, path: &[String]) -> Option<Parts> {
        let mut home = module.clone();
        for (index, part) in path.iter().enumerate() {
            let child = [&home[..], std::slice::from_ref(part)].concat();
            match part.as_str() {
                "crate" => home.clear(),
                "super" => home.truncate(home.len() - 1),
                "self" => {}
                _ if self.0.contains_key(&child) => home = child,
                _ if index == 0 => return None,
                _ => {
                    let origin = self.0[&home].passed_on.iter().find(|path| path.last() == Some(part));
                    return origin.map_or(Some(home.clone()), |origin| self.home(&home, origin));
                }
            }
        }
        Some(home)
    }
}

fn read_folder(folder: &Path, module: &[String], texts: &mut Vec<(Parts, String)>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let child = [module, &[name.to_owned()]].concat();
        match name {
            _ if name == "bin" || name.ends_with("tests") => {}
            _ if path.is_dir() => read_folder(&path, &child, texts),
            "mod" | "lib" | "main" => texts.push((module.to_vec(), fs::read_to_string(&path).unwrap())),
            _ => texts.push((child, fs::read_to_string(&path).unwrap())),
        }
    }
}

impl Source {
    fn of(text: &str) -> Self {
        let code = text.split("mod tests {").next().unwrap();
        let code: Vec<&str> = code.lines().map(|line| line.split("//").next().unwrap()).collect();
        let (mut source, mut lines, mut words) = (Self::default(), code.into_iter(), BTreeSet::new());
        while let Some(line) = lines.next() {
            match line.trim_start().split_once("use ").filter(|(before, _)| before.is_empty() || is_visibility(before))
            {
                Some((visibility, start)) => {
                    let mut tree = start.to_owned();
                    while !tree.contains(';') {
                        tree += lines.next().unwrap();
                    }
                    let list = if visibility.is_empty() { &mut source.used } else { &mut source.passed_on };
                    list.extend(leaves(&tree));
                }
                None => {
                    source.used.extend(paths_in(line));
                    words.extend(line.split(|symbol: char| !(symbol.is_alphanumeric() || symbol == '_')));
                }
            }
        }
        let used_too = source.passed_on.iter().filter(|path| words.contains(path.last().unwrap().as_str()));
        source.used.extend(used_too.cloned());
        source
    }
}

fn is_visibility(text: &str) -> bool {
    text == "pub " || (text.starts_with("pub(") && text.ends_with(") "))
}

/// `a::{b, c::d};` as `a::b` and `a::c::d`.
fn leaves(tree: &str) -> Vec<Parts> {
    let (mut leaves, mut prefixes, mut leaf) = (Vec::new(), Vec::new(), String::new());
    for symbol in tree.chars() {
        match symbol {
            '{' => prefixes.push(std::mem::take(&mut leaf)),
            ',' | '}' | ';' => {
                if let Some(name) = std::mem::take(&mut leaf).split_whitespace().next() {
                    leaves.push(parts(&(prefixes.concat() + name)));
                }
                prefixes.truncate(prefixes.len() - usize::from(symbol == '}'));
            }
            _ => leaf.push(symbol),
        }
    }
    leaves
}

/// The paths that are written out in a line of code.
fn paths_in(line: &str) -> impl Iterator<Item = Parts> {
    let code = line.split_once("pub(in ").map_or(line, |(_, rest)| rest.split_once(')').unwrap().1);
    code.split(|symbol: char| !(symbol.is_alphanumeric() || "_:".contains(symbol)))
        .filter(|word| word.contains("::"))
        .map(parts)
}

pub fn parts(path: &str) -> Parts {
    path.split("::").map(|part| part.trim().to_owned()).filter(|part| !part.is_empty()).collect()
}
