//! The flags that the library declares: how a fit is measured and limited.

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use freeknot::Segment;
use freeknot::front_end::{FIT_OPTIONS, FitOption, FitOptions, Setter};

use crate::numbers::{self, NumberError};

pub const ERROR_HEADING: &str = "The error";

pub struct Declared(pub FitOptions);

fn name(option: &FitOption) -> &'static str {
    option.flag.trim_start_matches('-')
}

fn argument(option: &FitOption) -> Arg {
    let heading = if option.is_limit() { "Limits on a table's fit" } else { ERROR_HEADING };
    let argument = Arg::new(name(option)).long(name(option)).help(option.help).help_heading(heading);
    let valued = |value_name: &'static str| argument.clone().value_name(value_name).allow_hyphen_values(true);
    match option.set {
        Setter::Flag(_) => argument.action(ArgAction::SetTrue),
        Setter::Word(words, _) => argument.value_name("WORD").value_parser(PossibleValuesParser::new(words)),
        Setter::Number(value_name, _) => valued(value_name).value_parser(numbers::real),
        Setter::Count(value_name, _) => valued(value_name).value_parser(numbers::count),
        Setter::Range(value_name, _) => valued(value_name).value_parser(range),
        Setter::Point(value_name, _) => {
            valued(value_name).value_parser(numbers::exactly::<2>).action(ArgAction::Append)
        }
        Setter::Segments(value_name, _) => {
            valued(value_name).value_parser(str::parse::<Segment>).value_delimiter(',').action(ArgAction::Append)
        }
    }
}

fn range(text: &str) -> Result<[Option<f64>; 2], NumberError> {
    let [low, high] = numbers::exactly(text)?.map(|side| (!side.is_empty()).then(|| numbers::real(&side)).transpose());
    Ok([low?, high?])
}

fn values<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, option: &FitOption) -> impl Iterator<Item = T> {
    matches.get_many(name(option)).into_iter().flatten().cloned()
}

impl Args for Declared {
    fn augment_args(command: Command) -> Command {
        command.args(FIT_OPTIONS.iter().map(argument))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Declared {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut declared = Self(FitOptions::default());
        declared.update_from_arg_matches(matches)?;
        Ok(declared)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let fit = &mut self.0;
        for option in FIT_OPTIONS {
            match option.set {
                Setter::Flag(set) => values::<bool>(matches, option).filter(|&is_on| is_on).for_each(|_| set(fit)),
                Setter::Word(_, set) => values::<String>(matches, option).for_each(|word| set(fit, &word)),
                Setter::Number(_, set) => values::<f64>(matches, option).for_each(|number| set(fit, number.into())),
                Setter::Count(_, set) => values(matches, option).for_each(|count| set(fit, count)),
                Setter::Range(_, set) => values(matches, option).for_each(|range| set(fit, range)),
                Setter::Segments(_, set) => values(matches, option).for_each(|segment| set(fit, segment)),
                Setter::Point(_, set) => {
                    values::<[String; 2]>(matches, option).for_each(|point| set(fit, point.map(Into::into)));
                }
            }
        }
        Ok(())
    }
}
