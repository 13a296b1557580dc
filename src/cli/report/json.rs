//! clasp's JSON layout. Witnesses are streamed as they come; the summary is built as a value.

use std::io::{self, Write};
use std::time::Duration;

use serde_json::{Map, Value, json};

use super::layout::{Dialect, Layout, Out, Parts, Seconds, Witness};
use super::tally::Tally;
use super::{CountFigures, Output};
use crate::tasks::count::Weight;

const NAME_SEPARATOR: &[u8] = b", ";

pub(super) struct Json {
    title: String,
    /// What `merge` needs to know of a run on a cube.
    cube: Option<Value>,
    dialect: Dialect,
    is_terse: bool,
    has_stats: bool,
    steps: u64,
    witnesses_in_step: u64,
}

impl Json {
    pub fn new(output: &Output, cube: Option<Value>) -> Self {
        let (is_terse, has_stats) =
            (output.verbose == Some(0) && cube.is_none(), output.stats.is_some_and(|level| level > 0));
        Self {
            title: output.title.clone(),
            cube,
            dialect: Dialect::default(),
            is_terse,
            has_stats,
            steps: 0,
            witnesses_in_step: 0,
        }
    }

    fn summary(&self, tally: &Tally, is_final: bool) -> Map<String, Value> {
        let mut summary = Map::new();
        let mut put = |key: &str, value: Value| summary.insert(key.into(), value);
        put("Result", tally.status().name().into());
        if let Some(core) = &tally.core {
            put("Core", core.iter().map(|name| text(name)).collect());
        }
        if !tally.missing.is_empty() {
            put("Run again", tally.missing.clone().into());
        }
        if let Some(CountFigures { total, marginals: Some(marginals), .. }) = &tally.count {
            let entry = |weight: &Weight| json!({ "Number": number(weight), "Share": weight.share_of(total) });
            put("Marginals", marginals.iter().map(|(name, weight)| (text(name), entry(weight))).collect());
        }
        if self.is_terse && !self.has_stats && tally.counted_models().is_none() {
            return summary;
        }
        let totals = &tally.totals;
        tally.halt_key().map(|key| put(key, 1.into()));
        put("Models", models(tally));
        if let Some(lower) = tally.open_lower_bound() {
            put("Bounds", json!({ "Lower": lower, "Upper": tally.costs }));
        }
        if is_final {
            put("Calls", totals.calls.into());
        }
        let [total, solve, model, unsat, cpu] =
            [totals.wall, totals.solving, totals.to_first_model, totals.after_last_model, totals.cpu]
                .map(|time| time.as_millis() as f64 / 1000.0);
        put("Time", json!({ "Total": total, "Solve": solve, "Model": model, "Unsat": unsat, "CPU": cpu }));
        if let Some((threads, winner)) = tally.threads {
            put("Threads", threads.into());
            put("Winner", winner.into());
        }
        if self.has_stats {
            put("Stats", statistics(tally));
        }
        summary
    }
}

fn models(tally: &Tally) -> Value {
    let known = |is_known| if is_known { "yes" } else { "unknown" };
    let mut models = json!({ "Number": tally.totals.models, "More": if tally.is_exhausted { "no" } else { "yes" } });
    if let Some((kind, (certain, possible))) = tally.consequences {
        models[kind] = known(tally.is_exhausted).into();
        models["Consequences"] = json!({ "True": certain, "Open": possible - certain });
    }
    if !tally.costs.is_empty() {
        models["Optimum"] = known(tally.is_optimum_proven).into();
        models["Optimal"] = tally.totals.optimal.into();
        models["Costs"] = tally.costs.clone().into();
    }
    if let Some(count) = &tally.count {
        models[if count.has_samples { "DrawnFrom" } else { "Number" }] = number(count.number());
        if let Some(fraction) = &count.fraction {
            models["Fraction"] = fraction.as_str().into();
        }
        if let Some(subject) = &count.subject {
            models["Counted"] = subject.as_str().into();
        }
        if tally.is_optimum_proven {
            models["Optimal"] = models["Number"].clone();
        }
    }
    models
}

fn number(weight: impl ToString) -> Value {
    Value::Number(weight.to_string().parse().expect("a weight is spelled as JSON spells numbers"))
}

