//! From the words of the command line to arguments.
//!
//! Formulas and abscissae may begin with a minus sign, which would let them swallow an option.

use std::ffi::OsString;

use clap::{Command, CommandFactory, FromArgMatches};
use freeknot::io::printable;

use crate::args::Cli;
use crate::console::tell;

/// The subcommands whose positional argument may begin with a minus sign.
const LENIENT: [(&str, &str); 2] = [("fit", "target"), ("eval", "points")];

pub fn read() -> Cli {
    let (mut command, mut words): (_, Vec<OsString>) = (Cli::command(), std::env::args_os().collect());
    for (name, positional) in LENIENT {
        if words.get(1).is_some_and(|word| word == name) {
            command = command.mut_subcommand(name, |subcommand| {
                words = with_short_options_apart(&words, &subcommand);
                if name == "eval" {
                    put_flags_first(&mut words[2..], &subcommand);
                }
                // A word that looks like an option and is none should be reported as that.
                let is_lenient = !words.iter().any(|word| is_mistyped_option(&word.to_string_lossy(), &subcommand));
                subcommand.mut_arg(positional, |argument| {
                    argument.allow_hyphen_values(is_lenient).allow_negative_numbers(true)
                })
            });
        }
    }
    let is_harmless = words.iter().map(|word| word.to_string_lossy()).all(|word| printable(&word) == word);
    match command.try_get_matches_from(words).and_then(|matches| Cli::from_arg_matches(&matches)) {
        Ok(cli) => cli,
        Err(error) if is_harmless => error.exit(),
        Err(error) => {
            tell(&error.to_string());
            std::process::exit(error.exit_code())
        }
    }
}

/// A list of abscissae would swallow the flags that follow it.
fn put_flags_first(words: &mut [OsString], command: &Command) {
    let flags: Vec<String> =
        command.get_arguments().filter_map(|argument| Some(format!("--{}", argument.get_long()?))).collect();
    let end = words.iter().position(|word| word == "--").unwrap_or(words.len());
    words[..end].sort_by_key(|word| !flags.iter().any(|flag| word == flag.as_str()));
}

fn is_mistyped_option(word: &str, command: &Command) -> bool {
    let flag = word.strip_prefix("--").and_then(|rest| rest.split('=').next()).unwrap_or_default();
    let is_word = flag.len() > 2 && flag.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-');
    is_word && command.get_arguments().all(|argument| argument.get_long() != Some(flag))
}

/// The words with `-n3` as `-n` and `3`. No formula starts with the letter of such an option.
fn with_short_options_apart(words: &[OsString], command: &Command) -> Vec<OsString> {
    let with_values = || command.get_arguments().filter(|argument| argument.get_action().takes_values());
    let takes_value = |word: &str| {
        with_values().any(|argument| {
            argument.get_long().is_some_and(|long| word.strip_prefix("--") == Some(long))
                || argument.get_short().is_some_and(|short| word == format!("-{short}"))
        })
    };
    let (mut apart, mut is_value, mut is_past_options) = (Vec::new(), false, false);
    for word in words {
        let text = word.to_str().filter(|_| !is_value && !is_past_options).unwrap_or_default();
        match text.split_at_checked(2) {
            Some((option, value)) if !value.is_empty() && takes_value(option) => {
                apart.extend([option, value.strip_prefix('=').unwrap_or(value)].map(OsString::from));
            }
            _ => apart.push(word.clone()),
        }
        (is_value, is_past_options) = (takes_value(text), is_past_options || text == "--");
    }
    apart
}
