//! Theory atoms, as aspif and clingo's observer hand them over. Those of a known theory become constraints.

mod constraints;
mod differences;
mod language;
mod linear;
mod occurrences;
mod shown;
mod terms;

use rustc_hash::FxHashSet;

use self::constraints::Statement;
use self::differences::Differences;
use self::language::Place;
pub(crate) use self::language::{CONSTRAINT_GRAMMAR, DIFFERENCE_GRAMMAR, Elements, Kind, Language, TheorySettings};
use self::linear::Fault;
use self::occurrences::{Occurrences, Role, StepStart};
pub(crate) use self::terms::Term;
use self::terms::Terms;
use super::Cause;
use crate::program::{Atom, Program};
use crate::support::Lists;

/// A theory atom by the ids of its parts.
#[derive(Clone, Copy)]
pub(crate) struct TheoryAtom<'a> {
    pub name: u32,
    pub elements: &'a [u32],
    /// The relation and the term on its right.
    pub guard: Option<(u32, u32)>,
}

/// One of clingcon's atoms, without its elements.
struct Pending {
    atom: Option<Atom>,
    kind: Kind,
    place: Option<Place>,
    name: u32,
    guard: Option<(u32, u32)>,
}

impl Pending {
    /// Whether a plain grounder may have written it, which merges equal elements. clingcon renames each sum, and adds a
    /// term to each element that has others beside it in the source. The Python package adds one to each task of a `&cumulative`.
    fn may_be_merged(&self, terms: &Terms, elements: &[u32], known: Elements) -> bool {
        let tuples = elements.iter().filter_map(|&id| Some(terms.element(id)?.tuple));
        let mut bare = tuples.filter(|tuple| tuple.len() == 1);
        match self.kind {
            _ if known == Elements::KeptApart => false,
            Kind::Dom | Kind::Show | Kind::Diff => false,
            Kind::Sum | Kind::NonlinearSum => self.place.is_none(),
            Kind::Cumulative => bare.next().is_some(),
            Kind::Distinct | Kind::Disjoint | Kind::Minimize | Kind::Maximize => {
                known == Elements::MayBeMerged && bare.next().is_some_and(|first| bare.any(|other| other != first))
            }
        }
    }
}

/// The theory atoms of a step that have no meaning.
#[derive(Default)]
pub(crate) struct FreeAtoms {
    pub(super) atoms: Vec<Atom>,
    /// Directives count too.
    pub count: usize,
    /// If one has the name of a built-in atom: the message that asks the user what it means.
    pub doubt: Option<String>,
}

impl FreeAtoms {
    fn add(&mut self, terms: &Terms, atom: Option<Atom>, parts: &TheoryAtom) {
        self.atoms.extend(atom);
        self.count += 1;
        if let Some((kind, _)) = terms.name(parts.name).and_then(Kind::of).filter(|_| self.doubt.is_none()) {
            let remedy = match kind {
                _ if terms.symbol(parts.name).is_none() => "the built-in one takes no arguments",
                Kind::Diff => "--theory=dl obeys it",
                _ => "--theory=csp obeys it",
            };
            let atom = terms.describe(parts);
            self.doubt = Some(format!("it is not clear what {atom} means: {remedy}, and --theory=none leaves it free"));
        }
    }
}

#[derive(Default)]
pub(crate) struct Theory {
    pub settings: TheorySettings,
    pub terms: Terms,
    differences: Differences,
    /// These wait for the end of the step, which tells the domains, and whether they are clingcon's at all.
    pending: Vec<Pending>,
    elements: Lists<usize, u32>,
    /// Whether an atom of no known theory has come.
    has_foreign_atoms: bool,
    free: FreeAtoms,
    step_start: StepStart,
}

impl Theory {
    /// A directive has no atom of the program.
    pub fn add(&mut self, program: &mut Program, atom: Option<Atom>, parts: &TheoryAtom) -> Result<(), Cause> {
        let TheorySettings { language, is_rational, .. } = self.settings;
        let is_known = |&(kind, place): &(Kind, Option<Place>)| match language {
            Language::Detected => place.is_some() || !kind.may_be_strict(),
            Language::Unknown | Language::None => false,
            Language::Differences => kind == Kind::Diff,
            Language::Constraints => true,
        };
        match self.terms.symbol(parts.name).and_then(Kind::of).filter(is_known) {
            None => {
                self.has_foreign_atoms = true;
                self.free.add(&self.terms, atom, parts);
            }
            Some((Kind::Diff, place)) if language != Language::Constraints => {
                let added = self.differences.add(program, &mut self.terms, is_rational, (atom, place), parts);
                added.map_err(|fault| self.terms.blame(parts, &fault))?;
            }
            Some((kind, place)) => {
                self.pending.push(Pending { atom, kind, place, name: parts.name, guard: parts.guard });
                self.elements.push(parts.elements.iter().copied());
            }
        }
        Ok(())
    }

