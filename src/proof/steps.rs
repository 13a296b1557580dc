//! The syntax of a proof's steps, over the checker's names.

use super::ProofSink;
use super::check::{Name, Side, spell_inequality};
use crate::engine::{Lifetime, ProofId};

/// What a sum may take.
#[derive(Clone, Copy)]
pub(super) enum Summand {
    Constraint(ProofId),
    /// That the literal is at least 0.
    Literal(Name),
}

/// One side of the checker's definition of a variable by a sum. The lowest byte of any other constraint is 0.
pub(super) fn definition(side: Side, name: Name) -> ProofId {
    ProofId(u64::from(name.number) << 16 | u64::from(name.letter) << 8 | side as u64)
}

#[derive(Clone)]
pub(crate) struct StepWriter {
    sink: ProofSink,
    text: Vec<u8>,
    labels: u64,
    defined: u32,
    /// VeriPB deletes the temporary constraints by their level, which is set only when it changes.
    lifetime: Lifetime,
    /// The temporary constraints since they were last deleted.
    pub(super) temporary_count: usize,
    /// What the open proofs by contradiction will establish.
    goals: Vec<ProofId>,
}

impl StepWriter {
    pub fn new(sink: ProofSink) -> Self {
        Self {
            sink,
            text: Vec::new(),
            labels: 0,
            defined: 0,
            lifetime: Lifetime::Kept,
            temporary_count: 0,
            goals: Vec::new(),
        }
    }

    pub(super) fn is_in_subproof(&self) -> bool {
        !self.goals.is_empty()
    }

    fn put(&mut self, text: &str) {
        self.text.extend_from_slice(text.as_bytes());
    }

    fn put_number(&mut self, number: impl itoa::Integer) {
        self.put(itoa::Buffer::new().format(number));
    }

    fn put_label(&mut self, ProofId(code): ProofId) {
        match code.to_le_bytes() {
            [0, ..] => self.put("@c"),
            [side, letter, ..] => self.text.extend([b'@', side, letter]),
        }
        self.put_number(code >> 16);
    }

    fn put_names(&mut self, names: impl IntoIterator<Item = Name>) {
        for name in names {
            self.put(" ");
            name.spell(&mut self.text);
        }
    }

    /// Returns the line's number.
    fn end_line(&mut self, end: &str) -> u64 {
        self.put(end);
        let line = self.sink.line(&self.text);
        self.text.clear();
        line
    }

    fn set_lifetime(&mut self, lifetime: Lifetime) {
        if !self.is_in_subproof() {
            self.temporary_count += usize::from(lifetime == Lifetime::Temporary);
            if std::mem::replace(&mut self.lifetime, lifetime) != lifetime {
                self.end_line(if lifetime == Lifetime::Temporary { "setlvl 1;" } else { "setlvl 0;" });
            }
        }
    }

    fn begin(&mut self, rule: &str, lifetime: Lifetime) -> ProofId {
        self.set_lifetime(lifetime);
        self.labels += 1;
        let constraint = ProofId(self.labels << 16);
        self.put_label(constraint);
        self.put(rule);
        constraint
    }

    /// A clause that follows by unit propagation.
    pub fn clause(&mut self, names: impl IntoIterator<Item = Name>, lifetime: Lifetime) -> ProofId {
        let constraint = self.begin(" rup ", lifetime);
        spell_inequality(&mut self.text, names.into_iter().map(|name| (name, 1)), 1);
        self.end_line(";");
        constraint
    }

    /// A kept clause that one constraint implies, which the checker then finds without propagating all others.
    pub(super) fn consequence(&mut self, names: impl Iterator<Item = Name>, constraint: ProofId) {
        self.begin(" rup ", Lifetime::Kept);
        spell_inequality(&mut self.text, names.map(|name| (name, 1)), 1);
        self.put(" : ");
        self.put_label(constraint);
        self.end_line(" ~;");
    }

    /// States a sum of multiples, divided and rounded up. Each addition takes time for its whole result, so the
    /// additions form a balanced tree.
    pub(super) fn sum(&mut self, summands: &[(Summand, i128)], divisor: i64, lifetime: Lifetime) -> ProofId {
        let constraint = self.begin(" pol", lifetime);
        let nothing = summands.is_empty().then_some((Summand::Literal(Name::TRUE), 1));
        for (index, (summand, multiplier)) in summands.iter().copied().chain(nothing).enumerate() {
            self.put(" ");
            match summand {
                Summand::Constraint(constraint) => self.put_label(constraint),
                Summand::Literal(name) => name.spell(&mut self.text),
            }
            self.put_operation(multiplier, " *");
            (0..index.trailing_ones()).for_each(|_| self.put(" +"));
        }
        (1..summands.len().count_ones()).for_each(|_| self.put(" +"));
        self.put_operation(divisor.into(), " d");
        self.end_line(";");
        constraint
    }

    fn put_operation(&mut self, operand: i128, operator: &str) {
        if operand != 1 {
            self.put(" ");
            self.put_number(operand);
            self.put(operator);
        }
    }

    /// Opens a proof by contradiction, and returns the negation.
    pub(super) fn suppose_not(&mut self, terms: impl Iterator<Item = (Name, i64)>, bound: i64) -> ProofId {
        let goal = self.begin(" pbc ", Lifetime::Kept);
        self.goals.push(goal);
        spell_inequality(&mut self.text, terms, bound);
        self.end_line(" : subproof");
        let negation = self.begin(" pol -1", Lifetime::Temporary);
        self.end_line(";");
        negation
    }

    pub(super) fn contradict(&mut self) -> ProofId {
        self.end_line("qed;");
        self.goals.pop().expect("a proof by contradiction is open")
    }

    pub fn new_variable(&mut self) -> Name {
        self.defined += 1;
        Name::defined(self.defined)
    }

    /// Makes `output` true exactly when all inputs are, or `count` of them.
    pub fn define(
        &mut self,
        output: Name,
        inputs: impl IntoIterator<Item = Name>,
        count: Option<usize>,
        lifetime: Lifetime,
    ) {
        self.set_lifetime(lifetime);
        self.put(if count.is_some() { "count " } else { "and" });
        if let Some(count) = count {
            self.put_number(count);
        }
        self.put_names([output].into_iter().chain(inputs));
        self.end_line("");
    }

    /// Asks the checker for a temporary axiom. Returns the line, which names its helpers.
    pub(super) fn witness(&mut self, kind: &str, numbers: impl Iterator<Item = u32>) -> u64 {
        self.set_lifetime(Lifetime::Temporary);
        self.put(kind);
        for number in numbers {
            self.put(" ");
            self.put_number(number);
        }
        self.end_line("")
    }

    /// Deletes these constraints and the temporary ones.
    pub(super) fn delete(&mut self, constraints: &[ProofId]) {
        if !constraints.is_empty() {
            self.put("del id");
            for &constraint in constraints {
                self.put(" ");
                self.put_label(constraint);
            }
            self.end_line(";");
        }
        if std::mem::take(&mut self.temporary_count) > 0 {
            self.end_line("wiplvl 1;");
        }
    }
}
