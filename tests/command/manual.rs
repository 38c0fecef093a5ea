//! Runs the commands that the documentation shows.
//!
//! Each `sh` block runs in its page's own empty folder, and must succeed. A `text` block that follows
//! one directly shows lines that it prints. Blocks marked `bash` build, install or measure, and are
//! left alone, as are the lines that certify in a build that cannot.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::FREEKNOT;

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = ["docs", "proofs-notes"].into_iter().flat_map(|folder| std::fs::read_dir(root.join(folder)).unwrap());
    let pages =
        files.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|kind| kind == "md"));
    pages.chain(["README.md", "CHANGELOG.md"].map(|name| root.join(name))).collect()
}

#[test]
fn every_command_runs_and_prints_what_is_shown() {
    let path = format!("{}:{}", Path::new(FREEKNOT).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut blocks = 0;
    for page in pages() {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), tempfile::tempdir().unwrap());
        let parts: Vec<&str> = text.split("```").collect();
        for index in (1..parts.len()).step_by(2) {
            let Some(script) = parts[index].strip_prefix("sh\n") else { continue };
            let is_left_out = |line: &str| line.contains("freeknot certify") && !cfg!(feature = "mpfr");
            let is_whole = !script.lines().any(is_left_out);
            let script = script.lines().filter(|line| !is_left_out(line)).collect::<Vec<_>>().join("\n");
            let script = script.replace("cargo run --release --", "freeknot");
            let ran = Command::new("sh")
                .args(["-ec", &script])
                .env("PATH", &path)
                .current_dir(folder.path())
                .output()
                .unwrap();
            assert!(ran.status.success(), "{}:\n{script}\n{}", page.display(), String::from_utf8_lossy(&ran.stderr));
            let shown = parts
                .get(index + 2)
                .filter(|_| is_whole && parts[index + 1].trim().is_empty())
                .and_then(|part| part.strip_prefix("text\n"));
            let printed = String::from_utf8_lossy(&ran.stdout);
            for line in shown.unwrap_or("").lines().filter(|line| line.trim() != "...") {
                assert!(printed.contains(line), "{}: {line:?} is not in\n{printed}", page.display());
            }
            blocks += 1;
        }
    }
    assert!(blocks >= 10);
}

/// The names under which links reach a page's headings.
fn anchors(page: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), "")
    };
    text.lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

#[test]
fn every_link_between_pages_leads_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://") && link.contains(['.', '/', '#']) && !link.contains(' '))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            assert!(target.exists(), "{}: {link}", page.display());
            let has_heading = anchor.is_empty() || anchors(&target).iter().any(|known| known == anchor);
            assert!(has_heading, "{}: no heading for {link}", page.display());
        }
    }
}