    /// States the constraints of a step, whose rules tell where each atom stands. After a cleanup, `settled` has the
    /// atoms that it has found true.
    pub(super) fn end_step(
        &mut self,
        program: &mut Program,
        settled: Option<&FxHashSet<Atom>>,
    ) -> Result<FreeAtoms, Cause> {
        let (terms, pending) = (std::mem::take(&mut self.terms), std::mem::take(&mut self.pending));
        let elements = std::mem::take(&mut self.elements);
        let atoms = Vec::from_iter(pending.iter().zip(elements.iter()));
        if self.settings.elements == Elements::MayBeMerged && pending.iter().any(|entry| entry.place.is_some()) {
            self.settings.elements = Elements::AsForClingcon;
        }
        if self.are_written_by_clingcon(&terms, &atoms) {
            self.settings.language = Language::Constraints;
        }
        if self.settings.language == Language::Constraints {
            program.integers.make_finite(self.settings.range.clone());
            program.integers.finite.iter_mut().for_each(|finite| finite.default_range = self.settings.range.clone());
        }
        if !pending.is_empty() || self.differences.has_atoms() {
            let occurrences = Occurrences::new(program, self.step_start, settled);
            if self.settings.language == Language::Constraints {
                self.state_constraints(program, &terms, atoms, &occurrences)?;
            } else {
                for (&Pending { atom, name, guard, .. }, elements) in atoms {
                    self.free.add(&terms, atom, &TheoryAtom { name, elements, guard });
                }
            }
            // The terms can take as much memory as the differences that come next.
            drop(terms);
            let stated = self.differences.end_step(program, &occurrences, self.settings.is_rational);
            stated.map_err(|overflow| Cause::Malformed(overflow.to_string()))?;
        }
        self.step_start = StepStart::of(program);
        Ok(std::mem::take(&mut self.free))
    }

    fn are_written_by_clingcon(&self, terms: &Terms, atoms: &[(&Pending, &[u32])]) -> bool {
        let is_foreign = |&(entry, elements): &(&Pending, &[u32])| {
            entry.kind == Kind::Cumulative || entry.may_be_merged(terms, elements, Elements::MayBeMerged)
        };
        atoms.iter().any(|(entry, _)| entry.place.is_some())
            || atoms.iter().any(|(entry, _)| entry.kind != Kind::Show)
                && !self.has_foreign_atoms
                && !atoms.iter().any(is_foreign)
    }

    fn state_constraints(
        &self,
        program: &mut Program,
        terms: &Terms,
        mut atoms: Vec<(&Pending, &[u32])>,
        occurrences: &Occurrences,
    ) -> Result<(), Cause> {
        let role = |program: &Program, entry: &Pending| {
            entry.atom.map_or(Role::default(), |atom| occurrences.role(program, atom, (entry.kind, entry.place)))
        };
        let chosen = atoms.iter().filter_map(|(entry, _)| entry.atom.filter(|_| role(program, entry).is_chosen));
        let chosen = chosen.chain(self.differences.chosen_atoms(program, occurrences)).collect();
        let forbidden = occurrences.forbidden_atoms(program, &chosen);
        let known = program.integers.len();
        // Hidden variables take their ranges from the facts on the others, so those come first.
        let is_fact = |entry: &Pending| entry.atom.is_none_or(|atom| program.is_fact(atom));
        atoms.sort_by_key(|(entry, _)| !(is_fact(entry) && matches!(entry.kind, Kind::Dom | Kind::Sum | Kind::Diff)));
        for &(entry @ &Pending { atom, kind, name, guard, .. }, elements) in &atoms {
            let parts = TheoryAtom { name, elements, guard };
            if entry.may_be_merged(terms, elements, self.settings.elements) {
                return Err(terms.blame(&parts, &Fault::Merged));
            }
            let (role, atom) = (role(program, entry), atom.filter(|&atom| !program.is_fact(atom)));
            // As in clingcon, an atom that is plainly false brings no variables.
            if role.is_strict || atom.is_none_or(|atom| !forbidden.contains(&atom)) {
                let statement = Statement { program, terms, occurrences, kind, parts, atom, role };
                statement.state().map_err(|fault| terms.blame(&parts, &fault))?;
            }
        }
        if program.integers.len() > known
            || self.differences.has_atoms()
            || atoms.iter().any(|entry| entry.0.kind == Kind::Show)
        {
            let shown = shown::shown_variables(&program.integers);
            program.integers.finite.as_mut().expect("the step has made it so").shown = shown;
        }
        Ok(())
    }
}
