//! Totalizers for cores. Literals that occur in the same cores share a subtree (Ihalainen, Berg and Järvisalo).

use std::collections::BTreeMap;

use crate::engine::Lit;
use crate::propagators::{TotalizerId, Totalizers};

/// A totalizer for each core.
pub(super) fn add_totalizers(totalizers: &mut Totalizers, cores: &[Vec<Lit>]) -> Vec<TotalizerId> {
    let mut memberships = BTreeMap::<Lit, Vec<usize>>::new();
    for (index, core) in cores.iter().enumerate() {
        core.iter().for_each(|&lit| memberships.entry(lit).or_default().push(index));
    }
    let mut groups = BTreeMap::<Vec<usize>, Vec<TotalizerId>>::new();
    for (lit, cores) in memberships {
        groups.entry(cores).or_default().push(totalizers.leaf(lit, 1));
    }
    let mut subtrees = vec![Vec::new(); cores.len()];
    for (cores, leaves) in groups {
        let subtree = totalizers.join(&leaves);
        cores.into_iter().for_each(|index| subtrees[index].push(subtree));
    }
    subtrees.iter().map(|subtrees| totalizers.join(subtrees)).collect()
}
