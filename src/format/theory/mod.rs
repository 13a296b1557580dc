//! Theory atoms, as aspif and clingo's observer hand them over. Those of a known theory become constraints.

mod constraints;
mod differences;
mod language;
mod linear;
mod occurrences;
mod shown;
mod terms;

use self::constraints::Statement;
use self::differences::Differences;
pub(crate) use self::language::{CONSTRAINT_GRAMMAR, DIFFERENCE_GRAMMAR, Kind, Language, TheorySettings};
use self::linear::Fault;
use self::occurrences::{StepStart, is_strict};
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
    is_renamed: bool,
    name: u32,
    guard: Option<(u32, u32)>,
}

impl Pending {
    /// Whether a plain grounder has written it, which merges equal elements. clingcon renames each sum, has no
    /// `&cumulative`, and adds a term to each element that has others beside it.
    fn may_be_merged(&self, terms: &Terms, elements: &[u32]) -> bool {
        let tuples = elements.iter().filter_map(|&id| Some(terms.element(id)?.tuple));
        let mut bare = tuples.filter(|tuple| tuple.len() == 1);
        match self.kind {
            Kind::Dom | Kind::Show | Kind::Diff => false,
            Kind::Sum | Kind::NonlinearSum | Kind::Cumulative => !self.is_renamed,
            Kind::Distinct | Kind::Disjoint | Kind::Minimize | Kind::Maximize => {
                bare.next().is_some_and(|first| bare.any(|other| other != first))
            }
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
    step_start: StepStart,
}

impl Theory {
    /// Returns false if the atom has no meaning. A directive has no atom of the program.
    pub(super) fn add(&mut self, program: &mut Program, atom: Option<Atom>, parts: &TheoryAtom) -> Result<bool, Cause> {
        let TheorySettings { language, is_rational, .. } = self.settings;
        let is_known = |&(kind, is_renamed): &(Kind, bool)| match language {
            Language::Detected => is_renamed || !kind.may_be_strict(),
            Language::None => false,
            Language::Differences => kind == Kind::Diff,
            Language::Constraints => true,
        };
        match self.terms.symbol(parts.name).and_then(Kind::of).filter(is_known) {
            None => {
                self.has_foreign_atoms = true;
                return Ok(false);
            }
            Some((Kind::Diff, _)) if language != Language::Constraints => {
                let added = self.differences.add(program, &mut self.terms, is_rational, atom, parts);
                added.map_err(|fault| self.terms.blame(parts, &fault))?;
            }
            Some((kind, is_renamed)) => {
                self.pending.push(Pending { atom, kind, is_renamed, name: parts.name, guard: parts.guard });
                self.elements.push(parts.elements.iter().copied());
            }
        }
        Ok(true)
    }

    /// States the constraints of a step, whose rules tell where each atom stands. Returns the atoms that turn out to
    /// have no meaning.
    pub(super) fn end_step(&mut self, program: &mut Program) -> Result<Vec<Option<Atom>>, Cause> {
        let (terms, pending) = (std::mem::take(&mut self.terms), std::mem::take(&mut self.pending));
        let elements = std::mem::take(&mut self.elements);
        let atoms = Vec::from_iter(pending.iter().zip(elements.iter()));
        if self.are_written_by_clingcon(&terms, &atoms) {
            self.settings.language = Language::Constraints;
        }
        let has_atoms = !pending.is_empty() || self.differences.has_atoms();
        let is_read = if has_atoms { self.step_start.read_atoms(program) } else { Default::default() };
        let mut free = Vec::new();
        if self.settings.language == Language::Constraints {
            program.integers.make_finite(self.settings.range.clone());
            self.state_constraints(program, &terms, atoms, &is_read)?;
        } else {
            free.extend(pending.iter().map(|entry| entry.atom));
        }
        // The terms can take as much memory as the differences that come next.
        drop(terms);
        let stated = self.differences.end_step(program, &is_read, self.settings.is_rational);
        self.step_start = StepStart::of(program);
        stated.map(|()| free).map_err(|overflow| Cause::Malformed(overflow.to_string()))
    }

    fn are_written_by_clingcon(&self, terms: &Terms, atoms: &[(&Pending, &[u32])]) -> bool {
        atoms.iter().any(|(entry, _)| entry.is_renamed)
            || atoms.iter().any(|(entry, _)| entry.kind != Kind::Show)
                && !self.has_foreign_atoms
                && !atoms.iter().any(|(entry, elements)| entry.may_be_merged(terms, elements))
    }

    fn state_constraints(
        &self,
        program: &mut Program,
        terms: &Terms,
        mut atoms: Vec<(&Pending, &[u32])>,
        is_read: &bitvec::slice::BitSlice,
    ) -> Result<(), Cause> {
        let all = atoms.iter().filter_map(|entry| entry.0.atom).chain(self.differences.atoms());
        let forbidden = self.step_start.forbidden_atoms(program, all.filter(|&atom| is_strict(program, is_read, atom)));
        let known = program.integers.len();
        // Hidden variables take their ranges from the facts on the others, so those come first.
        let is_fact = |entry: &Pending| entry.atom.is_none_or(|atom| program.is_fact(atom));
        atoms.sort_by_key(|(entry, _)| !(is_fact(entry) && matches!(entry.kind, Kind::Dom | Kind::Sum | Kind::Diff)));
        for &(entry @ &Pending { atom, kind, name, guard, .. }, elements) in &atoms {
            let parts = TheoryAtom { name, elements, guard };
            if !self.settings.has_multisets && entry.may_be_merged(terms, elements) {
                return Err(terms.blame(&parts, &Fault::Merged));
            }
            let atom = atom.filter(|&atom| !program.is_fact(atom));
            let is_strict = atom.is_some_and(|atom| {
                if kind.may_be_strict() { is_strict(program, is_read, atom) } else { is_read[usize::from(atom)] }
            });
            // As in clingcon, an atom that is plainly false brings no variables.
            if is_strict || atom.is_none_or(|atom| !forbidden.contains(&atom)) {
                let statement = Statement { program, terms, kind, parts, atom, is_strict };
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
