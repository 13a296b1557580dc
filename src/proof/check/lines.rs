//! Turns each line of a proof into one line for VeriPB, and the first into two.
//!
//! A line is passed on only if it is one step that derives or deletes. So all that VeriPB assumes comes from this
//! folder, and all that it derives follows from that.

use std::io::{self, BufRead, Write};
use std::str::{FromStr, SplitAsciiWhitespace};

use rustc_hash::FxHashMap;

use super::axioms::Axioms;
use super::inferences::Inferences;
use super::names::Name;
use super::witnesses::Witnesses;
use super::{CheckError, Claim, Refusal, formula};
use crate::program::{Atom, Program};
use crate::support::{IndexVec, filled};

pub(in crate::proof) const HEADER: &str = "dagasp proof 1";
pub(super) const VERIPB_HEADER: &str = "pseudo-Boolean proof version 3.0";
pub(super) const VERIPB_FOOTER: &str = "rup >= 1 ; output NONE ; conclusion UNSAT : -1 ; end pseudo-Boolean proof ;";

pub(super) struct Ending {
    pub line: u64,
    pub claim: Claim,
    pub model: Option<IndexVec<Atom, bool>>,
}

pub(super) fn translate(program: &Program, mut proof: impl BufRead, out: impl Write) -> Result<Ending, CheckError> {
    let mut translator = Translator {
        program,
        atoms: program.atoms().map(|atom| (program.number(atom), atom)).collect(),
        witnesses: Witnesses::new(program),
        axioms: Axioms::derivation(out, formula::claim_magnitudes(program)?),
        inferences: Inferences::default(),
        definitions: FxHashMap::default(),
        last_defined: 0,
        model: None,
        claim: None,
    };
    let (mut text, mut line) = (Vec::new(), 0);
    while proof.read_until(b'\n', &mut text)? > 0 {
        line += 1;
        match translator.translate(line, &text) {
            Ok(()) => translator.axioms.out.write_all(b"\n")?,
            Err(Refusal::Wrong(cause)) => return Err(CheckError::Rejected { line, cause }),
            Err(Refusal::Io(error)) => return Err(error.into()),
        }
        text.clear();
    }
    translator.axioms.out.flush()?;
    let cause = "the proof ends without a claim, as it does when a run is cut short".into();
    let claim = translator.claim.ok_or(CheckError::Rejected { line: line + 1, cause })?;
    Ok(Ending { line, claim, model: translator.model })
}

struct Translator<'a, W> {
    program: &'a Program,
    atoms: FxHashMap<u32, Atom>,
    witnesses: Witnesses<'a>,
    axioms: Axioms<W>,
    inferences: Inferences,
    /// The line of each defined variable, and the last of those.
    definitions: FxHashMap<u32, String>,
    last_defined: u32,
    model: Option<IndexVec<Atom, bool>>,
    claim: Option<Claim>,
}

