//! The product of two variables.

use crate::engine::{Conflict, Lit};
use crate::integers::bounds::{Bounds, IntVar, Offset, Premise};
use crate::integers::inferences::Reasoner;
use crate::integers::splitting::Point;

/// A bound beyond this is as good as this, since it is beyond every value.
const FAR: i128 = 1 << 61;

pub(crate) struct Product {
    pub factors: [IntVar; 2],
    pub product: IntVar,
}

fn current(bounds: &Bounds, var: IntVar) -> Premise {
    Premise::exactly(var, bounds.lower(var))
}

fn push(reasoner: &mut Reasoner, var: IntVar, value: i128, premises: &[Premise]) -> Result<(), Conflict> {
    let value = value.clamp(-FAR, FAR) as i64;
    let has_pushed = reasoner.push((Offset(var, 0), Lit::TRUE), value, |kept| kept.bounds.extend(premises))?;
    reasoner.context.stats().product_bounds += u64::from(has_pushed);
    Ok(())
}

impl Product {
    pub(super) fn vars(&self) -> [IntVar; 3] {
        [self.factors[0], self.factors[1], self.product]
    }

    pub(super) fn violation(&self, point: &Point) -> Option<Vec<IntVar>> {
        let [left, right, product] = self.vars().map(|var| point.value(var));
        (left.checked_mul(right) != Some(product)).then(|| self.vars().into())
    }

    /// Each rule raises a lower bound. It gives the upper ones when it is applied to negated variables.
    pub(super) fn propagate(&self, reasoner: &mut Reasoner) -> Result<(), Conflict> {
        let [x, y, z] = self.vars();
        reasoner.context.charge(8);
        if x == y {
            bound_square(reasoner, x, z)?;
        }
        for (x, z) in [(x, z), (-x, -z)] {
            multiply(reasoner, [x, y, z])?;
        }
        for (x, y) in [(x, y), (y, x)] {
            [[x, y, z], [-x, y, -z], [x, -y, -z], [-x, -y, z]]
                .into_iter()
                .try_for_each(|vars| divide(reasoner, vars))?;
        }
        Ok(())
    }
}

fn multiply(reasoner: &mut Reasoner, [x, y, z]: [IntVar; 3]) -> Result<(), Conflict> {
    let bounds = &*reasoner.bounds;
    let corner = |[x, y]: [IntVar; 2]| i128::from(bounds.lower(x)) * i128::from(bounds.lower(y));
    if let Some(vars) = [[x, y], [-x, -y]].into_iter().find(|vars| vars.iter().all(|&var| bounds.lower(var) >= 0)) {
        return push(reasoner, z, corner(vars), &vars.map(|var| current(bounds, var)));
    }
    let least = corner([x, y]).min(corner([-x, -y])).min(-corner([-x, y])).min(-corner([x, -y]));
    // Of a variable that keeps its sign, the bound near 0 matters only if the product is positive, as it is not here.
    let signed = |var: IntVar| Premise::exactly(var, bounds.lower(var).min(if least < 0 { 0 } else { i64::MAX }));
    let is_mixed = [[x, -y], [-x, y]].iter().any(|vars| vars.iter().all(|&var| bounds.lower(var) >= 0));
    let premises = [x, -x, y, -y].map(|var| if is_mixed { signed(var) } else { current(bounds, var) });
    push(reasoner, z, least, &premises)
}

/// Raises `x` if `y` is positive.
fn divide(reasoner: &mut Reasoner, [x, y, z]: [IntVar; 3]) -> Result<(), Conflict> {
    let [least, most, product] = [y, -y, z].map(|var| current(reasoner.bounds, var));
    let (dividend, is_not_negative) = (i128::from(product.value), Premise::exactly(y, 0));
    match (least.value, product.value) {
        (0.., 1..) => {
            push(reasoner, y, 1, &[is_not_negative, Premise::exactly(z, 1)])?;
            push(reasoner, x, -(-dividend).div_euclid((-most.value).into()), &[is_not_negative, most, product])
        }
        (1.., _) => push(reasoner, x, -(-dividend).div_euclid(least.value.into()), &[least, product]),
        _ => Ok(()),
    }
}

fn bound_square(reasoner: &mut Reasoner, root: IntVar, square: IntVar) -> Result<(), Conflict> {
    push(reasoner, square, 0, &[])?;
    let [least, most] = [square, -square].map(|var| current(reasoner.bounds, var));
    for root in [root, -root] {
        push(reasoner, root, (-(-most.value).isqrt()).into(), &[most])?;
        // The values between the two roots of the least square are left out.
        let gap = (least.value > 0).then(|| (least.value - 1).isqrt());
        if let Some(gap) = gap.filter(|gap| reasoner.bounds.lower(root) >= -gap) {
            push(reasoner, root, (gap + 1).into(), &[least, Premise::exactly(root, -gap)])?;
        }
    }
    Ok(())
}
