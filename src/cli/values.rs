//! The values of clasp's options.

use super::grammar::{Parsed, is_off, keyword, list, signed, split_first, unsigned, wide_unsigned};
use crate::compile::{DomainScope, DomainSettings, Stability};
use crate::engine::Limits;
use crate::program::Modifier;
use crate::relaxation::Relaxing;
use crate::runtime::{Goal, Projection, RankStrategy, Reasoning, Strategy};

/// How many of some kind of line to print.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Show {
    All,
    Last,
    None,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Quiet {
    pub models: Show,
    pub costs: Show,
    pub steps: Show,
}

pub(super) fn quiet(text: &str) -> Parsed<Quiet> {
    // clasp marks a level that is not given by the largest byte.
    let show = |level: u32| (level < 255).then(|| [Show::All, Show::Last, Show::None][level.min(2) as usize]);
    let levels = list(text).map(|part| unsigned(part).map(show)).collect::<Parsed<Vec<_>>>()?;
    let level = |index: usize, usual| levels.get(index).copied().flatten().unwrap_or(usual);
    let models = level(0, Show::All);
    let quiet = Quiet { models, costs: level(1, models), steps: level(2, Show::None) };
    if levels.len() <= 3 { Ok(quiet) } else { Err("expected at most three levels".into()) }
}

/// A second level is for clasp's tester.
pub(super) fn stats_level(text: &str) -> Parsed<u32> {
    let (level, tester) = split_first(text);
    tester.map(unsigned).transpose()?;
    if is_off(level) { Ok(0) } else { unsigned(level) }
}

pub(super) fn output_format(text: &str) -> Parsed<u32> {
    unsigned(text).or_else(|_| keyword(text, &[("text", 0), ("competition", 1), ("json", 2), ("no", 3)]))
}

/// clingo's `--mode`. With a number it is short for `--models`, as in clasp.
pub(super) fn mode(text: &str) -> Parsed<Option<i64>> {
    signed(text).map(Some).or_else(|_| keyword(text, &[("clasp", None), ("clingo", None)]))
}

/// `no` gives an empty list.
pub(super) fn opt_stop(text: &str) -> Parsed<Vec<i64>> {
    if is_off(text) { Ok(Vec::new()) } else { costs(text) }
}

fn costs(text: &str) -> Parsed<Vec<i64>> {
    list(text).map(signed).collect()
}

pub(super) fn opt_mode(text: &str) -> Parsed<(Goal, Vec<i64>)> {
    let (mode, bound) = split_first(text);
    let goals = [
        ("opt", Goal::Optimum),
        ("optN", Goal::AllOptima),
        ("enum", Goal::Enumerate),
        ("rank", Goal::Rank),
        ("ignore", Goal::Ignore),
    ];
    Ok((keyword(mode, &goals)?, bound.map_or(Ok(Vec::new()), costs)?))
}

/// What follows the first word only tunes clasp's algorithms. Its old numbers mean `bb` below 4 and `usc` from there.
pub(super) fn opt_strategy(text: &str) -> Parsed<Strategy> {
    const TACTICS: [&str; 11] =
        ["lin", "hier", "inc", "dec", "oll", "one", "k", "pmres", "disjoint", "succinct", "stratify"];
    let mut parts = list(text);
    let name = parts.next().unwrap_or_default();
    for tactic in parts.filter(|part| unsigned(part).is_err()) {
        keyword(tactic, &TACTICS.map(|known| (known, ())))?;
    }
    match unsigned(name) {
        Ok(..4) => Ok(Strategy::Descent),
        Ok(..20) => Ok(Strategy::Cores),
        _ => keyword(name, &[("auto", Strategy::Auto), ("bb", Strategy::Descent), ("usc", Strategy::Cores)]),
    }
}

pub(super) fn rank_strategy(text: &str) -> Parsed<RankStrategy> {
    use RankStrategy::{Auto, Naive, Weight, Window};
    keyword(text, &[("auto", Auto), ("weight", Weight), ("window", Window), ("naive", Naive)])
}

pub(super) fn stability(text: &str) -> Parsed<Stability> {
    keyword(text, &[("unfounded", Stability::Unfounded), ("acyclic", Stability::Acyclic), ("both", Stability::Both)])
}

pub(super) fn relaxing(text: &str) -> Parsed<Relaxing> {
    keyword(text, &[("auto", Relaxing::Auto), ("off", Relaxing::Off), ("always", Relaxing::Always)])
}

/// The task decides whether threads compete or split, so clasp's word for that is only recognized.
pub(super) fn threads(text: &str) -> Parsed<usize> {
    let (count, style) = split_first(text);
    style.map_or(Ok(()), |style| keyword(style, &[("compete", ()), ("split", ())]))?;
    let count = unsigned(count).ok().filter(|count| (1..=64).contains(count));
    count.map(|count| count as usize).ok_or_else(|| "expected 1 to 64 threads".into())
}

pub(super) fn percent(text: &str) -> Parsed<f64> {
    let percent =
        text.trim_end_matches('%').parse().ok().filter(|percent: &f64| percent.is_finite() && *percent >= 0.0);
    percent.ok_or_else(|| "expected a percentage of 0 or more".into())
}

