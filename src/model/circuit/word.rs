//! Arithmetic on bit vectors.

use super::graph::{Bit, Circuit};
use crate::model::expression::{Arithmetic, Bounds};

/// An integer in two's complement, the lowest bit first. The last bit repeats for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word(Vec<Bit>);

impl Word {
    pub fn constant(value: i64) -> Self {
        (0..width_of(value)).map(|place| (value >> place & 1 != 0).into()).collect()
    }

    pub fn unsigned(bits: impl IntoIterator<Item = Bit>) -> Self {
        bits.into_iter().chain([Bit::FALSE]).collect()
    }

    pub fn bit(&self, place: usize) -> Bit {
        self.0[place.min(self.0.len() - 1)]
    }

    /// Drops the bits that a value within `bounds` has no use for. At 64 bits, that wraps.
    pub fn within(&self, bounds: Bounds) -> Self {
        let width = width_of(bounds.low).max(width_of(bounds.high));
        let sign = if bounds.low >= 0 { Bit::FALSE } else { self.bit(width - 1) };
        self.bits(width - 1).chain([sign]).collect()
    }

    fn bits(&self, width: usize) -> impl Iterator<Item = Bit> {
        (0..width).map(|place| self.bit(place))
    }

    fn sign(&self) -> Bit {
        self.bit(usize::MAX)
    }

    fn width(&self) -> usize {
        self.0.len()
    }
}

impl FromIterator<Bit> for Word {
    fn from_iter<I: IntoIterator<Item = Bit>>(bits: I) -> Self {
        let mut bits: Vec<_> = bits.into_iter().collect();
        while matches!(bits[..], [.., before, last] if before == last) {
            bits.pop();
        }
        Self(bits)
    }
}

fn width_of(value: i64) -> usize {
    65 - (value ^ value >> 63).leading_zeros() as usize
}

impl Circuit {
    /// The exact result, however wide.
    pub fn arithmetic(&mut self, arithmetic: Arithmetic, a: &Word, b: &Word) -> Word {
        match arithmetic {
            Arithmetic::Add => self.add(a, b, Bit::FALSE),
            Arithmetic::Subtract => self.subtract(a, b),
            Arithmetic::Multiply => self.multiply(a, b),
            Arithmetic::Divide => self.divide(a, b).0,
            Arithmetic::Remainder => self.divide(a, b).1,
        }
    }

    pub fn equal(&mut self, a: &Word, b: &Word) -> Bit {
        (0..a.width().max(b.width())).fold(Bit::TRUE, |so_far, place| {
            let differs = self.xor(a.bit(place), b.bit(place));
            self.and(so_far, !differs)
        })
    }

    pub fn less(&mut self, a: &Word, b: &Word) -> Bit {
        let last = a.width().max(b.width()) - 1;
        let below = (0..last)
            .fold(Bit::FALSE, |below, place| self.majority(!a.bit(place), b.bit(place), below));
        self.majority(a.sign(), !b.sign(), below)
    }

    /// `yes` if `test`, else `no`.
    pub fn choose_word(&mut self, test: Bit, yes: &Word, no: &Word) -> Word {
        let places = 0..yes.width().max(no.width());
        places.map(|place| self.choose(test, yes.bit(place), no.bit(place))).collect()
    }

    fn majority(&mut self, a: Bit, b: Bit, c: Bit) -> Bit {
        let (both, either) = (self.and(a, b), self.or(a, b));
        let with_third = self.and(either, c);
        self.or(both, with_third)
    }

    fn add(&mut self, a: &Word, b: &Word, mut carry: Bit) -> Word {
        let add_place = |place| {
            let (a, b) = (a.bit(place), b.bit(place));
            let half = self.xor(a, b);
            let sum = self.xor(half, carry);
            carry = self.majority(a, b, carry);
            sum
        };
        (0..=a.width().max(b.width())).map(add_place).collect()
    }

    fn subtract(&mut self, a: &Word, b: &Word) -> Word {
        self.add(a, &b.0.iter().map(|&bit| !bit).collect(), Bit::TRUE)
    }

    fn negate_if(&mut self, test: Bit, word: &Word) -> Word {
        let flipped = word.0.iter().map(|&bit| self.xor(bit, test)).collect();
        self.add(&flipped, &Word::constant(0), test)
    }

    fn multiply(&mut self, a: &Word, b: &Word) -> Word {
        let mut product = Word::constant(0);
        for (place, &bit) in b.0.iter().enumerate() {
            let shifted = std::iter::repeat_n(Bit::FALSE, place).chain(a.0.iter().copied());
            let part = shifted.map(|it| self.and(it, bit)).collect();
            // The sign bit has a negative weight.
            let is_sign = place + 1 == b.width();
            let arithmetic = if is_sign { Arithmetic::Subtract } else { Arithmetic::Add };
            product = self.arithmetic(arithmetic, &product, &part);
            product = product.bits(a.width() + b.width()).collect();
        }
        product
    }

    /// The quotient, rounded down, and the remainder. Both are 0 if `b` is.
    fn divide(&mut self, a: &Word, b: &Word) -> (Word, Word) {
        let (dividend, divisor) = (self.negate_if(a.sign(), a), self.negate_if(b.sign(), b));
        let zero = Word::constant(0);
        let (mut quotient, mut rest) = (vec![Bit::FALSE; dividend.width()], zero.clone());
        for place in (0..dividend.width()).rev() {
            let doubled = [dividend.bit(place)].into_iter().chain(rest.0).collect();
            let reduced = self.subtract(&doubled, &divisor);
            quotient[place] = !self.less(&doubled, &divisor);
            let next = self.choose_word(quotient[place], &reduced, &doubled);
            rest = Word::unsigned(next.bits(divisor.width() - 1));
        }
        let (signs_differ, is_exact) = (self.xor(a.sign(), b.sign()), self.equal(&rest, &zero));
        let rounds = self.and(signs_differ, !is_exact);
        let quotient = self.add(&Word::unsigned(quotient), &zero, rounds);
        let complement = self.subtract(&divisor, &rest);
        let rest = self.choose_word(rounds, &complement, &rest);
        let results = (self.negate_if(signs_differ, &quotient), self.negate_if(b.sign(), &rest));
        let by_zero = self.equal(b, &zero);
        (self.choose_word(by_zero, &zero, &results.0), self.choose_word(by_zero, &zero, &results.1))
    }
}
