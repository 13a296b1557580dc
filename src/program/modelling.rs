//! States constraints on finite domains in the few forms that a program keeps.
//!
//! That takes hidden atoms and hidden variables. The others determine each of them, so no model comes twice.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::{
    Addend, Body, Constraint, DEFAULT_RANGE, Demand, Expression, FiniteDomains, Head, Integer, Literal,
    MAGNITUDE_LIMIT, Overflow, Program, Relation, Shifted, When,
};

/// Up to so many tasks that must not overlap get an atom for the order of each pair. More get only a timetable.
const MOST_ORDERED_TASKS: usize = 300;

type Stated<T = ()> = Result<T, Overflow>;

/// Where its condition holds, it takes its usage from its start on, for its length.
pub(crate) struct Task {
    pub start: Expression,
    pub length: Expression,
    pub usage: Expression,
    pub condition: Vec<Literal>,
}

/// Each constraint holds in the models in which all of its `condition` does.
pub(crate) struct Modeller<'a>(&'a mut Program);

fn narrowed(range: RangeInclusive<i128>) -> Stated<RangeInclusive<i64>> {
    let fit = |end: i128| if end.abs() < MAGNITUDE_LIMIT.into() { Ok(end as i64) } else { Err(Overflow) };
    Ok(fit(*range.start())?..=fit(*range.end())?)
}

impl<'a> Modeller<'a> {
    /// From now on, every variable of the program has a finite domain.
    pub fn new(program: &'a mut Program) -> Self {
        program.integers.make_finite(DEFAULT_RANGE);
        Self(program)
    }

    fn finite(&mut self) -> &mut FiniteDomains {
        self.0.integers.finite.as_mut().expect("the domains have been made finite")
    }

    /// The variable of this name. If it is not new, it keeps only those values that it has had.
    pub fn variable(&mut self, name: &[u8], range: RangeInclusive<i64>) -> Stated<Integer> {
        narrowed((*range.start()).into()..=(*range.end()).into())?;
        let (is_new, variable) = (self.0.integers.find(name).is_none(), self.0.integer(name));
        if is_new {
            self.finite().ranges[variable] = range;
        } else {
            self.within(variable.into(), vec![range], &[])?;
        }
        Ok(variable)
    }

    /// The expression stands in the relation to 0.
    pub fn compare(&mut self, expression: Expression, relation: Relation, condition: &[Literal]) -> Stated {
        let from = |constant: i64| Expression::from(constant).minus(expression.clone());
        match relation {
            Relation::AtMost => self.at_most_zero(expression, condition),
            Relation::Below => self.at_most_zero(expression.plus(1, 1)?, condition),
            Relation::AtLeast => self.at_most_zero(from(0)?, condition),
            Relation::Above => self.at_most_zero(from(1)?, condition),
            Relation::Equal => {
                self.at_most_zero(from(0)?, condition)?;
                self.at_most_zero(expression, condition)
            }
            Relation::Unequal => self.either([expression.clone().plus(1, 1)?, from(1)?], condition),
        }
    }

    /// The expression lies in one of the ranges.
    pub fn within(
        &mut self,
        expression: Expression,
        mut ranges: Vec<RangeInclusive<i64>>,
        condition: &[Literal],
    ) -> Stated {
        ranges.retain(|range| !range.is_empty());
        ranges.sort_unstable_by_key(|range| *range.start());
        let Some(first) = ranges.first() else { return self.at_most_zero(1.into(), condition) };
        let from = |least: i64| Expression::from(least).minus(expression.clone());
        self.at_most_zero(from(*first.start())?, condition)?;
        let mut most = *first.end();
        for range in &ranges[1..] {
            if *range.start() > most.saturating_add(1) {
                self.either([expression.clone().minus(most)?, from(*range.start())?], condition)?;
            }
            most = most.max(*range.end());
        }
        self.at_most_zero(expression.minus(most)?, condition)
    }

    /// The members whose conditions hold differ pairwise.
    pub fn distinct(&mut self, members: Vec<(Expression, Vec<Literal>)>) -> Stated {
        if let [(first, its_condition), (second, condition)] = &members[..] {
            let difference = first.clone().minus(second.clone())?;
            return self.compare(difference, Relation::Unequal, &[&its_condition[..], condition].concat());
        }
        let member = |(member, condition): (_, Vec<_>)| Ok((self.define(member)?, self.all(&condition)));
        let members = members.into_iter().map(member).collect::<Stated<Box<[_]>>>()?;
        // Bounds would find that a member equals itself only once it has one value left.
        let mut latest = FxHashMap::default();
        for &(Shifted { variable, offset }, when) in &members {
            if let Some(earlier) = latest.insert((variable, offset), when) {
                self.at_most_zero(1.into(), &Vec::from_iter(earlier.into_iter().chain(when)))?;
            }
        }
        self.finite().constraints.push(Constraint::Distinct(members));
        Ok(())
    }

