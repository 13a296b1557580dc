//! Reads the JSON reports of runs on cubes.

use std::io::Read;
use std::path::Path;

use bigdecimal::num_bigint::BigUint;
use serde::Deserialize;
use serde_json::{Number, Value};

use crate::cli::cube::{Cube, Label, Task};
use crate::cli::{exit, input};
use crate::format;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Report {
    cube: Option<Label>,
    call: Vec<Call>,
    result: String,
    models: Counts,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Call {
    #[serde(default)]
    witnesses: Vec<Witness>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
pub(super) struct Witness {
    /// Strings, or numbers for DIMACS.
    pub value: Option<Vec<Value>>,
    #[serde(default)]
    pub costs: Vec<i64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Counts {
    number: Number,
    more: String,
    optimal: Option<Number>,
    #[serde(default)]
    costs: Vec<i64>,
}

/// What one run found in one cube.
pub(super) struct Part {
    pub cube: Cube,
    pub task: Task,
    pub is_exhausted: bool,
    pub is_optimum_proven: bool,
    /// The number of models in full. `models` is the same number, capped at 64 bits.
    pub count: BigUint,
    pub models: u64,
    pub optimal: u64,
    /// The least costs found.
    pub costs: Vec<i64>,
    /// The witnesses that have names, in the order printed.
    pub witnesses: Vec<Witness>,
}

impl TryFrom<Report> for Part {
    type Error = String;

    fn try_from(Report { cube, call, result, models }: Report) -> Result<Self, String> {
        let Label { token, task } = cube.ok_or("the report is not on a cube; run dagasp with --cube")?;
        let whole = |number: &Number| {
            number.as_str().parse::<BigUint>().map_err(|_| format!("{number} is no number of models"))
        };
        let (count, optimal) =
            (whole(&models.number)?, models.optimal.as_ref().map(whole).transpose()?.unwrap_or_default());
        Ok(Self {
            cube: token.parse()?,
            task,
            is_exhausted: models.more == "no" && result != "UNKNOWN",
            is_optimum_proven: result == "OPTIMUM FOUND",
            models: (&count).try_into().unwrap_or(u64::MAX),
            optimal: optimal.try_into().unwrap_or(u64::MAX),
            count,
            costs: models.costs,
            witnesses: call
                .into_iter()
                .flat_map(|call| call.witnesses)
                .filter(|witness| witness.value.is_some())
                .collect(),
        })
    }
}

/// The reports in a file. One that a killed job has cut short is skipped with a warning, and so counts as missing.
pub(super) fn read(path: &Path) -> Result<Vec<Part>, String> {
    let (name, mut bytes) = (input::name(path), Vec::new());
    let read = format::decode(input::open(path)).and_then(|mut source| source.read_to_end(&mut bytes));
    read.map_err(|error| format!("{name}: {error}"))?;
    let (mut parts, mut rest) = (Vec::new(), bytes.trim_ascii_start());
    while !rest.is_empty() {
        let place =
            || format!("{name}: line {}", bytes[..bytes.len() - rest.len()].split(|&byte| byte == b'\n').count());
        let mut reports = serde_json::Deserializer::from_slice(rest).into_iter::<Report>();
        let end = match reports.next().transpose() {
            Ok(report) => {
                parts.extend(report.map(Part::try_from).transpose().map_err(|cause| format!("{}: {cause}", place()))?);
                reports.byte_offset()
            }
            Err(error) => {
                let end = (1..rest.len()).find(|&start| starts_report(&rest[start..])).unwrap_or(rest.len());
                if !rest.starts_with(b"{")
                    || !serde_json::from_slice::<Value>(&rest[..end]).is_err_and(|error| error.is_eof())
                {
                    return Err(format!("{}: expected a report of dagasp --outf=2 ({error} from there)", place()));
                }
                exit::warn(format_args!("{}: the report is cut short", place()));
                end
            }
        };
        rest = rest[end..].trim_ascii_start();
    }
    Ok(parts)
}

fn starts_report(text: &[u8]) -> bool {
    text.strip_prefix(b"{").is_some_and(|inside| inside.trim_ascii_start().starts_with(b"\"Solver\""))
}
