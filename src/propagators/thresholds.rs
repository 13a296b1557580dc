//! Sums that are compared with many bounds, as `S = #sum {..}` grounds to. All bounds share two counters.
//!
//! Binary clauses make each output imply the one of the next lower bound. So only the highest true output and the
//! lowest false one constrain the terms, and a change of the counters sets at most two outputs here.

use std::cmp::Reverse;

use super::Justification;
use super::Linear;
use super::weights::{explain_excess, explained_term};
use crate::engine::{
    Conflict, Context, Effort, Evidence, Level, LinearVisitor, Lit, Propagator, Setup, SumSide, Trail,
};
use crate::support::{IndexVec, index_type, narrow};

index_type!(SideId);

/// A sum, or the sum of the negated terms. Either must keep its `lost` weight within the limits that are in force.
struct Side {
    /// Heaviest first.
    terms: Vec<(Lit, i64)>,
    /// While the literal is true, at most this weight may be false. The strictest comes first.
    limits: Vec<(Lit, i64)>,
    /// The false terms, in the order of the trail, and their weight.
    losses: Vec<(Lit, i64)>,
    lost: i64,
    /// The strictest limit in force, or `limits.len()`.
    strictest: usize,
    /// All terms before this one are assigned.
    cursor: usize,
    is_queued: bool,
    origin: SumSide,
}

impl Side {
    /// With the chain of outputs, this one row says all that the limits do.
    fn row(&self) -> Linear {
        let total: i64 = self.terms.iter().map(|term| term.1).sum();
        let looser = self.limits[1..].iter().map(|limit| limit.1).chain([total]);
        let steps = self.limits.iter().zip(looser).map(|(&(lit, limit), next)| (!lit, next - limit));
        Linear { terms: self.terms.iter().copied().chain(steps).collect(), bound: total - self.limits[0].1 }
    }
}

#[derive(Clone, Copy)]
enum Subject {
    Term(u32),
    Limit(u32),
}

enum Change {
    Loss,
    StrictestWas(usize),
    CursorWas(usize),
}

/// Events and tokens are indices into `subjects`.
#[derive(Default)]
pub(super) struct Thresholds {
    sides: IndexVec<SideId, Side>,
    subjects: Vec<(SideId, Subject)>,
    /// Each side's first subject. Its terms come before its limits.
    firsts: IndexVec<SideId, u32>,
    /// For each implied term, the limit that has implied it.
    causes: Vec<u32>,
    history: Vec<(Level, SideId, Change)>,
    queue: Vec<SideId>,
}

impl Thresholds {
    /// Makes each output true exactly when the terms reach its bound. The terms have distinct open variables and
    /// positive weights; the bounds rise, from above 0 to at most the total.
    pub fn add(
        &mut self,
        setup: &mut Setup,
        terms: &[(Lit, i64)],
        outputs: &[(Lit, i64)],
        [lower, upper]: [SumSide; 2],
    ) {
        let total: i64 = terms.iter().map(|term| term.1).sum();
        let limits = outputs.iter().rev().map(|&(lit, bound)| (lit, total - bound)).collect();
        self.add_side(setup, terms.to_vec(), limits, lower);
        let negated = terms.iter().map(|&(lit, weight)| (!lit, weight)).collect();
        self.add_side(setup, negated, outputs.iter().map(|&(lit, bound)| (!lit, bound - 1)).collect(), upper);
    }

    /// The rows of the sum that was added last.
    pub fn newest_rows(&self) -> Vec<(Linear, SumSide)> {
        self.sides.iter().rev().take(2).map(|side| (side.row(), side.origin)).collect()
    }

    fn add_side(&mut self, setup: &mut Setup, mut terms: Vec<(Lit, i64)>, limits: Vec<(Lit, i64)>, origin: SumSide) {
        terms.sort_by_key(|term| Reverse(term.1));
        let id = self.firsts.push_and_get_key(narrow(self.subjects.len()));
        let losses = (0..).zip(&terms).map(|(index, term)| (!term.0, Subject::Term(index)));
        for (lit, subject) in losses.chain((0..).zip(&limits).map(|(index, limit)| (limit.0, Subject::Limit(index)))) {
            setup.subscribe(lit, narrow(self.subjects.len()));
            self.subjects.push((id, subject));
        }
        self.causes.resize(self.subjects.len(), 0);
        let strictest = limits.len();
        self.sides.push(Side {
            terms,
            limits,
            losses: Vec::new(),
            lost: 0,
            strictest,
            cursor: 0,
            is_queued: false,
            origin,
        });
    }

