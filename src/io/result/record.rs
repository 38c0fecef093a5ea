//! The `problem` of a result file: the problem as typed.

use serde::{Deserialize, Serialize};

use super::ResultError;
use crate::problem::{Function, Kind, Measure, ProblemBuilder, Subject, TableRecord, TypedRequirements};
use crate::solve::Origin;

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(in crate::io) enum Record {
    Fit(Typed),
    Solve(Typed),
    Table(TableRecord),
    /// A problem with closures, which have no text.
    Unrecorded(Measure),
}

/// The options of `fit` and `solve` that state the problem, under the same names.
#[derive(Serialize, Deserialize)]
pub(in crate::io) struct Typed {
    #[serde(skip_serializing_if = "Option::is_none")]
    target: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    weight: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    a: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    r: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    f: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exact: Option<String>,
    on: [String; 2],
    #[serde(skip_serializing_if = "Option::is_none")]
    left: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    right: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    left_flux: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    right_flux: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    penalty: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    fixed: Vec<String>,
    #[serde(flatten)]
    measure: Measure,
}

impl Record {
    pub(in crate::io) fn of(origin: &Origin) -> Self {
        match origin {
            Origin::Problem(problem) => match (Typed::of(&problem.typed), problem.kind()) {
                (Some(typed), Kind::Fit) => Self::Fit(typed),
                (Some(typed), Kind::BoundaryValue) => Self::Solve(typed),
                (None, _) => Self::Unrecorded(problem.requirements.measure),
            },
            Origin::Table(table) => Self::Table(*table.clone()),
            Origin::Unrecorded(measure) => Self::Unrecorded(*measure),
        }
    }

    pub(super) fn into_origin(self) -> Result<Origin, ResultError> {
        let (typed, kind) = match self {
            Self::Fit(typed) => (typed, Kind::Fit),
            Self::Solve(typed) => (typed, Kind::BoundaryValue),
            Self::Table(table) => return Ok(Origin::Table(Box::new(table))),
            Self::Unrecorded(measure) => return Ok(Origin::Unrecorded(measure)),
        };
        Ok(Origin::Problem(Box::new(typed.into_builder(kind)?.build()?)))
    }
}

impl Typed {
    /// `None` if a part has no text.
    fn of(builder: &ProblemBuilder) -> Option<Self> {
        let text = |function: &Function| function.text().map(str::to_owned);
        let optional =
            |function: &Option<Function>| function.as_ref().map_or(Some(None), |given| text(given).map(Some));
        let [left, right] = builder.requirements.interval.as_ref()?;
        let main = text(&builder.function)?;
        let main_if = |subject: Subject| (builder.subject == subject).then(|| main.clone());
        Some(Self {
            target: main_if(Subject::Target),
            weight: optional(&builder.weight)?,
            a: optional(&builder.a)?,
            r: optional(&builder.r)?,
            f: main_if(Subject::Source),
            exact: main_if(Subject::Exact),
            on: [text(left)?, text(right)?],
            left: optional(&builder.requirements.values[0])?,
            right: optional(&builder.requirements.values[1])?,
            left_flux: optional(&builder.fluxes[0])?,
            right_flux: optional(&builder.fluxes[1])?,
            penalty: optional(&builder.penalty)?,
            fixed: builder.requirements.fixed.iter().map(text).collect::<Option<_>>()?,
            measure: builder.requirements.measure,
        })
    }

    fn into_builder(self, kind: Kind) -> Result<ProblemBuilder, ResultError> {
        let (subject, function) = match (kind, self.target, self.f, self.exact) {
            (Kind::Fit, Some(target), None, None) => (Subject::Target, target),
            (Kind::BoundaryValue, None, Some(f), None) => (Subject::Source, f),
            (Kind::BoundaryValue, None, None, Some(u)) => (Subject::Exact, u),
            _ => {
                return Err(ResultError::Inconsistent(
                    "a fit needs `target`, and a boundary value problem one of `f` and `exact`",
                ));
            }
        };
        let function_of = |text: Option<String>| text.map(Function::from);
        Ok(ProblemBuilder {
            subject,
            function: function.into(),
            requirements: TypedRequirements {
                interval: Some(self.on.map(Function::from)),
                values: [self.left, self.right].map(function_of),
                fixed: self.fixed.into_iter().map(Function::from).collect(),
                measure: self.measure,
            },
            weight: function_of(self.weight),
            a: function_of(self.a),
            r: function_of(self.r),
            fluxes: [self.left_flux, self.right_flux].map(function_of),
            penalty: function_of(self.penalty),
        })
    }
}