impl<W: Write> Translator<'_, W> {
    fn translate(&mut self, line: u64, text: &[u8]) -> Result<(), Refusal> {
        let whole = text.strip_suffix(b"\n").ok_or("the proof is cut off")?.trim_ascii_end();
        let text = str::from_utf8(whole).map_err(|_| "this is no text")?;
        if line == 1 {
            return match text.strip_prefix("dagasp proof ") {
                _ if text == HEADER => Ok(self.begin()?),
                Some(version) => Err(format!("version '{}' of the format is unknown", version.escape_debug()).into()),
                None => Err(format!("a proof starts with '{HEADER}'").into()),
            };
        }
        if text.is_empty() {
            return Ok(());
        }
        if self.claim.is_some() {
            return Err("nothing may follow the claim".into());
        }
        let mut words = text.split_ascii_whitespace();
        match words.next() {
            Some("and") => {
                let (output, inputs) = self.definition(text, words)?;
                self.axioms.define_conjunction(output, inputs.into_iter())?;
            }
            Some("count") => {
                let bound: u32 = number(words.next().unwrap_or_default())?;
                let (output, inputs) = self.definition(text, words)?;
                self.axioms.define_sum(
                    output,
                    &Vec::from_iter(inputs.into_iter().map(|name| (name, 1))),
                    bound.into(),
                )?;
            }
            Some("unfounded") => {
                let set = self.atoms(words)?;
                self.witnesses.unfounded_set(line, &set, &mut self.axioms)?;
            }
            Some("cycle") => {
                let edges = words.map(|word| number::<std::num::NonZeroU32>(word).map(|edge| edge.get() - 1));
                self.witnesses.cycles(line, &edges.collect::<Result<Vec<_>, _>>()?, &mut self.axioms)?;
            }
            Some("model") => {
                let mut model: IndexVec<Atom, bool> = filled(false, self.program.atom_count());
                self.atoms(words)?.into_iter().for_each(|atom| model[atom] = true);
                self.model = Some(model);
            }
            Some("end") if self.inferences.is_in_subproof() => return Err("a proof by contradiction is open".into()),
            Some("end") => {
                self.claim = Some(self.claim(words)?);
                self.axioms.out.write_all(VERIPB_FOOTER.as_bytes())?;
            }
            _ => self.inferences.translate(text, &mut self.axioms.magnitudes, &mut self.axioms.out)?,
        }
        Ok(())
    }

    /// The program's axioms come here and not in VeriPB's formula, which it would propagate to the end before it looked
    /// at any derived clause.
    fn begin(&mut self) -> io::Result<()> {
        writeln!(self.axioms.out, "{VERIPB_HEADER}")?;
        formula::write_program(self.program, &mut self.axioms)
    }

    /// The defined variables rise, and each depends only on earlier ones. So all definitions can be met at once. One
    /// that has been deleted may be repeated word for word.
    fn definition(&mut self, text: &str, words: SplitAsciiWhitespace) -> Result<(Name, Vec<Name>), Refusal> {
        let name = |word: &str| Name::parse(word).ok_or_else(|| format!("'{}' is no literal", word.escape_debug()));
        let mut inputs = words.map(name).collect::<Result<Vec<_>, _>>()?;
        let is_repeated = |name: &Name| self.definitions.get(&name.number).is_some_and(|known| known == text);
        let is_new = |name: &Name| *name == Name::defined(name.number) && name.number > self.last_defined;
        if !inputs.first().is_some_and(|name| is_new(name) || is_repeated(name)) {
            return Err("a definition needs a new variable".into());
        }
        let output = inputs.remove(0);
        if let Some(input) = inputs.iter().find(|name| name.letter == output.letter && name.number >= output.number) {
            return Err(format!("{output} cannot be defined by {input}").into());
        }
        self.last_defined = self.last_defined.max(output.number);
        self.definitions.insert(output.number, text.into());
        Ok((output, inputs))
    }

    fn atoms(&self, words: SplitAsciiWhitespace) -> Result<Vec<Atom>, Refusal> {
        let atom = |number: u32| self.atoms.get(&number).ok_or_else(|| format!("the program has no atom {number}"));
        words.map(|word| Ok(*atom(number(word)?)?)).collect()
    }

    fn claim(&self, mut words: SplitAsciiWhitespace) -> Result<Claim, Refusal> {
        let (kind, costs) = (words.next(), words.map(number).collect::<Result<Vec<i64>, _>>()?);
        match (kind, costs.is_empty()) {
            (Some("unsatisfiable"), true) => Ok(Claim::Unsatisfiable),
            (Some("satisfiable"), true) => Ok(Claim::Satisfiable),
            (Some("optimum"), false) => Ok(Claim::Optimum(costs)),
            _ => Err("a claim is 'unsatisfiable', 'satisfiable', or 'optimum' and the costs".into()),
        }
    }
}

fn number<T: FromStr>(word: &str) -> Result<T, Refusal> {
    word.parse().map_err(|_| format!("'{}' is no number that fits here", word.escape_debug()).into())
}