    fn propagate_side(&mut self, context: &mut Context, id: SideId) -> Result<(), Conflict> {
        let (side, first) = (&mut self.sides[id], self.firsts[id] as usize);
        side.is_queued = false;
        if let Some(exceeded) = side.limits.partition_point(|limit| limit.1 < side.lost).checked_sub(1) {
            // Citing the limit in force makes the shorter conflict.
            let index = exceeded.min(side.strictest);
            context.imply_lazily(!side.limits[index].0, (first + side.terms.len() + index) as u32)?;
        }
        let Some(&(_, limit)) = side.limits.get(side.strictest) else { return Ok(()) };
        let start = side.cursor;
        side.cursor += side.terms[start..].iter().take_while(|term| term.1 > limit - side.lost).count();
        for (place, &(lit, _)) in (start..).zip(&side.terms[start..side.cursor]) {
            if context.is_open(lit) {
                let token = first + explained_term(context, place, start..side.cursor);
                self.causes[token] = side.strictest as u32;
                context.imply_lazily(lit, token as u32)?;
            }
        }
        if side.cursor > start {
            self.history.push((context.level(), id, Change::CursorWas(start)));
            context.charge((side.cursor - start) / 4);
        }
        Ok(())
    }
}

impl Propagator for Thresholds {
    fn effort(&self) -> Effort {
        Effort::Counting
    }

    fn name(&self) -> &'static str {
        super::WEIGHTS
    }

    fn propagate(&mut self, context: &mut Context, events: &[u32]) -> Result<(), Conflict> {
        context.charge(events.len());
        for &event in events {
            let (id, subject) = self.subjects[event as usize];
            let side = &mut self.sides[id];
            let change = match subject {
                Subject::Term(index) => {
                    let term = side.terms[index as usize];
                    side.lost += term.1;
                    side.losses.push(term);
                    Change::Loss
                }
                Subject::Limit(index) if index as usize >= side.strictest => continue,
                Subject::Limit(index) => Change::StrictestWas(std::mem::replace(&mut side.strictest, index as usize)),
            };
            self.history.push((context.level(), id, change));
            if !std::mem::replace(&mut side.is_queued, true) {
                self.queue.push(id);
            }
        }
        while let Some(id) = self.queue.pop() {
            self.propagate_side(context, id)?;
        }
        Ok(())
    }

    fn explain(&mut self, _: Lit, token: u32, _: &Trail, reason: &mut Vec<Lit>) {
        let (id, subject) = self.subjects[token as usize];
        let side = &self.sides[id];
        let allowance = match subject {
            Subject::Limit(index) => side.limits[index as usize].1,
            Subject::Term(index) => {
                let (output, limit) = side.limits[self.causes[token as usize] as usize];
                reason.push(!output);
                limit - side.terms[index as usize].1
            }
        };
        let is_enough = explain_excess(side.losses.iter().copied(), allowance, reason);
        debug_assert!(is_enough);
    }

    /// The row propagates the terms and finds the conflicts, but it may leave an exceeded limit open.
    fn justify(&self, token: u32) -> Option<Box<dyn Evidence>> {
        let (id, Subject::Limit(index)) = self.subjects[token as usize] else { return None };
        let (output, limit) = self.sides[id].limits[index as usize];
        let mut clause = vec![!output];
        explain_excess(self.sides[id].losses.iter().copied(), limit, &mut clause);
        (index as usize != self.sides[id].strictest).then(|| Box::new(Justification::Clause(clause)) as _)
    }

    fn for_each_linear(&self, visit: &mut LinearVisitor) {
        for side in &self.sides {
            let Linear { terms, bound } = side.row();
            visit(&terms, bound, Some(side.origin));
        }
    }

    fn undo(&mut self, level: Level) {
        while let Some((_, id, change)) = self.history.pop_if(|entry| entry.0 > level) {
            let side = &mut self.sides[id];
            match change {
                Change::Loss => side.lost -= side.losses.pop().map_or(0, |loss| loss.1),
                Change::StrictestWas(index) => side.strictest = index,
                Change::CursorWas(cursor) => side.cursor = cursor,
            }
        }
        self.queue.drain(..).for_each(|id| self.sides[id].is_queued = false);
    }

    #[cfg(debug_assertions)]
    fn audit(&self, trail: &Trail) {
        for side in &self.sides {
            assert_eq!(
                side.lost,
                side.terms.iter().filter(|term| trail.is_false(term.0)).map(|term| term.1).sum::<i64>()
            );
            for &(output, limit) in &side.limits {
                assert!(side.lost <= limit || trail.is_false(output));
                assert!(
                    !trail.is_true(output)
                        || side.terms.iter().all(|term| term.1 <= limit - side.lost || !trail.is_open(term.0))
                );
            }
        }
    }

    #[cfg(debug_assertions)]
    fn rules_out(&self, assignment: &crate::engine::Falsified) -> bool {
        self.sides.iter().any(|side| {
            let lost = assignment.lost(side.terms.iter().copied());
            side.limits.iter().any(|&(output, limit)| assignment.is_false(!output) && lost > limit)
        })
    }
}
