//! A resource that several tasks can share, by a timetable.
//!
//! A task surely runs from its latest start to its earliest end. These *compulsory parts* add up to a profile, and a task
//! is pushed beyond each stretch of it that leaves no room. That runs again on the mirror image, for the ends.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::engine::{Conflict, Lit};
use crate::integers::bounds::{Bounds, IntVar, Offset, Premise, Premises};
use crate::integers::inferences::Reasoner;
use crate::integers::splitting::{Point, Split};

/// If its literal is true, it takes a positive usage from its start up to its end. The length is their difference.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    pub start: Offset,
    pub length: Offset,
    pub end: Offset,
    pub usage: Offset,
    pub presence: Lit,
}

impl Demand {
    fn mirrored(self) -> Self {
        Self { start: -self.end, end: -self.start, ..self }
    }
}

/// A span of time with a usage: a compulsory part, or a stretch of the profile.
#[derive(Clone, Copy, Default)]
struct Span {
    from: i64,
    to: i64,
    usage: i64,
}

impl Span {
    fn mirrored(self) -> Self {
        Self { from: -self.to, to: -self.from, ..self }
    }

    fn covers(self, other: Self) -> bool {
        self.from <= other.from && other.to <= self.to
    }
}

pub(crate) struct Cumulative {
    /// The largest usages come first, since those make the shortest reasons. Each has its compulsory part.
    demands: Vec<(Demand, Span)>,
    capacity: Offset,
    profile: Vec<Span>,
    events: Vec<(i64, i64)>,
}

/// Adds up spans to the stretches between their ends, without those in which nothing is used.
fn build_profile(spans: impl Iterator<Item = Span>, events: &mut Vec<(i64, i64)>, profile: &mut Vec<Span>) {
    events.clear();
    let used = spans.filter(|span| span.from < span.to && span.usage > 0);
    events.extend(used.flat_map(|span| [(span.from, span.usage), (span.to, -span.usage)]));
    events.sort_unstable_by_key(|event| event.0);
    profile.clear();
    let mut usage = 0;
    for pair in events.windows(2) {
        usage += pair[0].1;
        profile.extend((usage > 0 && pair[0].0 < pair[1].0).then_some(Span { from: pair[0].0, to: pair[1].0, usage }));
    }
}

impl Cumulative {
    pub fn new(mut demands: Vec<Demand>, capacity: Offset) -> Self {
        demands.sort_by_key(|demand| -demand.usage.1);
        let demands = demands.into_iter().map(|demand| (demand, Span::default())).collect();
        Self { demands, capacity, profile: Vec::new(), events: Vec::new() }
    }

    pub fn demands(&self) -> impl Iterator<Item = &Demand> {
        self.demands.iter().map(|entry| &entry.0)
    }

    pub(super) fn watched(&self) -> (Vec<IntVar>, Vec<Lit>) {
        let offsets = self.demands().flat_map(|demand| [demand.start, demand.end, demand.length, demand.usage]);
        let vars = offsets.chain([self.capacity]).map(|offset| offset.0);
        (vars.collect(), self.demands().map(|demand| demand.presence).collect())
    }

    /// The tasks in the first overload, the earliest first.
    pub(super) fn violation(&self, point: &Point) -> Option<Vec<IntVar>> {
        let span = |demand: &Demand| Span {
            from: point.offset(demand.start),
            to: point.offset(demand.end),
            usage: if point.holds(demand.presence) { point.offset(demand.usage) } else { 0 },
        };
        let mut profile = Vec::new();
        build_profile(self.demands().map(span), &mut Vec::new(), &mut profile);
        let overload = *profile.iter().find(|stretch| stretch.usage > point.offset(self.capacity))?;
        let mut running = Vec::from_iter(self.demands().filter(|it| span(it).usage > 0 && span(it).covers(overload)));
        running.sort_by_key(|demand| span(demand).from);
        let sizes = running.iter().flat_map(|demand| [demand.end, demand.usage]).chain([self.capacity]);
        Some(running.iter().map(|demand| demand.start).chain(sizes).map(|offset| offset.0).collect())
    }

    /// Delays the tasks until each finds room, in the order of their latest starts. `None` if one would be too late.
    pub(super) fn spread(&self, bounds: &Bounds, point: &Point) -> Option<Vec<Split>> {
        let takes_room =
            |it: &&Demand| point.holds(it.presence) && point.offset(it.usage).min(point.offset(it.length)) > 0;
        let mut waiting = Vec::from_iter(self.demands().filter(takes_room));
        waiting.sort_by_key(|demand| (demand.start.upper(bounds), point.offset(demand.start)));
        let (mut time, mut room) = (i64::MIN, point.offset(self.capacity));
        let (mut running, mut splits) = (BinaryHeap::<Reverse<(i64, i64)>>::new(), Vec::new());
        for &Demand { start, length, usage, .. } in waiting {
            time = time.max(point.offset(start));
            while room < point.offset(usage) {
                let Reverse((end, freed)) = running.pop()?;
                (time, room) = (time.max(end), room + freed);
            }
            if time > start.upper(bounds) {
                return None;
            }
            room -= point.offset(usage);
            running.push(Reverse((time + point.offset(length), point.offset(usage))));
            splits.extend((time > point.offset(start)).then_some(Split(-start.0, start.1 - time)));
        }
        Some(splits).filter(|splits| !splits.is_empty())
    }

