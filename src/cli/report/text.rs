//! clasp's text layouts: the usual one, the competition's and those for DIMACS and OPB.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Duration;

use super::layout::{Dialect, Layout, Out, Parts, Seconds, Syntax, Witness};
use super::tally::{Status, Tally};
use super::{CountFigures, Output};
use crate::cli::values::{AtomTemplate, Show};

const RULER_WIDTH: usize = 76;
const DIMACS_LINE_WIDTH: usize = 70;
const LONGEST_INPUT_NAME: usize = 40;

pub(super) struct Text {
    title: String,
    model_mark: &'static [u8],
    is_competition: bool,
    dialect: Dialect,
    verbosity: u32,
    has_stats: bool,
    has_times: bool,
    has_step_summaries: bool,
    template: Option<AtomTemplate>,
    separator: String,
}

impl Text {
    pub fn new(output: &Output) -> Self {
        Self {
            title: output.title.clone(),
            model_mark: if output.marks_models { b"\0" } else { b"" },
            is_competition: output.outf == Some(1),
            dialect: Dialect::default(),
            verbosity: output.verbose.unwrap_or(1),
            has_stats: output.stats.is_some_and(|level| level > 0),
            has_times: output.out_time,
            has_step_summaries: output.quiet.is_some_and(|quiet| quiet.steps != Show::None),
            template: output.out_atomf.clone(),
            separator: output.out_ifs.clone().unwrap_or_else(|| " ".into()),
        }
    }

