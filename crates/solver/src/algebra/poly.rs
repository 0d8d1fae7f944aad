//! Polynomials of low degree in a few variables.

use smallvec::{SmallVec, smallvec};

/// The most variables that a polynomial can have.
pub const VARIABLES: usize = 15;
/// Past these a closed form is not worth finding.
const MOST_DEGREE: u32 = 8;
const MOST_PRODUCTS: usize = 2500;
/// A sum this much smaller than its terms is taken to have cancelled.
const CANCELLED: f64 = 2e-13;

/// Four bits for each exponent, and the degree above them all: so they sort by degree, and multiply by adding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Monomial(u64);

impl Monomial {
    pub const ONE: Monomial = Monomial(0);

    pub fn power(variable: usize, exponent: u32) -> Monomial {
        Monomial(((1 << (4 * variable)) | (1 << 60)) * u64::from(exponent))
    }

    pub fn degree(self) -> u32 {
        (self.0 >> 60) as u32
    }

    pub fn exponent(self, variable: usize) -> u32 {
        (self.0 >> (4 * variable)) as u32 & 15
    }

    /// The variables in it, lowest first.
    pub fn variables(self) -> impl Iterator<Item = usize> {
        (0..VARIABLES).filter(move |&variable| self.exponent(variable) > 0)
    }
}

type Terms = SmallVec<[(Monomial, f64); 6]>;

/// Terms are sorted, and none is zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Poly(pub Terms);

impl Poly {
    pub fn constant(value: f64) -> Poly {
        Poly(if value == 0.0 { Terms::new() } else { smallvec![(Monomial::ONE, value)] })
    }

    pub fn variable(variable: usize) -> Poly {
        Poly(smallvec![(Monomial::power(variable, 1), 1.0)])
    }

    fn collected(mut terms: SmallVec<[(Monomial, f64); 24]>) -> Poly {
        terms.sort_unstable_by_key(|term| term.0);
        let sums = terms.chunk_by(|a, b| a.0 == b.0).filter_map(|like| {
            let (sum, size) = like.iter().fold((0.0, 0.0), |(sum, size), term| (sum + term.1, size + term.1.abs()));
            (sum.abs() > CANCELLED * size || !size.is_finite()).then_some((like[0].0, sum))
        });
        Poly(sums.collect())
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn degree(&self) -> u32 {
        self.0.last().map_or(0, |term| term.0.degree())
    }

    pub fn coefficient(&self, monomial: Monomial) -> f64 {
        self.0.iter().find(|term| term.0 == monomial).map_or(0.0, |term| term.1)
    }

    /// The largest coefficient of a term with a variable in it.
    pub fn strength(&self) -> f64 {
        self.0.iter().filter(|term| term.0 != Monomial::ONE).fold(0.0, |most, term| term.1.abs().max(most))
    }

    /// A bit for each variable in it.
    pub fn support(&self) -> u32 {
        let all = Monomial(self.0.iter().fold(0, |all, term| all | term.0.0));
        all.variables().fold(0, |bits, variable| bits | 1 << variable)
    }

    pub fn scaled(&self, factor: f64) -> Poly {
        Poly(self.0.iter().map(|term| (term.0, term.1 * factor)).filter(|term| term.1 != 0.0).collect())
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: f64, other: &Poly) -> Poly {
        Poly::collected(self.0.iter().copied().chain(other.0.iter().map(|term| (term.0, term.1 * factor))).collect())
    }

    /// `None` if the product is too large.
    pub fn times(&self, other: &Poly) -> Option<Poly> {
        if let [(Monomial::ONE, factor)] = other.0[..] {
            return Some(self.scaled(factor));
        }
        if self.degree() + other.degree() > MOST_DEGREE || self.0.len() * other.0.len() > MOST_PRODUCTS {
            return None;
        }
        let mut products = SmallVec::new();
        for a in &self.0 {
            products.extend(other.0.iter().map(|b| (Monomial(a.0.0 + b.0.0), a.1 * b.1)));
        }
        Some(Poly::collected(products))
    }

    /// The coefficient of each power of `variable`, from the zeroth to the highest.
    pub fn by_powers(&self, variable: usize) -> SmallVec<[Poly; 3]> {
        let highest = self.0.iter().map(|term| term.0.exponent(variable)).max().unwrap_or(0);
        let mut powers: SmallVec<[Poly; 3]> = smallvec![Poly::default(); highest as usize + 1];
        for &(monomial, coefficient) in &self.0 {
            let exponent = monomial.exponent(variable);
            let rest = Monomial(monomial.0 - Monomial::power(variable, exponent).0);
            powers[exponent as usize].0.push((rest, coefficient));
        }
        powers
    }

    pub fn substitute(&self, variable: usize, value: &Poly) -> Option<Poly> {
        horner(self.by_powers(variable).iter(), value)
    }

    pub fn value(&self, at: &[f64]) -> f64 {
        let term = |&(monomial, coefficient): &(Monomial, f64)| {
            (0..at.len()).fold(coefficient, |product, i| (0..monomial.exponent(i)).fold(product, |p, _| p * at[i]))
        };
        self.0.iter().map(term).sum()
    }
}

/// The sum of `coefficients[k] * x^k`.
pub fn horner<'a>(mut coefficients: impl DoubleEndedIterator<Item = &'a Poly>, x: &Poly) -> Option<Poly> {
    let highest = coefficients.next_back().cloned().unwrap_or_default();
    coefficients.rev().try_fold(highest, |sum, coefficient| Some(sum.times(x)?.plus(1.0, coefficient)))
}