    /// No two tasks of positive lengths overlap. Their usages must be 1.
    pub fn disjoint(&mut self, tasks: Vec<Task>) -> Stated {
        let demands = self.demands(tasks)?;
        let has_fixed_lengths = demands.iter().all(|demand| demand.length.variable == Integer::ZERO);
        let is_ordered = demands.len() <= MOST_ORDERED_TASKS;
        if is_ordered {
            self.order_pairs(&demands)?;
        }
        if !is_ordered || !has_fixed_lengths {
            let capacity = Shifted { variable: Integer::ZERO, offset: 1 };
            self.finite().constraints.push(Constraint::Cumulative { demands: demands.into(), capacity });
        }
        Ok(())
    }

    /// At no time do the positive usages exceed the capacity. The condition of each task must include `condition`.
    pub fn cumulative(&mut self, tasks: Vec<Task>, capacity: Expression, condition: &[Literal]) -> Stated {
        let (demands, shifted) = (self.demands(tasks)?, self.define(capacity.clone())?);
        let usages = demands.iter().try_fold(Expression::default(), |sum, demand| sum.plus(1, demand.usage))?;
        self.range(&usages)?;
        self.compare(capacity, Relation::AtLeast, condition)?;
        self.finite().constraints.push(Constraint::Cumulative { demands: demands.into(), capacity: shifted });
        Ok(())
    }

    /// A hidden variable that equals the product.
    pub fn product(&mut self, factors: [Integer; 2]) -> Stated<Integer> {
        let [left, right] = factors.map(|factor| self.finite().ranges[factor].clone().into_inner());
        let corners = [(left.0, right.0), (left.0, right.1), (left.1, right.0), (left.1, right.1)];
        let mut corners = corners.map(|(a, b)| i128::from(a) * i128::from(b));
        corners.sort_unstable();
        let product = self.0.integers.add_hidden(narrowed(corners[0]..=corners[3])?);
        self.finite().constraints.push(Constraint::Product { factors, product });
        Ok(product)
    }

    /// Adds the expression to the cost of a priority.
    pub fn minimize(&mut self, priority: i32, Expression { mut addends, constant }: Expression) -> Stated {
        addends.push(Addend { coefficient: constant, variable: None, when: None });
        addends.extend(self.finite().costs.get(&priority).into_iter().flatten());
        let cost = Expression { addends, constant: 0 }.merged()?;
        // Half of the room is left for the priority's literals. No partial sum may overflow either.
        let mut magnitude = 0;
        for &addend in &cost.addends {
            let range = self.range(&Expression { addends: vec![addend], constant: 0 })?;
            magnitude +=
                i128::from(range.start().abs().max(range.end().abs()).max(addend.coefficient.saturating_abs()));
        }
        narrowed(0..=2 * magnitude)?;
        self.finite().costs.insert(priority, cost.addends);
        self.0.add_costs(priority, []);
        Ok(())
    }

    /// A variable that equals the expression. It is hidden, unless the expression is just a variable.
    pub fn variable_for(&mut self, expression: Expression) -> Stated<Integer> {
        let expression = expression.merged()?;
        match (&expression.addends[..], expression.constant) {
            ([], 0) => return Ok(Integer::ZERO),
            (&[Addend { coefficient: 1, variable: Some(variable), when: None }], 0) => return Ok(variable),
            _ => {}
        }
        if let Some(&known) = self.finite().definitions.get(&expression) {
            return Ok(known);
        }
        let range = self.range(&expression)?;
        let variable = self.0.integers.add_hidden(range);
        self.compare(expression.clone().minus(variable)?, Relation::Equal, &[])?;
        self.finite().definitions.insert(expression, variable);
        Ok(variable)
    }

    /// A literal that holds exactly when one of the conditions does.
    pub fn any(&mut self, conditions: &[&[Literal]]) -> When {
        match conditions {
            _ if conditions.iter().any(|condition| condition.is_empty()) => None,
            [[only]] => Some(*only),
            _ => {
                let atom = self.0.add_numbered_atom(0);
                conditions.iter().for_each(|body| self.0.add_rule(Head::Disjunction(&[atom]), Body::All(body)));
                Some(atom.into())
            }
        }
    }

    fn all(&mut self, condition: &[Literal]) -> When {
        self.any(&[condition])
    }

