//! `freeknot certify --global`: the local certificate, and a lower bound for every mesh.

use std::io::{self, Write};

use freeknot::certify::{Certificate, Certifier, GlobalBound, GlobalCertifier};
use serde::Serialize;

use crate::args::CertifyArgs;
use crate::certify::{paragraph, summarise};
use crate::console::{open_result, print};
use crate::failure::{Failure, Outcome};
use crate::given::given;
use crate::progress::Progress;

#[derive(Serialize)]
struct Both {
    #[serde(flatten)]
    local: Certificate,
    global: GlobalBound,
}

pub fn run(args: &CertifyArgs) -> Result<Outcome, Failure> {
    let solution = open_result(&args.result)?;
    let both = Progress::with_line("bounding every mesh", |line| {
        let certifier = given(GlobalCertifier::new(), args.gap, GlobalCertifier::gap);
        let certifier = given(certifier, line.cloned(), |certifier, line| {
            certifier.observe(move |gap| line.set_message(format!("bounding every mesh: the gap is {gap:.1e}")))
        });
        let global = certifier.certify(&solution)?;
        line.inspect(|line| line.set_message("proving the local minimum"));
        Ok::<_, Failure>(Both {
            local: given(Certifier::new(), args.bits, Certifier::bits).certify(&solution)?,
            global,
        })
    })?;
    print(|out| match args.json {
        true => serde_json::to_writer_pretty(&mut *out, &both).map_err(io::Error::from).and_then(|()| writeln!(out)),
        false => write_summary(out, &both, solution.problem().is_none()),
    })?;
    Ok(if both.global.is_reached { Outcome::Done } else { Outcome::NotAchieved })
}

fn write_summary(out: &mut dyn Write, Both { local, global }: &Both, is_table: bool) -> io::Result<()> {
    paragraph(out, &format!("global: {}", global.reason))?;
    if let Some(better) = &global.better {
        let knots: Vec<String> = better.knots.iter().map(|knot| format!("{knot:?}")).collect();
        writeln!(
            out,
            "\nA better mesh has an error of about {:.5e}. To get it, repeat your `fit` or `solve` with",
            better.error
        )?;
        writeln!(out, "  -n {} --start={}", knots.len(), knots.join(","))?;
    }
    writeln!(out, "{}", if is_table { "" } else { "\nNear the result's own knots:\n" })?;
    summarise(out, local, Some(global))
}