    fn comment_prefix(&self) -> &'static str {
        match self.dialect.syntax {
            Syntax::Asp if self.is_competition => "% ",
            Syntax::Asp => "",
            _ => "c ",
        }
    }

    fn comment(&self, out: &mut Out, text: impl Display) -> io::Result<()> {
        if self.verbosity == 0 { Ok(()) } else { writeln!(out, "{}{text}", self.comment_prefix()) }
    }

    fn entry(&self, out: &mut Out, key: &str, value: impl Display) -> io::Result<()> {
        let prefix = self.comment_prefix();
        writeln!(out, "{prefix}{key:width$}: {value}", width = 13 + prefix.len())
    }

    fn names(&self, out: &mut Out, names: &[u8]) -> io::Result<()> {
        let without_last_separator = &names[..names.len().saturating_sub(self.separator.len())];
        let line = match self.dialect.syntax {
            Syntax::Asp => {
                out.write_all(if self.is_competition { b"ANSWER\n" } else { b"" })?;
                out.write_all(without_last_separator)?;
                return out.write_all(b"\n");
            }
            Syntax::Dimacs => [names, b"0"].concat(),
            Syntax::Opb => without_last_separator.to_vec(),
        };
        let wraps = self.dialect.has_numbers && self.separator == " ";
        for mut rest in line.split(|&byte| byte == b'\n') {
            while let Some(gap) = rest.iter().skip(DIMACS_LINE_WIDTH - 1).position(|&byte| wraps && byte == b' ')
                && let (line, after) = rest.split_at(DIMACS_LINE_WIDTH - 1 + gap)
                && after != b" 0"
            {
                out.write_all(&[b"v ", line, b"\n"].concat())?;
                rest = &after[1..];
            }
            out.write_all(&[b"v ", rest, b"\n"].concat())?;
        }
        Ok(())
    }

    fn result(&self, out: &mut Out, tally: &Tally) -> io::Result<()> {
        match (self.dialect.syntax, self.is_competition, tally.status()) {
            (Syntax::Asp, true, Status::Satisfiable) => {}
            (Syntax::Asp, true, Status::Optimum) => writeln!(out, "OPTIMUM")?,
            (Syntax::Asp, true, Status::Unsatisfiable) => writeln!(out, "INCONSISTENT")?,
            (Syntax::Asp, _, status) => writeln!(out, "{}", status.name())?,
            (_, _, status) => writeln!(out, "s {}", status.name())?,
        }
        if let Some(core) = &tally.core {
            out.write_all(&[self.comment_prefix().as_bytes(), b"Core: ", &core.join(&b", "[..]), b"\n"].concat())?;
        }
        tally.missing.iter().try_for_each(|token| writeln!(out, "{}Run again: {token}", self.comment_prefix()))
    }

    /// The name comes last, as it may hold blanks.
    fn marginals(&self, out: &mut Out, CountFigures { total, marginals, .. }: &CountFigures) -> io::Result<()> {
        marginals.iter().flatten().try_for_each(|(name, weight)| {
            write!(out, "{}Marginal: {weight} {:.9} ", self.comment_prefix(), weight.share_of(total))?;
            out.write_all(&[name, &b"\n"[..]].concat())
        })
    }

    fn summary(&self, out: &mut Out, tally: &Tally, is_final: bool) -> io::Result<()> {
        tally.count.as_ref().map_or(Ok(()), |count| self.marginals(out, count))?;
        self.result(out, tally)?;
        let models = |out: &mut Out| match tally.counted_models() {
            Some(count) => self.entry(out, "Models", format_args!("{}{}", count.number(), count.more())),
            None => self.entry(
                out,
                "Models",
                format_args!("{}{}", tally.totals.models, if tally.is_exhausted { "" } else { "+" }),
            ),
        };
        if self.verbosity == 0 && !self.has_stats {
            return tally.counted_models().map_or(Ok(()), |_| models(out));
        }
        let totals = &tally.totals;
        let known = |is_known| if is_known { "yes" } else { "unknown" };
        let more = if tally.is_exhausted { "" } else { "+" };
        writeln!(out, "{}", self.comment_prefix())?;
        tally.halt_key().map_or(Ok(()), |key| self.entry(out, key, 1))?;
        models(out)?;
        if let Some(count) = &tally.count {
            if count.has_samples {
                self.entry(out, "  Drawn from", format_args!("{}{}", count.number(), count.more()))?;
            }
            count.fraction.as_ref().map_or(Ok(()), |fraction| self.entry(out, "  Fraction", fraction))?;
            count.subject.as_ref().map_or(Ok(()), |subject| self.entry(out, "  Counted", subject))?;
        }
        if let Some((kind, _)) = tally.consequences {
            self.entry(out, &format!("  {kind}"), known(tally.is_exhausted))?;
        }
        if !tally.costs.is_empty() {
            self.entry(out, "  Optimum", known(tally.is_optimum_proven))?;
            if totals.optimal > 1 {
                self.entry(out, "  Optimal", totals.optimal)?;
            }
            self.entry(out, "Optimization", joined(&tally.costs, " "))?;
        }
        if let Some((_, (certain, _))) = tally.consequences {
            self.entry(out, "Consequences", format_args!("{certain}{more}"))?;
        }
        if let Some(lower) = tally.open_lower_bound() {
            let range = |(index, low)| format!("[{low};{}]", tally.costs.get(index).map_or("*".into(), i64::to_string));
            self.entry(out, "Bounds", joined(lower.iter().enumerate().map(range), " "))?;
        }
        if is_final {
            self.entry(out, "Calls", totals.calls)?;
        }
        let [wall, solving, first, unsat, cpu] =
            [totals.wall, totals.solving, totals.to_first_model, totals.after_last_model, totals.cpu]
                .map(|time| time.as_secs_f64());
        self.entry(
            out,
            "Time",
            format_args!("{wall:.3}s (Solving: {solving:.2}s 1st Model: {first:.2}s Unsat: {unsat:.2}s)"),
        )?;
        self.entry(out, "CPU Time", format_args!("{cpu:.3}s"))?;
        if let Some((threads, winner)) = tally.threads {
            self.entry(out, "Threads", format_args!("{threads:<8} (Winner: {winner})"))?;
        }
        if self.has_stats { self.statistics(out, tally) } else { Ok(()) }
    }

    fn statistics(&self, out: &mut Out, Tally { totals, size, .. }: &Tally) -> io::Result<()> {
        let stats = &totals.stats;
        let per_conflict = |sum: u64| sum as f64 / stats.conflicts.max(1) as f64;
        let (length, jump) = (per_conflict(stats.learnt_literals), per_conflict(stats.levels_jumped));
        writeln!(out, "{}", self.comment_prefix())?;
        self.entry(out, "Choices", stats.choices)?;
        self.entry(out, "Conflicts", stats.conflicts)?;
        self.entry(out, "Restarts", stats.restarts)?;
        self.entry(out, "Lemmas", format_args!("{:<8} (Deleted: {})", stats.conflicts, stats.deleted))?;
        self.entry(out, "  Conflict", format_args!("{:<8} (Average Length: {length:.1})", stats.conflicts))?;
        self.entry(out, "  Vivified", stats.vivified)?;
        self.entry(
            out,
            "Backjumps",
            format_args!("{:<8} (Average: {jump:.2} Sum: {})", stats.conflicts, stats.levels_jumped),
        )?;
        if stats.relaxation_ticks > 0 {
            let percent = 100.0 * stats.relaxation_ticks as f64 / stats.ticks as f64;
            let (conflicts, implied) = (stats.relaxation_conflicts, stats.relaxation_implied);
            self.entry(
                out,
                "Relaxation",
                format_args!("{:<8} (Conflicts: {conflicts} Implied: {implied})", format!("{percent:.1}%")),
            )?;
            self.entry(out, "  Pivots", stats.pivots)?;
            self.entry(out, "  Cuts", stats.cuts)?;
        }
        writeln!(out, "{}", self.comment_prefix())?;
        self.entry(out, "Rules", size.rules)?;
        let unless_zero = |out: &mut Out, key, count| if count > 0 { self.entry(out, key, count) } else { Ok(()) };
        unless_zero(out, "  Choice", size.kinds.choices)?;
        unless_zero(out, "  Minimize", size.priorities)?;
        self.entry(out, "Atoms", size.atoms)?;
        unless_zero(out, "Disjunctions", size.kinds.disjunctions)?;
        self.entry(out, "Bodies", size.bodies)?;
        unless_zero(out, "  Sum", size.kinds.sums)?;
        unless_zero(out, "  Count", size.kinds.counts)?;
        match size.components {
            0 => self.entry(out, "Tight", "Yes")?,
            components => self.entry(out, "Tight", format_args!("{:8} (SCCs: {components})", "No"))?,
        }
        self.entry(out, "Variables", format_args!("{:<8} (Eliminated: {})", size.variables, stats.eliminated))?;
        self.entry(out, "Constraints", size.constraints)?;
        unless_zero(out, "Machines", stats.machines as usize)?;
        unless_zero(out, "Acyc-Edges", size.edges)
    }
}

