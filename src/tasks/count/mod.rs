//! Counts answer sets, and draws them. Two methods take turns, and the first to finish gives the result.
//!
//! Listing is the fastest where answer sets are few. `search.rs` decides variables along a tree decomposition, splits
//! what is left into independent components, and counts equal ones once. `residual/` says what is left.

mod cache;
mod circuit;
mod combination;
mod distribution;
mod listing;
mod oracle;
mod order;
mod prepared;
mod question;
mod residual;
mod search;
mod stated;
mod weight;

pub(crate) use self::distribution::Distribution;
use self::listing::Listing;
use self::prepared::Prepared;
pub(crate) use self::question::{CountError, Probability, Question, parse_probability};
pub(crate) use self::residual::{Refutations, Thinness};
use self::search::Search;
pub(crate) use self::stated::{Scale, adopt_stated};
pub(crate) use self::weight::Weight;
use crate::program::Program;
use crate::runtime::{Options, Verdict};

/// The ticks that listing gets first: an early start of the search against setting one up in vain.
const HEAD_START: u64 = 100_000;
const HEAD_START_PER_ITEM: u64 = 30;
/// The least length of a turn of the search: fresh lower bounds against cold caches.
const TURN: u64 = 1_000_000;
/// Listing's ticks for 16 of the search, while it may win and while it seems hopeless. Each trades the time of a hard
/// program with few answer sets against that of one with many.
const HOPEFUL_SHARE: u64 = 48;
const HOPELESS_SHARE: u64 = 1;
/// Its share on a long, thin problem, where the search is sure to have few states.
const THIN_SHARE: u64 = 4;

/// A count, and the circuit whose last node has it, if one is wanted.
type Counted = (Weight, Option<circuit::Circuit>);

#[derive(Default)]
pub(crate) struct CountResult {
    /// A lower bound unless the verdict is that the search is exhausted.
    pub count: Weight,
    /// If only optimal answer sets count, their costs.
    pub costs: Option<Vec<i64>>,
    /// If it was asked for, the count is exact, and that is not 0.
    pub distribution: Option<Distribution>,
    pub verdict: Verdict,
    #[cfg_attr(not(test), expect(dead_code))]
    pub refutations: Refutations,
}

/// `progress` gets lower bounds.
pub(crate) fn count(
    program: &Program,
    options: &Options,
    question: &Question,
    progress: &mut dyn FnMut(&Weight),
) -> Result<CountResult, CountError> {
    let Some(mut prepared) = Prepared::new(program, options, question)? else { return Ok(CountResult::default()) };
    let head_start = HEAD_START + HEAD_START_PER_ITEM * prepared.program.rules.size() as u64;
    // Each turn ends with a pass over all open decisions, so it grows with the program.
    let turn = TURN.max(4 * head_start);
    let mut listing = Listing::new(&prepared, options);
    let (mut search, mut bound) = (None, Weight::default());
    let mut listing_ticks = if question.skips_listing { 0 } else { head_start };
    let counted = loop {
        if let Some(counted) = listing.run(&prepared, listing_ticks) {
            break Some(counted);
        }
        if options.settings.interrupt.is_raised() {
            break None;
        }
        listing_ticks = TURN;
        if let Some(search) = search.get_or_insert_with(|| Search::new(&prepared, options, question)) {
            if let Some(counted) = search.run(&prepared, turn) {
                break Some(counted);
            }
            bound = search.lower_bound();
            let hopeful = if search.is_thin() { THIN_SHARE } else { HOPEFUL_SHARE };
            let share = if listing.is_dwarfed_by(&bound) { HOPELESS_SHARE } else { hopeful };
            listing_ticks = if question.skips_listing { 0 } else { turn / 16 * share };
        }
        progress(Weight::larger(&bound, &listing.sum));
    };
    let mut verdict = Verdict { is_exhausted: counted.is_some(), ..listing.verdict() };
    search.iter().flatten().for_each(|search| verdict.stats += search.stats());
    let refutations = search.iter().flatten().next().map(Search::refutations).unwrap_or_default();
    let costs = prepared.costs.take();
    let (count, circuit) = counted.unwrap_or_else(|| (Weight::larger(&bound, &listing.sum).clone(), None));
    let distribution =
        circuit.filter(|_| !count.is_zero()).map(|circuit| Distribution::new(circuit, prepared, listing));
    Ok(CountResult { count, costs, distribution, verdict, refutations })
}
