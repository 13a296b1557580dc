//! Spells the engine's transitions in the program's names, one a line.
//!
//! A traced problem keeps the variables of its completion, so each is an atom or is defined by a `Define` line.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use super::formula::Formula;
use crate::engine::{Lit, Source, Tracer, Transition, Var};
use crate::program::{Atom, Program};
use crate::propagators::{ACYCLICITY, MINIMALITY, UNFOUNDED};
use crate::support::{IndexVec, Lines, filled, lock};

/// Where a trace goes. Clones share the file.
#[derive(Clone)]
pub(crate) struct TraceSink(Arc<Mutex<Lines<Box<dyn Write + Send>>>>);

impl TraceSink {
    pub fn new(out: impl Write + Send + 'static) -> Self {
        Self(Arc::new(Mutex::new(Lines::new(Box::new(out)))))
    }

    fn line(&self, text: &str) {
        lock(&self.0).line(text.as_bytes());
    }

    pub fn flush(&self) -> io::Result<()> {
        lock(&self.0).flush()
    }
}

#[derive(Clone)]
pub(super) struct TraceWriter {
    sink: TraceSink,
    names: IndexVec<Var, String>,
    /// Each variable's module, as an index into `labels`.
    modules: IndexVec<Var, usize>,
    labels: Vec<String>,
}

impl TraceWriter {
    /// Writes the definitions. `atoms` are provisional literals, each of a variable of its own or constant.
    pub fn new(sink: TraceSink, program: &Program, atoms: &IndexVec<Atom, Lit>, formula: &Formula) -> Self {
        let mut labels: Vec<String> =
            program.modules.iter().map(|module| format!("module {}", module.0.escape_debug())).collect();
        labels.extend(labels.is_empty().then(|| "program".into()));
        let mut names: IndexVec<Var, String> = (0..formula.var_count).map(|var| format!("#{var}")).collect();
        let mut modules: IndexVec<Var, usize> = filled(0, formula.var_count);
        let (shown, mut is_atom) = (program.atom_names(), filled::<Var, _>(false, formula.var_count));
        for (atom, lit) in atoms.iter_enumerated().filter(|entry| entry.1.var() != Lit::TRUE.var()) {
            let module = program.modules.partition_point(|module| module.1 <= atom).saturating_sub(1);
            let prefix = if labels.len() > 1 { format!("{},", module + 1) } else { String::new() };
            let number = || format!("#atom({prefix}{})", program.number(atom));
            let name = |name: &&[u8]| String::from_utf8_lossy(name).replace(char::is_control, "\u{fffd}");
            (names[lit.var()], modules[lit.var()], is_atom[lit.var()]) =
                (shown.get(&atom).map_or_else(number, name), module, true);
        }
        names[Lit::TRUE.var()] = "#true".into();
        let mut writer = Self { sink, names, modules, labels };

        writer.sink.line("Start");
        let conjunctions = formula
            .conjunctions()
            .map(|(output, negated)| (output, None, negated.iter().map(|&lit| (!lit, 1)).collect()));
        let sums =
            formula.thresholds.iter().map(|entry| (entry.output, Some(entry.bound), formula.sums[entry.sum].to_vec()));
        let mut definitions: Vec<(Lit, Option<i64>, Vec<_>)> =
            conjunctions.chain(sums).filter(|entry| !is_atom[entry.0.var()]).collect();
        definitions.sort_by_key(|definition| definition.0);
        for (output, bound, terms) in definitions {
            writer.modules[output.var()] = writer.modules[terms[0].0.var()];
            let spell = |&(lit, weight): &(Lit, i64)| {
                writer.spell(lit) + &bound.map_or(String::new(), |_| format!(" = {weight}"))
            };
            let terms = terms.iter().map(spell).collect::<Vec<_>>().join(", ");
            let body = bound.map_or(terms.clone(), |bound| format!("{bound} <= {terms}"));
            writer.sink.line(&format!("Define {} :- {body}", writer.spell(output)));
        }
        writer
    }

    fn spell(&self, lit: Lit) -> String {
        let name = self.names.get(lit.var()).cloned().unwrap_or_else(|| format!("#helper({})", usize::from(lit.var())));
        if lit.is_positive() { name } else { format!("not {name}") }
    }

    /// The body that makes a clause false: ` :- a, not b`, or nothing for the empty clause.
    fn body(&self, clause: &[Lit]) -> String {
        let literals: Vec<_> = clause.iter().filter(|&&lit| lit != Lit::FALSE).map(|&lit| self.spell(!lit)).collect();
        if literals.is_empty() { String::new() } else { format!(" :- {}", literals.join(", ")) }
    }

    /// Names the module or propagator behind a clause. A clause that spans modules is credited to "shared names".
    fn credit<'a>(&self, source: Source, clause: impl Iterator<Item = &'a Lit>) -> String {
        let mut modules =
            clause.filter(|lit| lit.var() != Lit::TRUE.var()).filter_map(|lit| self.modules.get(lit.var()));
        let module = match modules.next() {
            Some(first) if modules.any(|other| other != first) => "shared names",
            first => &self.labels[first.copied().unwrap_or(0)],
        };
        match source {
            Source::Problem => module.into(),
            Source::Learnt => "learnt".into(),
            Source::Propagator(name) if self.labels.len() > 1 && module != "shared names" => {
                format!("{name} of {module}")
            }
            Source::Propagator(name) => name.into(),
        }
    }
}

impl Tracer for TraceWriter {
    fn record(&mut self, transition: Transition) {
        self.sink.line(&match transition {
            Transition::Decide(lit) => format!("Decide {}", self.spell(lit)),
            Transition::Propagate(lit, reason, source) => {
                let rule = match source {
                    Source::Propagator(UNFOUNDED | MINIMALITY) => "Unfounded",
                    Source::Propagator(ACYCLICITY) => "Acyclic",
                    _ => "Unit Propagate",
                };
                format!(
                    "{rule} {}{}  % {}",
                    self.spell(lit),
                    self.body(reason),
                    self.credit(source, reason.iter().chain([&lit]))
                )
            }
            Transition::Conflict(clause, source) => {
                format!("Conflict{}  % {}", self.body(clause), self.credit(source, clause.iter()))
            }
            Transition::Learn(clause) => format!("Learn{}", self.body(clause)),
            Transition::Backjump(level) => format!("Backjump {level}"),
            Transition::Model => "Model".into(),
            Transition::Fail => "Fail".into(),
        });
    }
}
