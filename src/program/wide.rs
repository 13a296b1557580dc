//! Weight rules with weights of any size, which are compared digit by digit.

use bigdecimal::num_bigint::BigInt;
use bigdecimal::num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Atom, Body, Head, Literal, Program};

/// The bits of a sum of digits. The bounds and totals of a carry's rules have at most two more, so aspif can hold them.
const SUM_BITS: u32 = 29;

/// Adds a rule that derives `head` when the weights of the true literals add up to at least `bound`. Weights may be
/// negative, and the literals must not depend on the head. New atoms are functions of the literals, so they leave the
/// number of answer sets as it is.
pub(crate) fn add_wide_rule(
    program: &mut Program,
    head: &[Atom],
    mut terms: Vec<(Literal, BigInt)>,
    mut bound: BigInt,
) {
    for (literal, weight) in terms.iter_mut().filter(|term| term.1.is_negative()) {
        (*literal, *weight) = (!*literal, -&*weight);
        bound += &*weight;
    }
    if !bound.is_positive() {
        return program.add_rule(Head::Disjunction(head), Body::All(&[]));
    }
    if terms.iter().map(|term| &term.1).sum::<BigInt>() < bound {
        return;
    }
    loop {
        terms.iter_mut().filter(|term| term.1 > bound).for_each(|term| term.1 = bound.clone());
        let narrow = |(literal, weight): &(Literal, BigInt)| Some((*literal, weight.to_i32()?.unsigned_abs()));
        if let Some((terms, bound)) = terms.iter().map(narrow).collect::<Option<Vec<_>>>().zip(bound.to_i64()) {
            return program.add_rule(Head::Disjunction(head), Body::AtLeast(bound, &terms));
        }
        drop_last_digit(program, &mut terms, &mut bound);
    }
}

/// Divides the inequality by a power of 2. The remainders come back as a carry, so that it keeps its meaning.
fn drop_last_digit(program: &mut Program, terms: &mut Vec<(Literal, BigInt)>, bound: &mut BigInt) {
    let bits = SUM_BITS.saturating_sub((terms.len() + 1).ilog2() + 1).max(1);
    let mask = (BigInt::one() << bits) - 1;
    let last_digit = |number: &BigInt| (number & &mask).to_u32().expect("a digit has at most 29 bits");
    // Both sides gain what makes the bound a multiple of the base.
    let padding = last_digit(&-&*bound);
    *bound = (&*bound + padding) >> bits;
    let mut digits: Vec<_> = terms.iter().map(|term| (term.0, last_digit(&term.1))).filter(|term| term.1 > 0).collect();
    terms.iter_mut().for_each(|term| term.1 >>= bits);
    terms.retain(|term| !term.1.is_zero());

    let highest_carry = (i64::from(padding) + digits.iter().map(|term| i64::from(term.1)).sum::<i64>()) >> bits;
    // A bit of the carry is set if the digits reach its value on top of the higher bits that are set.
    let mut needed = -i64::from(padding);
    for place in (0..i64::BITS - highest_carry.leading_zeros()).rev() {
        let (bit, value) = (program.add_atom(), 1u32 << (bits + place));
        needed += i64::from(value);
        program.add_rule(Head::Disjunction(&[bit]), Body::AtLeast(needed, &digits));
        digits.push((!bit, value));
        terms.push((bit.into(), BigInt::one() << place));
    }
}