fn joined(items: impl IntoIterator<Item: Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Layout for Text {
    fn set_dialect(&mut self, dialect: Dialect) {
        self.dialect = dialect;
    }

    fn begin(&mut self, out: &mut Out, inputs: &[String]) -> io::Result<()> {
        let name = &inputs[0];
        let tail = (name.len().saturating_sub(LONGEST_INPUT_NAME - 2)..)
            .find(|&start| name.is_char_boundary(start))
            .unwrap_or(0);
        let name = if name.len() < LONGEST_INPUT_NAME { name.clone() } else { format!("...{}", &name[tail..]) };
        self.comment(out, &self.title)?;
        self.comment(out, format_args!("Reading from {name}{}", if inputs.len() > 1 { " ..." } else { "" }))
    }

    fn begin_step(&mut self, out: &mut Out, _: Duration) -> io::Result<()> {
        if self.has_step_summaries {
            self.comment(out, format_args!("{:-<RULER_WIDTH$}|", ""))?;
        }
        self.comment(out, "Solving...")
    }

    #[inline]
    fn spell(&self, name: &[u8], names: &mut Vec<u8>) {
        let mut put = |parts: &[&[u8]]| parts.iter().for_each(|part| names.extend_from_slice(part));
        match (self.dialect.number(name), &self.template) {
            (Some((sign, digits)), Some(AtomTemplate { before, after, fits_numbers: true, .. })) => {
                put(&[sign, before.strip_prefix('-').unwrap_or(before).as_bytes(), digits, after.as_bytes()]);
            }
            (Some((sign, digits)), _) if self.dialect.syntax == Syntax::Opb => put(&[sign, b"x", digits]),
            (None, Some(AtomTemplate { before, after, fits_names: true, .. })) => {
                put(&[before.as_bytes(), name, after.as_bytes()]);
            }
            _ if self.is_competition && self.dialect.syntax == Syntax::Asp => put(&[name, b"."]),
            _ => put(&[name]),
        }
        names.extend(self.separator.bytes());
    }

    fn has_assignment_line(&self) -> bool {
        !self.is_competition
    }

    fn witness(&mut self, out: &mut Out, witness: &Witness, parts: Parts) -> io::Result<()> {
        if parts.names {
            match self.has_times {
                true => {
                    self.comment(out, format_args!("Answer: {} (Time: {}s)", witness.number, Seconds(witness.time)))
                }
                false => self.comment(out, format_args!("Answer: {}", witness.number)),
            }?;
            out.write_all(self.model_mark)?;
            self.names(out, &witness.names)?;
            out.write_all(self.model_mark)?;
            if let Some(assignment) = &witness.assignment {
                out.write_all(&[b"Assignment:\n", &assignment[..], b"\n"].concat())?;
            }
        }
        if let Some((certain, possible)) = witness.consequences.filter(|_| parts.costs) {
            writeln!(out, "{}Consequences: [{certain};{possible}]", self.comment_prefix())?;
        }
        if parts.costs && !witness.costs.is_empty() {
            let label = match self.dialect.syntax {
                Syntax::Asp if self.is_competition => "COST",
                Syntax::Asp => "Optimization:",
                _ => "o",
            };
            writeln!(out, "{label} {}", joined(&witness.costs, &self.separator))?;
        }
        Ok(())
    }

    fn lower_bound(&mut self, out: &mut Out, lower: &[i64], costs: &[i64]) -> io::Result<()> {
        let Some((low, settled)) = lower.split_last() else { return Ok(()) };
        let settled: String = settled.iter().map(|cost| format!("{cost} ")).collect();
        let range = match costs.get(lower.len() - 1) {
            Some(high) if *low > 0 => format!("[{low};{high}] (Error: {:.4})", (high - low) as f64 / *low as f64),
            Some(high) => format!("[{low};{high}]"),
            None => format!("[{low};inf]"),
        };
        self.comment(out, format_args!("Progression : {settled}{range}"))
    }

    fn end_step(&mut self, out: &mut Out, _: Duration, summary: Option<&Tally>) -> io::Result<()> {
        summary.map_or(Ok(()), |tally| self.summary(out, tally, false))
    }

    fn end(&mut self, out: &mut Out, tally: &Tally) -> io::Result<()> {
        if self.has_step_summaries {
            self.comment(out, format_args!("{:=^RULER_WIDTH$}|", " Accumulation "))?;
        }
        self.summary(out, tally, true)
    }
}
