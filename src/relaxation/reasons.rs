//! Reasons for what certificates imply, kept until their level is undone and shortened only when asked for.

use std::cmp::Reverse;

use crate::engine::{Level, Lit, ProofId};
use crate::support::Lists;

#[derive(Default)]
pub(super) struct Reasons {
    /// For each certificate: its level, its false guard, and its false outer literals, heaviest first.
    heads: Vec<(Level, Lit)>,
    terms: Lists<usize, (Lit, i128)>,
    /// With a proof, what each certificate adds up.
    summands: Lists<usize, (ProofId, i128)>,
    /// For each token: the certificate, and the weight that its reason may leave out.
    tokens: Vec<(usize, i128)>,
}

impl Reasons {
    pub fn add_certificate(
        &mut self,
        level: Level,
        guard: Lit,
        mut terms: Vec<(Lit, i128)>,
        summands: Vec<(ProofId, i128)>,
    ) {
        self.summands.push(summands);
        terms.sort_unstable_by_key(|&(lit, weight)| (Reverse(weight), lit));
        self.heads.push((level, !guard));
        self.terms.push(terms);
    }

    /// A token for an inference of the last certificate that would hold with `spare` less false weight.
    pub fn token(&mut self, spare: i128) -> u32 {
        self.tokens.push((self.heads.len() - 1, spare));
        self.tokens.len() as u32 - 1
    }

    pub fn explain(&self, token: u32, reason: &mut Vec<Lit>) {
        let (certificate, mut spare) = self.tokens[token as usize];
        reason.push(self.heads[certificate].1);
        for &(lit, weight) in self.terms[certificate].iter().rev() {
            if weight <= spare { spare -= weight } else { reason.push(lit) }
        }
    }

    pub fn summands(&self, token: u32) -> &[(ProofId, i128)] {
        &self.summands[self.tokens[token as usize].0]
    }

    pub fn cited(&self) -> impl Iterator<Item = ProofId> {
        self.summands.items().iter().map(|summand| summand.0)
    }

    pub fn undo(&mut self, level: Level) {
        while self.heads.pop_if(|head| head.0 > level).is_some() {}
        while self.tokens.pop_if(|token| token.0 >= self.heads.len()).is_some() {}
        self.terms.truncate(self.heads.len());
        self.summands.truncate(self.heads.len());
    }
}
