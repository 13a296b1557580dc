//! clingcon's atoms as constraints on finite domains.
//!
//! Sums are strict or not by the same rule as [differences](super::differences). All other atoms only imply their
//! constraints. The first term of each tuple counts once, or as often as the atom lists the very same element.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::linear::{Arithmetic, Evaluator, Fault};
use super::occurrences::{Occurrences, Role};
use super::terms::{Element, Term, Terms};
use super::{Kind, TheoryAtom};
use crate::program::{Atom, Body, DEFAULT_RANGE, Expression, Head, Literal, Modeller, Program, Relation, Task, When};

type Outcome<T = ()> = Result<T, Fault>;

/// The translation of one atom.
pub(super) struct Statement<'a> {
    pub program: &'a mut Program,
    pub terms: &'a Terms,
    pub occurrences: &'a Occurrences<'a>,
    pub kind: Kind,
    pub parts: TheoryAtom<'a>,
    /// A directive and a fact have none.
    pub atom: Option<Atom>,
    pub role: Role,
}

impl Statement<'_> {
    pub fn state(mut self) -> Outcome {
        let (kind, has_guard) = (self.kind, self.parts.guard.is_some());
        if has_guard && !matches!(kind, Kind::Sum | Kind::NonlinearSum | Kind::Diff | Kind::Dom | Kind::Cumulative) {
            return Err(Fault::Invalid("it takes no relation"));
        }
        if self.atom.is_some() && matches!(kind, Kind::Minimize | Kind::Maximize | Kind::Show) {
            return Err(Fault::Invalid("it must be a directive"));
        }
        if !kind.may_be_strict() && self.atom.is_some_and(|atom| self.occurrences.is_only_read(self.program, atom)) {
            return Err(Fault::Invalid("it may stand only in a head"));
        }
        if !kind.may_be_strict() {
            self.choose_atom();
        }
        match kind {
            Kind::Sum | Kind::NonlinearSum | Kind::Diff => self.sum(),
            Kind::Dom => self.domain(),
            Kind::Distinct => self.distinct(),
            Kind::Disjoint | Kind::Cumulative => self.resource(),
            Kind::Minimize | Kind::Maximize => self.objective(),
            Kind::Show => self.show(),
        }
    }

    fn sum(&mut self) -> Outcome {
        let (relation, right) = self.terms.comparison(&self.parts)?;
        let mut sum = Expression::default().minus(self.evaluate(right)?)?;
        for (term, when) in self.elements()? {
            let addend = match self.terms.operands(term, b"-").filter(|_| self.kind == Kind::Diff) {
                Some([left, right]) => self.name_or_expression(left)?.minus(self.name_or_expression(right)?)?,
                None => self.evaluate(term)?,
            };
            sum = sum.plus(1, addend.only(when))?;
        }
        self.choose_atom();
        if let Some(atom) = self.atom.filter(|_| self.role.is_strict) {
            self.modeller().compare(sum.clone(), relation.complement(), &[!atom])?;
        }
        let condition = self.condition(None);
        Ok(self.modeller().compare(sum, relation, &condition)?)
    }

    fn choose_atom(&mut self) {
        if let Some(atom) = self.atom.filter(|_| self.role.is_chosen) {
            self.program.add_rule(Head::Choice(&[atom]), Body::All(&[]));
        }
    }

    fn domain(&mut self) -> Outcome {
        let Ok((Relation::Equal, variable)) = self.terms.comparison(&self.parts) else {
            return Err(Fault::Invalid("it needs = with a variable"));
        };
        let mut ranges = Vec::new();
        for term in self.unconditional_elements()? {
            let [first, last] = self.terms.operands(term, b"..").unwrap_or([term; 2]);
            ranges.push(self.constant(first)?..=self.constant(last)?);
        }
        let default = &self.program.integers.finite.as_ref().expect("the step has made it so").default_range;
        let (least, most) = (DEFAULT_RANGE.start().min(default.start()), DEFAULT_RANGE.end().max(default.end()));
        let is_cut = |range: &RangeInclusive<i64>| !range.is_empty() && (range.start() < least || range.end() > most);
        if ranges.iter().any(is_cut) {
            return Err(Fault::Invalid("it has values beyond --min-int or --max-int, which are 30 bits by default"));
        }
        let variable =
            self.evaluator().variable(variable)?.map_or_else(|| self.evaluate(variable), |it| Ok(it.into()))?;
        let condition = self.condition(None);
        Ok(self.modeller().within(variable, ranges, &condition)?)
    }

    fn distinct(&mut self) -> Outcome {
        let elements = self.elements()?.into_iter();
        let members = elements.map(|(term, when)| Ok((self.evaluate(term)?, self.condition(when))));
        let members = members.collect::<Outcome<_>>()?;
        Ok(self.modeller().distinct(members)?)
    }

    fn resource(&mut self) -> Outcome {
        let mut tasks = Vec::new();
        for (term, when) in self.elements()? {
            let split = |term| self.terms.operands(term, b"@");
            let (start, length, usage) = match (self.kind, split(term).map(|[left, right]| (split(left), left, right)))
            {
                (Kind::Disjoint, Some((None, start, length))) => (start, length, 1.into()),
                (Kind::Cumulative, Some((Some([start, length]), _, usage))) => (start, length, self.evaluate(usage)?),
                (Kind::Disjoint, _) => return Err(Fault::Invalid("each element must be start@length")),
                _ => return Err(Fault::Invalid("each element must be start@length@usage")),
            };
            // As in clingcon, a task of a machine that takes no time brings no variable.
            let start = match self.evaluator().number(length).filter(|_| self.kind == Kind::Disjoint) {
                Some(..=0) => continue,
                Some(_) => self.name_or_expression(start)?,
                None => self.evaluate(start)?,
            };
            let length = self.evaluate(length)?;
            tasks.push(Task { start, length, usage, condition: self.condition(when) });
        }
        if self.kind == Kind::Disjoint {
            return Ok(self.modeller().disjoint(tasks)?);
        }
        let Ok((Relation::AtMost, capacity)) = self.terms.comparison(&self.parts) else {
            return Err(Fault::Invalid("it needs <= with a capacity"));
        };
        let (capacity, condition) = (self.evaluate(capacity)?, self.condition(None));
        Ok(self.modeller().cumulative(tasks, capacity, &condition)?)
    }

    fn objective(&mut self) -> Outcome {
        let mut costs = std::collections::BTreeMap::<i32, Expression>::new();
        for (term, when) in self.elements()? {
            let (term, priority) = match self.terms.operands(term, b"@") {
                Some([term, priority]) => (term, self.constant(priority)?),
                None => (term, 0),
            };
            let priority = priority.try_into().map_err(|_| Fault::Invalid("a priority must have 32 bits"))?;
            let (cost, sign) = (costs.entry(priority).or_default(), if self.kind == Kind::Minimize { 1 } else { -1 });
            *cost = std::mem::take(cost).plus(sign, self.evaluate(term)?.only(when))?;
        }
        Ok(costs.into_iter().try_for_each(|(priority, cost)| self.modeller().minimize(priority, cost))?)
    }

    fn show(&mut self) -> Outcome {
        const NEITHER: Fault = Fault::Invalid("each element must be a variable or name/arity");
        let (mut variables, mut signatures) = (Vec::new(), Vec::new());
        for term in self.unconditional_elements()? {
            match self.terms.operands(term, b"/").map(|parts| parts.map(|part| self.terms.get(part))) {
                Some([Some(Term::Symbol(name)), Some(Term::Number(arity @ 0..))]) => {
                    signatures.push((name.to_vec(), arity as usize));
                }
                Some(_) => return Err(NEITHER),
                None if self.evaluator().number(term).is_some() => return Err(NEITHER),
                None => variables.push(self.evaluator().variable(term)?.ok_or(NEITHER)?),
            }
        }
        let finite = self.program.integers.finite.as_mut().expect("the step has made it so");
        let filter = finite.filter.get_or_insert_default();
        filter.variables.extend(variables);
        filter.signatures.extend(signatures);
        Ok(())
    }

    fn modeller(&mut self) -> Modeller<'_> {
        Modeller::new(self.program)
    }

    fn condition(&self, when: When) -> Vec<Literal> {
        self.atom.map(Literal::from).into_iter().chain(when).collect()
    }

    fn evaluator(&mut self) -> Evaluator<'_> {
        let arithmetic = if self.kind == Kind::NonlinearSum { Arithmetic::Nonlinear } else { Arithmetic::Linear };
        Evaluator::new(self.terms, self.program, arithmetic)
    }

    fn evaluate(&mut self, term: u32) -> Outcome<Expression> {
        Ok(self.evaluator().linear(term, 0)?.whole())
    }

    /// Where clingcon takes only a name, `-x` is one too.
    fn name_or_expression(&mut self, term: u32) -> Outcome<Expression> {
        let variable = if self.evaluator().number(term).is_none() { self.evaluator().variable(term)? } else { None };
        variable.map_or_else(|| self.evaluate(term), |variable| Ok(variable.into()))
    }

    fn constant(&mut self, term: u32) -> Outcome<i64> {
        let Expression { addends, constant } = self.evaluate(term)?;
        if addends.is_empty() { Ok(constant) } else { Err(Fault::Invalid("a variable stands where a number must")) }
    }

    /// The first term of each tuple, and when it counts.
    fn elements(&mut self) -> Outcome<Vec<(u32, When)>> {
        let element = |&id: &u32| self.terms.element(id).ok_or(Fault::Invalid("an element is not defined"));
        let mut elements = self.parts.elements.iter().map(element).collect::<Outcome<Vec<_>>>()?;
        // By their second terms first, which keeps the order of the source if those are positions.
        elements.sort_by_key(|element| (element.tuple.get(1), element.tuple));
        let mut terms = Vec::new();
        for alike in elements.chunk_by(|a, b| a.tuple == b.tuple) {
            let term = *alike[0].tuple.first().ok_or(Fault::Invalid("an element has no term"))?;
            let mut listings = FxHashMap::<&[Literal], usize>::default();
            let mut copies = Vec::<Vec<Vec<Literal>>>::new();
            for &Element { condition, .. } in alike {
                let listed = *listings.entry(condition).and_modify(|count| *count += 1).or_insert(1);
                copies.resize_with(copies.len().max(listed), Vec::new);
                copies[listed - 1].extend(self.unsettled(condition));
            }
            for conditions in copies.iter().filter(|conditions| !conditions.is_empty()) {
                terms.push((term, self.modeller().any(&Vec::from_iter(conditions.iter().map(Vec::as_slice)))));
            }
        }
        Ok(terms)
    }

    /// The literals of a condition that no cleanup has settled. `None` if one is false.
    fn unsettled(&self, condition: &[Literal]) -> Option<Vec<Literal>> {
        let value = |&literal: &Literal| self.occurrences.settled_value(self.program, literal);
        let is_void = condition.iter().any(|literal| value(literal) == Some(false));
        (!is_void).then(|| condition.iter().copied().filter(|literal| value(literal).is_none()).collect())
    }

    fn unconditional_elements(&mut self) -> Outcome<Vec<u32>> {
        let terms = self.elements()?.into_iter().map(|(term, when)| when.is_none().then_some(term));
        terms.collect::<Option<_>>().ok_or(Fault::Invalid("grounding must settle its conditions"))
    }
}