    pub(super) fn propagate(&mut self, reasoner: &mut Reasoner) -> Result<(), Conflict> {
        for (demand, part) in &mut self.demands {
            let usage = if reasoner.context.is_true(demand.presence) { demand.usage.lower(reasoner.bounds) } else { 0 };
            *part = Span { from: demand.start.upper(reasoner.bounds), to: demand.end.lower(reasoner.bounds), usage };
        }
        build_profile(self.demands.iter().map(|entry| entry.1), &mut self.events, &mut self.profile);
        reasoner.context.charge(self.demands.len() + self.events.len());
        let capacity = self.capacity.upper(reasoner.bounds);
        let peak = self.profile.iter().copied().max_by_key(|stretch| stretch.usage).unwrap_or_default();
        if peak.usage > 0 {
            // The capacity may be negative where no task is present, so the reason needs at least one.
            let (time, usage) = (peak.from.midpoint(peak.to - 1), peak.usage.min(capacity + 1).max(1));
            let instant = Span { from: time, to: time + 1, usage };
            reasoner.push((self.capacity, Lit::TRUE), usage, |premises| {
                self.explain_usage(premises, instant, None, false)
            })?;
        }
        for index in 0..self.demands.len() {
            let Demand { length, usage, presence, .. } = self.demands[index].0;
            let least = usage.lower(reasoner.bounds);
            if least <= 0 || least + peak.usage <= capacity || length.lower(reasoner.bounds) <= 0 {
                continue;
            }
            let premises = [usage.at_least(least), length.at_least(1), self.capacity.at_most(capacity)];
            if least > capacity && !reasoner.context.is_false(presence) {
                reasoner.imply(!presence, |kept| kept.bounds.extend(premises))?;
            }
            for is_mirrored in [false, true] {
                self.push_start(reasoner, (index, is_mirrored), capacity - least, premises)?;
            }
        }
        Ok(())
    }

    /// Moves a task beyond each stretch in which the others use more than `room`. `sizes` are the premises for that.
    fn push_start(
        &self,
        reasoner: &mut Reasoner,
        (index, is_mirrored): (usize, bool),
        room: i64,
        sizes: [Premise; 3],
    ) -> Result<(), Conflict> {
        let (demand, part) = self.demands[index];
        let Demand { start, end, presence, .. } = if is_mirrored { demand.mirrored() } else { demand };
        let earliest = start.lower(reasoner.bounds);
        let places = match is_mirrored {
            false => 0..self.profile.len() - self.profile.partition_point(|stretch| stretch.to <= earliest),
            true => 0..self.profile.partition_point(|stretch| stretch.from < -earliest),
        };
        for left in places.rev() {
            let original = self.profile[if is_mirrored { left } else { self.profile.len() - 1 - left }];
            let (stretch, earliest_end) =
                (if is_mirrored { original.mirrored() } else { original }, end.lower(reasoner.bounds));
            if stretch.from >= earliest_end || reasoner.context.is_false(presence) {
                break;
            }
            if stretch.usage > room && (part.usage <= 0 || !part.covers(original)) {
                let blocked = Span { from: stretch.to.min(earliest_end) - 1, to: stretch.to, usage: room + 1 };
                let has_pushed = reasoner.push((start, presence), stretch.to, |premises| {
                    premises.bounds.extend(sizes.into_iter().chain([end.at_least(blocked.from + 1)]));
                    self.explain_usage(premises, blocked, Some(index), is_mirrored);
                })?;
                reasoner.context.stats().timetable_pushes += u64::from(has_pushed);
            }
        }
        Ok(())
    }

    /// Adds that tasks other than `own` take the usage throughout the span.
    fn explain_usage(&self, premises: &mut Premises, span: Span, own: Option<usize>, is_mirrored: bool) {
        let (original, mut missing) = (if is_mirrored { span.mirrored() } else { span }, span.usage);
        for (index, &(demand, part)) in self.demands.iter().enumerate() {
            if missing > 0 && part.usage > 0 && part.covers(original) && Some(index) != own {
                let Demand { start, end, usage, presence, .. } = if is_mirrored { demand.mirrored() } else { demand };
                // A push that need not go so far needs the others only for so much less time.
                let ends_late = Premise { least: end.at_least(span.from + 1).value, ..end.at_least(span.to) };
                premises.lits.push(presence);
                premises.bounds.extend([start.at_most(span.from), ends_late, usage.at_least(part.usage.min(missing))]);
                missing -= part.usage;
            }
        }
        debug_assert!(missing <= 0);
    }
}
