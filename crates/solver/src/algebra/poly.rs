//! Polynomials of low degree in a few variables.

use smallvec::SmallVec;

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
        let mut rest = self.0 & ((1 << 60) - 1);
        std::iter::from_fn(move || {
            let variable = (rest != 0).then(|| rest.trailing_zeros() as usize / 4)?;
            rest &= !(15 << (4 * variable));
            Some(variable)
        })
    }
}

type Terms = SmallVec<[(Monomial, f64); 6]>;

/// Terms are sorted, and none is zero.
#[derive(Debug, Default, PartialEq)]
pub struct Poly(pub Terms);

/// The derived one would copy term by term.
impl Clone for Poly {
    #[inline]
    fn clone(&self) -> Poly {
        Poly(Terms::from_slice(&self.0))
    }
}

impl Poly {
    #[inline]
    fn term(monomial: Monomial, coefficient: f64) -> Poly {
        Poly(Terms::from_buf_and_len([(monomial, coefficient); 6], usize::from(coefficient != 0.0)))
    }

    #[inline]
    pub fn constant(value: f64) -> Poly {
        Poly::term(Monomial::ONE, value)
    }

    pub fn variable(variable: usize) -> Poly {
        Poly::term(Monomial::power(variable, 1), 1.0)
    }

    /// Adds a last term, which is the `sum` of some whose sizes add up to `size`.
    #[inline]
    fn push(&mut self, monomial: Monomial, sum: f64, size: f64) {
        if sum.abs() > CANCELLED * size || !size.is_finite() {
            self.0.push((monomial, sum));
        }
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
        self.times_term(Monomial::ONE, factor)
    }

    /// The terms stay in order.
    #[inline]
    fn times_term(&self, monomial: Monomial, factor: f64) -> Poly {
        let (mut product, mut has_zero) = (self.clone(), false);
        for term in product.0.iter_mut() {
            *term = (Monomial(term.0.0 + monomial.0), term.1 * factor);
            has_zero |= term.1 == 0.0;
        }
        if has_zero {
            product.0.retain(|term| term.1 != 0.0);
        }
        product
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: f64, other: &Poly) -> Poly {
        let (mut sum, mut own) = (Poly::default(), &self.0[..]);
        for &(monomial, coefficient) in other.0.iter() {
            while let [first, rest @ ..] = own
                && first.0 < monomial
            {
                sum.0.push(*first);
                own = rest;
            }
            let like = own.first().filter(|first| first.0 == monomial).map(|first| first.1);
            own = &own[usize::from(like.is_some())..];
            let (a, b) = (like.unwrap_or(0.0), coefficient * factor);
            sum.push(monomial, a + b, a.abs() + b.abs());
        }
        own.iter().for_each(|&term| sum.0.push(term));
        sum
    }

    /// `None` if the product is too large.
    pub fn times(&self, other: &Poly) -> Option<Poly> {
        let (own, others) = (&self.0[..], &other.0[..]);
        if let [(Monomial::ONE, factor)] = *others {
            return Some(self.scaled(factor));
        }
        if self.degree() + other.degree() > MOST_DEGREE || own.len() * others.len() > MOST_PRODUCTS {
            return None;
        }
        if let ((&[(monomial, factor)], poly), _) | (_, (&[(monomial, factor)], poly)) = ((own, other), (others, self))
        {
            return Some(poly.times_term(monomial, factor));
        }
        let mut products = SmallVec::<[(Monomial, f64); 24]>::with_capacity(own.len() * others.len());
        for a in own {
            others.iter().for_each(|b| products.push((Monomial(a.0.0 + b.0.0), a.1 * b.1)));
        }
        products.sort_unstable_by_key(|term| term.0);
        let mut product = Poly::default();
        for like in products.chunk_by(|a, b| a.0 == b.0) {
            let (sum, size) = like.iter().fold((0.0, 0.0), |(sum, size), term| (sum + term.1, size + term.1.abs()));
            product.push(like[0].0, sum, size);
        }
        Some(product)
    }

    pub fn has(&self, variable: usize) -> bool {
        self.0.iter().any(|term| term.0.exponent(variable) > 0)
    }

    /// The coefficient of each power of `variable`, from the zeroth to the highest.
    pub fn by_powers(&self, variable: usize) -> SmallVec<[Poly; 3]> {
        let highest = self.0.iter().map(|term| term.0.exponent(variable)).max().unwrap_or(0);
        let mut powers = SmallVec::<[Poly; 3]>::new();
        (0..=highest).for_each(|_| powers.push(Poly::default()));
        for &(monomial, coefficient) in &self.0 {
            let exponent = monomial.exponent(variable);
            let rest = Monomial(monomial.0 - Monomial::power(variable, exponent).0);
            powers[exponent as usize].0.push((rest, coefficient));
        }
        powers
    }

    pub fn substitute(&self, variable: usize, value: &Poly) -> Option<Poly> {
        if self.degree() == 1 {
            let (mut rest, own) = (self.clone(), Monomial::power(variable, 1));
            let place = rest.0.iter().position(|term| term.0 == own);
            let factor = place.map_or(0.0, |place| rest.0.remove(place).1);
            return Some(rest.plus(factor, value));
        }
        horner(self.by_powers(variable).iter(), value)
    }

    pub fn value(&self, at: &[f64]) -> f64 {
        let term = |&(monomial, coefficient): &(Monomial, f64)| {
            monomial
                .variables()
                .fold(coefficient, |product, i| (0..monomial.exponent(i)).fold(product, |p, _| p * at[i]))
        };
        self.0.iter().map(term).sum()
    }
}

/// The sum of `coefficients[k] * x^k`.
pub fn horner<'a>(mut coefficients: impl DoubleEndedIterator<Item = &'a Poly>, x: &Poly) -> Option<Poly> {
    let highest = coefficients.next_back().cloned().unwrap_or_default();
    coefficients.rev().try_fold(highest, |sum, coefficient| Some(sum.times(x)?.plus(1.0, coefficient)))
}
