//! The name of an option in each front end: `--min-rows` in the command is `min_rows` in Python.

/// The words that a message may give as the value of an option.
const WORDS: [&str; 6] = ["auto", "l2", "max", "even", "comma", "ymd"];

/// Who a message is for. Rust programs and result files get the command's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Command,
    Python,
}

impl Dialect {
    /// The option that has this keyword in Python.
    pub fn option(self, keyword: &str) -> String {
        match self {
            Self::Command if keyword == "knots" => "-n".to_owned(),
            Self::Command => format!("--{}", keyword.replace('_', "-")),
            Self::Python => keyword.to_owned(),
        }
    }

    /// The option with a value: a word, a number, or numbers between commas.
    pub fn given(self, keyword: &str, value: &str) -> String {
        let (option, is_word) = (self.option(keyword), WORDS.contains(&value));
        match self {
            Self::Command if is_word || keyword == "knots" => format!("{option} {value}"),
            Self::Python if is_word => format!("{option}='{value}'"),
            Self::Python if value.contains(',') || keyword == "start" => {
                format!("{option}=[{}]", value.replace(',', ", "))
            }
            _ => format!("{option}={value}"),
        }
    }

    /// For text that is in the command's dialect already: the notes of a result file, and the messages of errors.
    pub fn translate(self, text: &str) -> String {
        if self == Self::Command {
            return text.to_owned();
        }
        let (mut words, mut translated) = (text.split(' ').map(without_punctuation).peekable(), Vec::new());
        while let Some([opening, word, mut closing]) = words.next() {
            let (flag, mut value) = word.split_once('=').map_or((word, None), |(flag, value)| (flag, Some(value)));
            let Some(keyword) = keyword_of(flag) else {
                translated.push([opening, word, closing].concat());
                continue;
            };
            let is_value = |[_, next, _]: &[&str; 3]| WORDS.contains(next) || next.parse::<usize>().is_ok();
            if value.is_none()
                && closing.is_empty()
                && let Some([_, next, after]) = words.next_if(is_value)
            {
                (value, closing) = (Some(next), after);
            }
            let option = value.map_or_else(|| self.option(&keyword), |value| self.given(&keyword, value));
            translated.push([opening, &option, closing].concat());
        }
        translated.join(" ")
    }
}

fn keyword_of(flag: &str) -> Option<String> {
    let name = if flag == "-n" { "knots" } else { flag.strip_prefix("--")? };
    let is_name = name.len() > 1 && name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-');
    is_name.then(|| name.replace('-', "_"))
}

/// The marks before a word, the word, and those after it.
fn without_punctuation(text: &str) -> [&str; 3] {
    let rest = text.trim_start_matches('(');
    let word = rest.trim_end_matches([',', ';', ':', ')']);
    [&text[..text.len() - rest.len()], word, &rest[word.len()..]]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_become_keywords_and_all_else_stays() {
        let cases = [
            ("with --min-width and --min-rows, 3 knots", "with min_width and min_rows, 3 knots"),
            ("as the norm (--norm max or --max-error)", "as the norm (norm='max' or max_error)"),
            ("try -n auto; or -n 2 --start=0.5", "try knots='auto'; or knots=2 start=[0.5]"),
            ("--slope=-1.0,2.5, or --missing=-99.99", "slope=[-1.0, 2.5], or missing=-99.99"),
            ("--x  is -1 (-- or --2)", "--x  is -1 (-- or --2)"),
        ];
        for (command, python) in cases {
            assert_eq!(Dialect::Python.translate(command), python);
        }
    }
}
