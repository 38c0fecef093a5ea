//! `freeknot certify`: a proof about a saved result, in plain words or as JSON.

use std::io::{self, Write};

use freeknot::certify::{Certificate, Certifier, CriticalPoint, GlobalBound, KnotCondition, LargestError, Verdict};

use crate::args::CertifyArgs;
use crate::console::counted;
use crate::console::{open_result, print};
use crate::failure::{Failure, Outcome};

/// More knots than this are left to `--json`.
const MOST_KNOTS: usize = 40;
/// Bounds are shown to this many digits.
const DIGITS: usize = 20;
/// Sentences are broken into lines of at most this many characters.
const LINE_LENGTH: usize = 88;

pub fn run(args: &CertifyArgs) -> Result<Outcome, Failure> {
    let solution = open_result(&args.result)?;
    let certifier = args.bits.map_or(Certifier::new(), |bits| Certifier::new().bits(bits));
    let certificate = certifier.certify(&solution)?;
    print(|out| match args.json {
        true => {
            serde_json::to_writer_pretty(&mut *out, &certificate).map_err(io::Error::from).and_then(|()| writeln!(out))
        }
        false => summarise(out, &certificate, None),
    })?;
    // A tolerance asks for the fewest knots too. Only whole numbers and even cells come without that proof.
    let is_small_enough = match certificate.largest_error.as_ref().map(|largest| largest.fewest_knots) {
        Some(Some(is_fewest)) => is_fewest,
        Some(None) => {
            solution.tolerance().is_none() || solution.is_integer() || solution.spacing() == freeknot::Spacing::Even
        }
        None => true,
    };
    Ok(if certificate.verdict == Verdict::Proved && is_small_enough { Outcome::Done } else { Outcome::NotAchieved })
}

pub fn summarise(out: &mut dyn Write, certificate: &Certificate, global: Option<&GlobalBound>) -> io::Result<()> {
    let (has_global, is_best) = (global.is_some(), global.is_some_and(|global| global.is_reached));
    paragraph(out, &format!("{}: {}.", certificate.verdict, certificate.reason))?;
    if let Some(largest) = &certificate.largest_error {
        return summarise_largest(out, largest, certificate.bits);
    }
    if let Some(accuracy) = &certificate.accuracy {
        writeln!(out)?;
        paragraph(out, accuracy)?;
    } else if let Some(error) = &certificate.error {
        writeln!(out, "\nProved with {} bits, and rounded outwards:\nerror      {error:.DIGITS$}", certificate.bits)?;
        return if has_global {
            Ok(())
        } else {
            writeln!(out, "\n--global proves how much better other knots can be at most.")
        };
    }
    let Some(point) = &certificate.critical_point else {
        return writeln!(out, "\nNothing is claimed of the knots: they may be a minimiser or not.");
    };
    for text in explanations(certificate, point, is_best) {
        writeln!(out)?;
        paragraph(out, &text)?;
    }
    writeln!(out, "\nProved with {} bits, and rounded outwards:", certificate.bits)?;
    for (name, bounds) in [("energy", &point.energy), ("||J_G||_A", &point.contraction)] {
        bounds.iter().try_for_each(|bounds| writeln!(out, "{name:<10} {bounds:.DIGITS$}"))?;
    }
    if point.knots.len() > MOST_KNOTS {
        return writeln!(out, "\n--json gives the bounds on each knot");
    }
    for (number, (knot, condition)) in (1..).zip(point.knots.iter().zip(&point.theorem_4_4)) {
        let mark = match condition {
            KnotCondition::Fixed => "  fixed",
            KnotCondition::Holds => "  Theorem 4.4's inequality holds",
            KnotCondition::Fails => "",
            _ => "  Theorem 4.4's inequality is undecided",
        };
        writeln!(out, "knot {number:<5} {knot:.DIGITS$}{mark}")?;
    }
    Ok(())
}

fn summarise_largest(out: &mut dyn Write, largest: &LargestError, bits: u32) -> io::Result<()> {
    writeln!(out, "\nProved with {bits} bits, and rounded outwards:")?;
    writeln!(out, "largest error  {:.DIGITS$}", largest.max_error)?;
    match (largest.fewest_knots, largest.knots_needed) {
        (_, None) => Ok(()),
        (Some(true), _) => writeln!(out, "fewest knots   yes"),
        (Some(false), Some(needed)) => writeln!(out, "fewest knots   no; at least {needed} needed"),
        (None, Some(needed)) => writeln!(out, "fewest knots   not proved; at least {needed} needed"),
    }
}

fn explanations(certificate: &Certificate, point: &CriticalPoint, is_best: bool) -> Vec<String> {
    let free = point.knots.len() - certificate.fixed_indices.len();
    let signs = if point.least_a.is_some() { "a > 0 and r >= 0 hold" } else { "any weight is at least 0" };
    let only = format!("It is the only critical point in the box that --json gives; {signs} almost everywhere.");
    if certificate.verdict != Verdict::Proved {
        return vec![format!("{only} Other knots nearby have a lower energy.")];
    }
    let caveat = if is_best { "" } else { " The proof is local: a better mesh may exist elsewhere." };
    let mut texts = vec![only + caveat];
    if free == 0 {
        texts.push("No knot is free, so this only says that the best values are unique.".to_owned());
        return texts;
    }
    let converge = "In exact arithmetic, and with no knot left idle by a threshold, the block Newton schemes \
                    converge to it from close enough (Theorem 3.4).";
    texts.push(match (&point.contraction, point.steps_per_digit) {
        (None, _) => {
            "The block Newton schemes need a penalty at the right end; solve with --penalty G to get their rate."
                .to_owned()
        }
        (_, None) => format!("{converge} Their rate could not be told from 1."),
        (_, Some(steps)) => {
            let steps = if steps < 1e5 { format!("{:.0}", steps.ceil()) } else { format!("{steps:.1e}") };
            format!(
                "{converge} One more digit takes about {steps} steps of --method nl-gs or l-gs, and twice as many of \
                 jacobi. That follows from ||J_G||_A, about the factor by which one jacobi step nears it."
            )
        }
    });
    let count = |wanted| point.theorem_4_4.iter().filter(|&&condition| condition == wanted).count();
    let open = match count(KnotCondition::Undecided) {
        0 => String::new(),
        open => format!(", and is undecided at {open}"),
    };
    let (holds, free) = (count(KnotCondition::Holds), counted(free, "free knot"));
    texts.push(format!(
        "The inequality of Theorem 4.4, which is sufficient but not necessary, holds at {holds} of {free}{open}."
    ));
    texts
}

pub fn paragraph(out: &mut dyn Write, text: &str) -> io::Result<()> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < LINE_LENGTH) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines.iter().try_for_each(|line| writeln!(out, "{line}"))
}