fn statistics(Tally { totals, size, .. }: &Tally) -> Value {
    let (stats, original) = (&totals.stats, |count: usize| json!({ "Original": count, "Final": count }));
    json!({
        "Core": { "Choices": stats.choices, "Conflicts": stats.conflicts, "Restarts": stats.restarts, "Ticks": stats.ticks },
        "More": { "Models": totals.models, "Lemma": { "Sum": stats.conflicts, "Deleted": stats.deleted, "Vivified": stats.vivified } },
        "Jumps": { "Sum": stats.levels_jumped },
        "Relaxation": {
            "Share": stats.relaxation_ticks as f64 / stats.ticks.max(1) as f64,
            "Conflicts": stats.relaxation_conflicts,
            "Implied": stats.relaxation_implied,
            "Pivots": stats.pivots,
            "Cuts": stats.cuts,
        },
        "LP": {
            "Rules": { "Original": size.rules, "Choice": original(size.kinds.choices), "Minimize": original(size.priorities) },
            "Atoms": size.atoms,
            "Disjunctions": original(size.kinds.disjunctions),
            "Bodies": { "Original": size.bodies, "Sum": original(size.kinds.sums), "Count": original(size.kinds.counts) },
            "Tight": if size.components == 0 { "yes" } else { "no" },
        },
        "Problem": {
            "Variables": size.variables,
            "Eliminated": stats.eliminated,
            "Constraints": { "Sum": size.constraints },
            "AcycEdges": size.edges,
            "Machines": stats.machines,
        },
    })
}

/// A name as text. A byte that is not UTF-8 is spelled `\xNN`, so that different names stay different.
pub(in crate::cli) fn text(name: &[u8]) -> std::borrow::Cow<'_, str> {
    str::from_utf8(name).map_or_else(
        |_| name.utf8_chunks().map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect(),
        Into::into,
    )
}

/// Writes each member on lines of its own, the first after `separator` and the others after a comma.
fn write_members(out: &mut Out, members: &Map<String, Value>, mut separator: &str, depth: usize) -> io::Result<()> {
    let newline = format!("\n{}", "  ".repeat(depth));
    for (key, value) in members {
        write!(out, "{separator}{newline}\"{key}\": {}", format!("{value:#}").replace('\n', &newline))?;
        separator = ",";
    }
    Ok(())
}

impl Layout for Json {
    fn set_dialect(&mut self, dialect: Dialect) {
        self.dialect = dialect;
    }

    fn begin(&mut self, out: &mut Out, inputs: &[String]) -> io::Result<()> {
        let mut members =
            Map::from_iter([("Solver".into(), self.title.clone().into()), ("Input".into(), inputs.into())]);
        members.extend(self.cube.take().map(|cube| ("Cube".into(), cube)));
        write_members(out, &members, "{", 1)?;
        out.write_all(b",\n  \"Call\": [")
    }

    fn begin_step(&mut self, out: &mut Out, time: Duration) -> io::Result<()> {
        self.steps += 1;
        self.witnesses_in_step = 0;
        write!(out, "{}\n    {{\n      \"Start\": {}", if self.steps > 1 { "," } else { "" }, Seconds(time))
    }

    fn spell(&self, name: &[u8], names: &mut Vec<u8>) {
        if !names.is_empty() {
            names.extend_from_slice(NAME_SEPARATOR);
        }
        if self.dialect.number(name).is_some() {
            names.extend_from_slice(name);
        } else {
            serde_json::to_writer(names, &text(name)).expect("a vector takes any string");
        }
    }

    fn witness(&mut self, out: &mut Out, witness: &Witness, parts: Parts) -> io::Result<()> {
        self.witnesses_in_step += 1;
        out.write_all(if self.witnesses_in_step == 1 {
            b",\n      \"Witnesses\": [\n        {"
        } else {
            b",\n        {"
        })?;
        write!(out, "\n          \"Time\": {}", Seconds(witness.time))?;
        if parts.names {
            out.write_all(b",\n          \"Value\": [\n            ")?;
            out.write_all(&witness.names)?;
            out.write_all(b"\n          ]")?;
        }
        let mut members = Map::new();
        if let Some((certain, possible)) = witness.consequences {
            members.insert("Consequences".into(), json!({ "True": certain, "Open": possible - certain }));
        }
        if !witness.costs.is_empty() {
            members.insert("Costs".into(), witness.costs.clone().into());
        }
        if parts.costs && !members.is_empty() {
            write_members(out, &members, ",", 5)?;
        }
        out.write_all(b"\n        }")
    }

    /// Scripts expect a `Value` in each witness, so lower bounds appear only in the summary.
    fn lower_bound(&mut self, _: &mut Out, _: &[i64], _: &[i64]) -> io::Result<()> {
        Ok(())
    }

    fn end_step(&mut self, out: &mut Out, time: Duration, summary: Option<&Tally>) -> io::Result<()> {
        out.write_all(if self.witnesses_in_step > 0 { b"\n      ]" } else { b"" })?;
        write!(out, ",\n      \"Stop\": {}", Seconds(time))?;
        if let Some(tally) = summary {
            write_members(out, &self.summary(tally, false), ",", 3)?;
        }
        out.write_all(b"\n    }")
    }

    fn end(&mut self, out: &mut Out, tally: &Tally) -> io::Result<()> {
        // Scripts index the last call, even where none was made.
        out.write_all(if self.steps == 0 { b"\n    {\n    }" } else { b"" })?;
        write_members(out, &self.summary(tally, true), "\n  ],", 1)?;
        out.write_all(b"\n}\n")
    }
}
