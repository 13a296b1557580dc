//! Groups of cost literals of which at most one can be false. Cores would pay for them one literal at a time.

use rustc_hash::FxHashSet;

use super::reformulation::Reformulation;
use super::soft::SoftLiterals;
use crate::engine::{Engine, Lifetime, Lit};
use crate::propagators::{Argument, Justification, Linear};

/// The fewest literals of a group. A pair is an ordinary core, and is left to the search for cores.
const SMALLEST_GROUP: usize = 3;

/// Finds groups by propagation until the tick count `end`, and rewrites them. Returns the cost that they force.
pub(super) fn rewrite_groups(
    engine: &mut Engine,
    softs: &mut SoftLiterals,
    reformulation: &mut Reformulation,
    end: u64,
) -> i64 {
    engine.set_assumptions(&[]);
    if !engine.propagate_root() {
        return 0;
    }
    let terms = softs.terms();
    let mut ungrouped: FxHashSet<Lit> = terms.iter().map(|term| term.0).collect();
    let mut groups = Vec::new();
    for &(first, _) in &terms {
        if engine.stats().ticks >= end {
            break;
        }
        if !ungrouped.contains(&first) || engine.look_ahead(&[!first]).is_none() {
            continue;
        }
        let implied = &engine.trail().lits()[engine.trail().end_of(0)..];
        let mut candidates: Vec<Lit> = implied.iter().copied().filter(|lit| ungrouped.contains(lit)).collect();
        candidates.sort_by_key(|&lit| softs.weight(lit));
        let mut group = vec![first];
        while group.len() + candidates.len() >= SMALLEST_GROUP
            && engine.stats().ticks < end
            && let Some(next) = candidates.pop()
        {
            if engine.look_ahead(&[!next]).is_some() {
                candidates.retain(|&lit| engine.trail().is_true(lit));
                group.push(next);
            }
        }
        if group.len() >= SMALLEST_GROUP {
            group.iter().for_each(|lit| _ = ungrouped.remove(lit));
            groups.push(group);
        }
    }
    engine.look_ahead(&[]);
    engine.stats_mut().at_most_one_groups += groups.len() as u64;
    groups.into_iter().map(|group| rewrite(engine, softs, reformulation, &group)).sum()
}

/// At best the heaviest literal is false. Each step down to a lighter one costs the difference, and is taken when all
/// heavier ones are true.
fn rewrite(engine: &mut Engine, softs: &mut SoftLiterals, reformulation: &mut Reformulation, group: &[Lit]) -> i64 {
    let found: Vec<_> = group.iter().map(|&lit| (lit, softs.weight(lit))).collect();
    let mut terms = found.clone();
    terms.sort_by_key(|term| std::cmp::Reverse(term.1));
    terms.iter().for_each(|&(lit, weight)| softs.add(lit, -weight));
    let (mut heavier, mut seen) = (Lit::TRUE, 0);
    for equals in terms.chunk_by(|a, b| a.1 == b.1) {
        seen += equals.len();
        let all = engine.add_var().positive();
        let inputs = equals.iter().map(|term| term.0).chain([heavier]);
        inputs.clone().for_each(|input| engine.add_clause(&[!all, input]));
        engine.add_clause(&inputs.clone().map(|input| !input).chain([all]).collect::<Vec<_>>());
        let step = equals[0].1 - terms.get(seen).map_or(0, |lighter| lighter.1);
        if let Some(prover) = engine.prover() {
            let (inputs, count) = (inputs.collect(), equals.len() + 1);
            prover.state(&Justification::Count { output: all, inputs, count, is_true: true }, Lifetime::Kept);
            // If a literal of the group is false, all that were found after it are true.
            let heavy: Vec<Lit> = found.iter().filter(|term| term.1 >= equals[0].1).map(|term| term.0).collect();
            let terms = heavy.iter().map(|&lit| (lit, 1)).chain([(!all, 1)]).collect();
            let sum = Justification::Inequality(Linear { terms, bound: seen as i64 }, Argument::probing(None, heavy));
            reformulation.add(prover.state(&sum, Lifetime::Kept), step);
        }
        softs.add(all, step);
        heavier = all;
    }
    terms[1..].iter().map(|term| term.1).sum()
}