pub(super) fn enum_mode(text: &str) -> Parsed<Reasoning> {
    use Reasoning::{Brave, Cautious, Models, SubsetMinimal};
    let plain = [("auto", Models), ("bt", Models), ("record", Models), ("user", Models)];
    keyword(
        text,
        &[&plain[..], &[("brave", Brave), ("cautious", Cautious), ("query", Cautious), ("domRec", SubsetMinimal)]]
            .concat(),
    )
}

/// A number in place of the set, or after it, only tunes clasp's enumeration.
pub(super) fn projection(text: &str) -> Parsed<Projection> {
    let (set, tuning) = split_first(text);
    tuning.map_or(Ok(()), |tuning| keyword(tuning, &[("0", ()), ("1", ()), ("2", ()), ("3", ())]))?;
    match unsigned(set) {
        _ if is_off(set) => Ok(Projection::None),
        Ok(0) => Ok(Projection::None),
        Ok(_) => Ok(Projection::Auto),
        Err(_) => keyword(
            set,
            &[
                ("auto", Projection::Auto),
                ("show", Projection::Shown),
                ("project", Projection::Declared),
                ("no", Projection::None),
            ],
        ),
    }
}

/// Returns whether the heuristic is `Domain`.
pub(super) fn heuristic(text: &str) -> Parsed<bool> {
    let others = ["Berkmin", "Vmtf", "Vsids", "Unit", "None", "auto"].map(|name| (name, false));
    let (name, tuning) = split_first(text);
    tuning.map(unsigned).transpose()?;
    keyword(name, &[&[("Domain", true)], &others[..]].concat())
}

pub(super) fn dom_mod(text: &str) -> Parsed<DomainSettings> {
    use DomainScope::{All, Disjunctions, HeadCycles, Loops, Objective, Shown};
    // In the order of clasp's numbers: the modifiers count from 0, and the scopes are bits.
    let modifiers = [
        ("no", None),
        ("level", Some((Modifier::Level, 1))),
        ("pos", Some((Modifier::Sign, 1))),
        ("true", Some((Modifier::True, 1))),
        ("neg", Some((Modifier::Sign, -1))),
        ("false", Some((Modifier::False, 1))),
        ("init", Some((Modifier::Init, 100))),
        ("factor", Some((Modifier::Factor, 2))),
    ];
    let scopes = [
        ("scc", Loops),
        ("hcc", HeadCycles),
        ("disj", Disjunctions),
        ("opt", Objective),
        ("show", Shown),
        ("all", All),
    ];
    let (modifier, picks) = split_first(text);
    let numbered = unsigned(modifier).ok().and_then(|number| modifiers.get(number as usize));
    let named = || keyword(modifier, &[&modifiers[..], &[("off", None)]].concat());
    let modifier = numbered.map_or_else(named, |entry| Ok(entry.1))?;
    let picks = picks.unwrap_or("all");
    let scopes = match unsigned(picks) {
        Ok(0) => vec![All],
        Ok(bits @ ..32) => (0..5).filter(|bit| bits >> bit & 1 == 1).map(|bit| scopes[bit].1).collect(),
        _ => list(picks).map(|pick| keyword(pick, &scopes)).collect::<Parsed<_>>()?,
    };
    Ok(DomainSettings { modifier, scopes })
}

pub(super) fn solve_limit(text: &str) -> Parsed<Limits> {
    let count = |part| if is_off(part) { Ok(u64::MAX) } else { wide_unsigned(part) };
    match list(text).map(count).collect::<Parsed<Vec<_>>>()?[..] {
        [conflicts] => Ok(Limits { conflicts, ..Limits::NONE }),
        [conflicts, restarts] => Ok(Limits { conflicts, restarts, ..Limits::NONE }),
        _ => Err("expected at most two counts".into()),
    }
}

/// What stands before and after each name, or each number of DIMACS and OPB.
#[derive(Clone)]
pub(super) struct AtomTemplate {
    pub before: String,
    pub after: String,
    pub fits_names: bool,
    pub fits_numbers: bool,
}

pub(super) fn atom_template(text: &str) -> Parsed<AtomTemplate> {
    let (mut parts, mut slot, mut rest) = (vec![String::new()], '0', text.chars());
    while let Some(character) = rest.next() {
        match (character, if character == '%' { rest.next() } else { None }) {
            ('%', Some(kind @ ('0' | 's' | 'd'))) => {
                parts.push(String::new());
                slot = kind;
            }
            ('%', Some('%')) | (..='$' | '&'.., _) => {
                parts.last_mut().into_iter().for_each(|part| part.push(character))
            }
            _ => return Err("'%' must be followed by '0', 's', 'd' or '%'".into()),
        }
    }
    let [before, after] = parts.try_into().map_err(|_| "expected exactly one '%0', '%s' or '%d'")?;
    Ok(AtomTemplate { before, after, fits_names: slot != 'd', fits_numbers: slot != 's' })
}

pub(super) fn separator(text: &str) -> Parsed<String> {
    if text.chars().count() == 1 {
        return Ok(text.into());
    }
    keyword(text, &[("\\n", "\n"), ("\\t", "\t"), ("\\v", "\x0b"), ("\\\\", "\\")])
        .map(Into::into)
        .map_err(|_| "expected one character".into())
}
