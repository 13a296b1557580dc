//! The values of clasp's options. Keywords ignore case.

use crate::compile::{DomainScope, DomainSettings, Relaxing, Stability};
use crate::engine::Limits;
use crate::program::Modifier;
use crate::runtime::{Goal, Projection, RankStrategy, Reasoning, Strategy};

type Parsed<T> = Result<T, String>;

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

pub(super) fn keyword<T: Copy>(text: &str, choices: &[(&str, T)]) -> Parsed<T> {
    let choice = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(text));
    let names = || choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", ");
    choice.map(|choice| choice.1).ok_or_else(|| format!("'{text}' is not one of {}", names()))
}

fn split_first(text: &str) -> (&str, Option<&str>) {
    text.split_once(',').map_or((text, None), |(first, rest)| (first, Some(rest)))
}

pub(super) fn quiet(text: &str) -> Parsed<Quiet> {
    let show = |part| keyword(part, &[("0", Show::All), ("1", Show::Last), ("2", Show::None)]);
    match text.split(',').map(show).collect::<Parsed<Vec<_>>>()?[..] {
        [models] => Ok(Quiet { models, costs: models, steps: Show::None }),
        [models, costs] => Ok(Quiet { models, costs, steps: Show::None }),
        [models, costs, steps] => Ok(Quiet { models, costs, steps }),
        _ => Err("expected at most three levels".into()),
    }
}

pub(super) fn costs(text: &str) -> Parsed<Vec<i64>> {
    text.split(',').map(|part| part.parse().map_err(|_| format!("'{part}' is not a cost"))).collect()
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
    let mut parts = text.split(',');
    let name = parts.next().unwrap_or_default();
    for tactic in parts.filter(|part| part.parse::<u32>().is_err()) {
        keyword(tactic, &TACTICS.map(|known| (known, ())))?;
    }
    match name.parse::<u8>() {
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
    count.parse().ok().filter(|count| (1..=64).contains(count)).ok_or_else(|| "expected 1 to 64 threads".into())
}

pub(super) fn percent(text: &str) -> Parsed<f64> {
    let percent =
        text.trim_end_matches('%').parse().ok().filter(|percent: &f64| percent.is_finite() && *percent >= 0.0);
    percent.ok_or_else(|| "expected a percentage of 0 or more".into())
}

pub(super) fn enum_mode(text: &str) -> Parsed<Reasoning> {
    use Reasoning::{Brave, Cautious, Models, SubsetMinimal};
    let plain = [("auto", Models), ("bt", Models), ("record", Models)];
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
    match set.parse::<u8>() {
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
    tuning.map_or(Ok(0), str::parse::<u32>).map_err(|error| error.to_string())?;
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
    let numbered = modifier.parse().ok().and_then(|number: usize| modifiers.get(number));
    let modifier = numbered.map_or_else(|| keyword(modifier, &modifiers), |entry| Ok(entry.1))?;
    let picks = picks.unwrap_or("all");
    let scopes = match picks.parse::<u8>() {
        Ok(0) => vec![All],
        Ok(bits @ ..32) => (0..5).filter(|bit| bits >> bit & 1 == 1).map(|bit| scopes[bit].1).collect(),
        _ => picks.split(',').map(|pick| keyword(pick, &scopes)).collect::<Parsed<_>>()?,
    };
    Ok(DomainSettings { modifier, scopes })
}

pub(super) fn solve_limit(text: &str) -> Parsed<Limits> {
    let count = |part: &str| match part {
        "umax" | "-1" | "no" => Ok(u64::MAX),
        _ => part.parse().map_err(|_| format!("'{part}' is not a count or 'umax'")),
    };
    let (conflicts, restarts) = split_first(text);
    Ok(Limits { conflicts: count(conflicts)?, restarts: restarts.map_or(Ok(u64::MAX), count)?, ..Limits::NONE })
}

/// What stands before and after each name.
pub(super) fn atom_template(text: &str) -> Parsed<(String, String)> {
    let mut parts = vec![String::new()];
    let mut rest = text.chars();
    while let Some(character) = rest.next() {
        match (character, if character == '%' { rest.next() } else { None }) {
            ('%', Some('0' | 's')) => parts.push(String::new()),
            ('%', Some('%')) | (..='$' | '&'.., _) => {
                parts.last_mut().into_iter().for_each(|part| part.push(character))
            }
            _ => return Err("'%' must be followed by '0', 's' or '%'".into()),
        }
    }
    <[String; 2]>::try_from(parts).map(Into::into).map_err(|_| "expected exactly one '%0' or '%s'".into())
}

pub(super) fn separator(text: &str) -> Parsed<String> {
    if text.chars().count() == 1 {
        return Ok(text.into());
    }
    keyword(text, &[("\\n", "\n"), ("\\t", "\t"), ("\\v", "\x0b"), ("\\\\", "\\")])
        .map(Into::into)
        .map_err(|_| "expected one character".into())
}
