//! What one step of a multi-step program has learnt, in terms that outlast its engine.
//!
//! These lemmas serve when the program is compiled afresh. Inputs are free in the engine and later steps define only
//! inputs and new atoms. So every later model, cut down to the old atoms, is a model of the old engine, and a lemma
//! over atoms and bodies stays valid.

use std::sync::Arc;

use super::{Mapping, Problem};
use crate::engine::{Lemma, Lit, PhaseLifetime, Var};
use crate::support::{IndexVec, Lists, filled};

pub(crate) struct Lemmas {
    mapping: Arc<Mapping>,
    clauses: Lists<usize, Lit>,
    glues: Vec<u32>,
    phases: Vec<Lit>,
}

impl Lemmas {
    pub fn export(Problem { mut engine, mapping, .. }: Problem) -> Self {
        let (mut clauses, mut glues) = (Lists::default(), Vec::new());
        engine.lemmas().for_each(|Lemma { lits, glue, .. }| {
            clauses.push(lits.iter().copied());
            glues.push(glue);
        });
        if engine.is_refuted() {
            clauses.push([]);
            glues.push(1);
        }
        let value = |var: Var| {
            if engine.trail().is_open(var.positive()) {
                engine.phase(var)
            } else {
                var.lit(engine.trail().is_true(var.positive()))
            }
        };
        Self { mapping, clauses, glues, phases: engine.trail().vars().map(value).collect() }
    }

    /// Adds the lemmas to the problem of the next step. Those on guards and other helper variables are dropped.
    pub fn import(&self, Problem { engine, mapping, .. }: &mut Problem) {
        let mut renamed: IndexVec<Var, Option<Lit>> = filled(None, self.phases.len());
        let bodies = self.mapping.bodies.iter().zip(&mapping.bodies);
        for (&old, &new) in
            bodies.chain(self.mapping.atoms.iter().zip(&mapping.atoms)).filter(|pair| pair.0.var() != Lit::TRUE.var())
        {
            renamed[old.var()] = Some(new.negated_if(!old.is_positive()));
        }
        let rename = |lit: &Lit| renamed[lit.var()].map(|new| new.negated_if(!lit.is_positive()));
        let mut lits = Vec::new();
        for (clause, &glue) in self.clauses.iter().zip(&self.glues) {
            lits.clear();
            lits.extend(clause.iter().map_while(rename));
            if lits.len() == clause.len() {
                engine.lemmas().add(&lits, glue);
            }
        }
        self.phases.iter().filter_map(rename).for_each(|lit| engine.set_phase(lit, PhaseLifetime::UntilReplaced));
    }
}
