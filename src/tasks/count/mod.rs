//! Counts answer sets, and draws them. Two methods take turns, and the first to finish gives the result.
//!
//! Listing is the fastest where answer sets are few, and the [search with components](crate::counting) where they are
//! many. That search cannot see what a user's propagator forbids, so with one there is only listing.

mod distribution;
mod listing;
mod prepared;
mod question;
mod stated;

pub(crate) use self::distribution::Distribution;
use self::listing::Listing;
use self::prepared::Prepared;
pub(crate) use self::question::{CountError, Probability, Question, parse_probability};
pub(crate) use self::stated::{Scale, adopt_stated};
pub(crate) use crate::counting::Weight;
use crate::counting::{Refutations, Search};
use crate::program::Program;
use crate::runtime::{Options, Verdict};

#[derive(Default)]
pub(crate) struct CountResult {
    /// The count. It is only a lower bound unless the verdict says that the search is exhausted.
    pub count: Weight,
    /// If only optimal answer sets count, their costs.
    pub costs: Option<Vec<i64>>,
    /// This is present if it was asked for and the count is exact and not 0.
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
    if program.integers.are_used() {
        return Err(CountError::Integers);
    }
    let Some(mut prepared) = Prepared::new(program, options, question)? else { return Ok(CountResult::default()) };
    let (instance, tuning) = (&prepared.instance, options.settings.tuning.count);
    let head_start = tuning.head_start + tuning.head_start_per_item * instance.program.rules.size() as u64;
    // Each turn ends with a pass over all open decisions, so it grows with the program.
    let turn = tuning.turn.max(4 * head_start);
    let mut listing = Listing::new(&prepared, head_start)?;
    let (mut search, mut bound, mut planned) = (None, Weight::default(), 0);
    let counted = loop {
        if !question.skips_listing
            && let Some(counted) = listing.run(instance, planned)?
        {
            break Some(counted);
        }
        if options.settings.interrupt.is_raised() {
            break None;
        }
        if !options.extensions.is_empty() && listing.is_full() {
            return Err(CountError::TooManyToKeep);
        }
        planned += turn;
        let start = || options.extensions.is_empty().then(|| Search::new(instance, question.cache_bytes)).flatten();
        if let Some(search) = search.get_or_insert_with(start) {
            if let Some(counted) = search.run(instance, turn) {
                break Some(counted);
            }
            bound = search.lower_bound();
            let hopeful = if search.is_thin() { tuning.thin_share } else { tuning.hopeful_share };
            listing.share.rate = if listing.is_dwarfed_by(&bound) { tuning.hopeless_share } else { hopeful };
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