    fn define(&mut self, expression: Expression) -> Stated<Shifted> {
        let expression = expression.merged()?;
        self.range(&expression)?;
        let offset = expression.constant;
        Ok(Shifted { variable: self.variable_for(Expression { constant: 0, ..expression })?, offset })
    }

    fn range(&mut self, expression: &Expression) -> Stated<RangeInclusive<i64>> {
        let (mut least, mut most) = (i128::from(expression.constant), i128::from(expression.constant));
        for &Addend { coefficient, variable, when } in &expression.addends {
            let ends = variable.map_or((1, 1), |variable| self.finite().ranges[variable].clone().into_inner());
            let [a, b] = [ends.0, ends.1].map(|end| i128::from(coefficient) * i128::from(end));
            let otherwise = if when.is_some() { 0 } else { a };
            least = least.checked_add(a.min(b).min(otherwise)).ok_or(Overflow)?;
            most = most.checked_add(a.max(b).max(otherwise)).ok_or(Overflow)?;
        }
        narrowed(least..=most)
    }

    fn at_most_zero(&mut self, expression: Expression, condition: &[Literal]) -> Stated {
        let (addends, bound) = expression.into_inequality(MAGNITUDE_LIMIT)?;
        let with = |coefficient: i64| {
            let addend = addends.iter().find(|addend| addend.coefficient == coefficient && addend.when.is_none());
            addend.and_then(|addend| addend.variable)
        };
        let (left, right) = (with(1), with(-1));
        if addends.is_empty() {
            _ = (bound < 0).then(|| self.0.add_rule(Head::Disjunction(&[]), Body::All(condition)));
        } else if left.iter().chain(&right).count() < addends.len()
            || !self.add_difference(left, right, bound, condition)
        {
            let when = self.all(condition);
            self.finite().constraints.push(Constraint::Inequality { addends: addends.into(), bound, when });
        }
        Ok(())
    }

    /// False if the bound is too large for a difference.
    fn add_difference(&mut self, left: Option<Integer>, right: Option<Integer>, bound: i64, when: &[Literal]) -> bool {
        if self.0.add_difference(left.unwrap_or(Integer::ZERO), right.unwrap_or(Integer::ZERO), bound, when).is_err() {
            return false;
        }
        if let Some(variable) = left.xor(right).filter(|_| when.is_empty()) {
            let range = &mut self.finite().ranges[variable];
            let (least, most) = range.clone().into_inner();
            *range = if left.is_some() { least..=most.min(bound) } else { least.max(-bound)..=most };
        }
        true
    }

    /// One of two expressions is at most 0. They must not both be.
    fn either(&mut self, [first, second]: [Expression; 2], condition: &[Literal]) -> Stated {
        let is_first = self.0.add_numbered_atom(0);
        self.0.add_rule(Head::Choice(&[is_first]), Body::All(condition));
        self.at_most_zero(first, &[is_first.into()])?;
        self.at_most_zero(second, &[condition, &[!is_first]].concat())
    }

    /// Leaves out the tasks that can take nothing.
    fn demands(&mut self, tasks: Vec<Task>) -> Stated<Vec<Demand>> {
        let mut demands = Vec::new();
        for Task { start, length, usage, condition } in tasks {
            if *self.range(&length)?.end() > 0 && *self.range(&usage)?.end() > 0 {
                let (start, length, usage) = (self.define(start)?, self.define(length)?, self.define(usage)?);
                let end = self.define(Expression::from(start).plus(1, length)?)?;
                demands.push(Demand { start, length, end, usage, when: self.all(&condition) });
            }
        }
        Ok(demands)
    }

    /// Of each two demands that count and have positive lengths, one ends before the other starts.
    fn order_pairs(&mut self, demands: &[Demand]) -> Stated {
        let mut presences = Vec::new();
        for &Demand { length, when, .. } in demands {
            let mut condition = Vec::from_iter(when);
            if *self.range(&length.into())?.start() <= 0 {
                let is_positive = self.0.add_numbered_atom(0);
                self.0.add_rule(Head::Choice(&[is_positive]), Body::All(&[]));
                self.compare(length.into(), Relation::Above, &[is_positive.into()])?;
                self.compare(length.into(), Relation::AtMost, &[!is_positive])?;
                condition.push(is_positive.into());
            }
            presences.push(self.all(&condition));
        }
        let overlap = |first: usize, second: usize| Expression::from(demands[first].end).minus(demands[second].start);
        for (first, second) in (0..demands.len()).flat_map(|second| (0..second).map(move |first| (first, second))) {
            let mut condition = Vec::from_iter([presences[first], presences[second]].into_iter().flatten());
            condition.dedup();
            self.either([overlap(first, second)?, overlap(second, first)?], &condition)?;
        }
        Ok(())
    }
}
