//! Checks that the parts cover the search space exactly once. Their paths show the tree that they are the leaves of.

use super::parts::Part;
use crate::cli::cube::Cube;

#[derive(Default)]
pub(super) struct Cover {
    /// The parts are disjoint. A finished run stands in for the unfinished ones on its cube.
    pub parts: Vec<Part>,
    /// The cubes that keep the result from being complete, each with the reason.
    pub gaps: Vec<(Cube, &'static str)>,
}

/// The parts must be on one program.
pub(super) fn cover(parts: Vec<Part>, is_finished: impl Fn(&Part) -> bool) -> Result<Cover, String> {
    let mut cover = Cover::default();
    let root = Cube { fingerprint: parts[0].cube.fingerprint, path: Vec::new() };
    let mut pending = vec![(root, parts)];
    while let Some((cube, parts)) = pending.pop() {
        let depth = cube.path.len();
        let (mut here, deeper): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| part.cube.path.len() == depth);
        let finished = here.iter().filter(|part| is_finished(part)).count();
        let overlap = |first: &Cube, second: &Cube| {
            format!("the cubes {first} and {second} overlap; they may be from different splits")
        };
        if let Some(first) = deeper.first().filter(|_| finished == 0) {
            let branch = first.cube.path[depth];
            if let Some(stranger) = deeper.iter().find(|part| ![branch, !branch].contains(&part.cube.path[depth])) {
                return Err(overlap(&first.cube, &stranger.cube));
            }
            let (same, opposite) = deeper.into_iter().partition(|part| part.cube.path[depth] == branch);
            let child = |premise| Cube { path: [&cube.path[..], &[premise]].concat(), ..cube };
            pending.extend([(child(!branch), opposite), (child(branch), same)]);
            continue;
        }
        if let Some(inner) = deeper.iter().find(|part| is_finished(part)) {
            return Err(overlap(&cube, &inner.cube));
        }
        match finished {
            0 if here.is_empty() => cover.gaps.push((cube, "has no report")),
            0 => cover.gaps.push((cube, "is not finished")),
            1 => {}
            _ => cover.gaps.push((cube, "has several finished reports; keep one")),
        }
        here.sort_by_key(|part| (is_finished(part), part.models));
        cover.parts.extend(here.pop());
    }
    Ok(cover)
}
