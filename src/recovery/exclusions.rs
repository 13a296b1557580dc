//! What the engine's constraints say about literals that cannot be true together.

use crate::engine::{Engine, Lit};
use crate::support::{Lists, index_type};

index_type!(pub(super) GroupId);

pub(super) struct Exclusions {
    /// The open literals of each clause that is not yet satisfied.
    pub clauses: Lists<usize, Lit>,
    /// For each literal, those that a binary clause excludes with it, in order.
    rivals: Lists<Lit, Lit>,
    /// Sets of three or more literals of which at most one is true.
    pub groups: Lists<GroupId, Lit>,
    groups_of: Lists<Lit, GroupId>,
}

impl Exclusions {
    /// The engine is at the root. Constraints on variables that a task has added are left out: they may not last.
    pub fn of(engine: &Engine) -> Self {
        let (trail, mut clauses, mut groups) = (engine.trail(), Lists::<usize, Lit>::default(), Lists::default());
        let (mut room, lit_count) = (engine.tuning().recovery.most_terms, 2 * trail.var_count());
        engine.for_each_constraint(&mut |terms, bound, _| {
            if terms.len() > room || terms.iter().any(|term| engine.is_auxiliary(term.0.var())) {
                return;
            }
            room -= terms.len();
            let open = terms.iter().filter(|term| trail.is_open(term.0));
            let missing = bound - terms.iter().filter(|term| trail.is_true(term.0)).map(|term| term.1).sum::<i64>();
            if missing > 0 && open.clone().all(|term| term.1 >= missing) {
                clauses.push(open.map(|term| term.0));
            } else if missing > 0 {
                // Two literals that weigh more than the slack together cannot both be false.
                let slack = open.clone().map(|term| term.1).sum::<i64>() - missing;
                let heavy = open.filter(|term| term.1 > slack / 2).map(|term| !term.0);
                if heavy.clone().count() > 2 {
                    groups.push(heavy);
                }
            }
        });
        let binaries = || clauses.iter().filter_map(|lits| <[Lit; 2]>::try_from(lits).ok());
        let mut pairs = Vec::from_iter(binaries().flat_map(|[a, b]| [(!a, !b), (!b, !a)]));
        pairs.sort_unstable();
        let rivals = Lists::grouped(lit_count, || pairs.iter().copied());
        let mut known = Self { clauses, rivals, groups: Lists::default(), groups_of: Lists::default() };
        for lits in known.clauses.iter().filter(|lits| lits.len() > 2 && known.are_rivals(lits)) {
            groups.push(lits.iter().copied());
        }
        let memberships = || groups.keys().flat_map(|id| groups[id].iter().map(move |&lit| (lit, id)));
        known.groups_of = Lists::grouped(lit_count, memberships);
        Self { groups, ..known }
    }

    /// Whether a binary clause says so.
    pub fn implies(&self, cause: Lit, effect: Lit) -> bool {
        self.rivals[cause].binary_search(&!effect).is_ok()
    }

    /// Whether binary clauses exclude all pairs. It stops at the first that is missing, so each step has its own clause.
    fn are_rivals(&self, lits: &[Lit]) -> bool {
        (1..lits.len()).all(|end| lits[..end].iter().all(|&lit| self.implies(lit, !lits[end])))
    }

    /// Whether at most one of these distinct literals is true.
    pub fn are_exclusive(&self, lits: &[Lit]) -> bool {
        let has_all = |id: &GroupId| lits.iter().all(|&lit| self.groups_of[lit].binary_search(id).is_ok());
        self.are_rivals(lits) || self.groups_of[lits[0]].iter().any(has_all)
    }
}
