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

type Term = (Monomial, f64);
type Terms = SmallVec<[Term; FEW]>;

/// So many terms need no allocation.
const FEW: usize = 6;
const NO_TERM: Term = (Monomial::ONE, 0.0);

/// Room for the terms of a polynomial, which are put in order.
struct Room<'a> {
    terms: &'a mut [Term],
    count: usize,
}

impl Room<'_> {
    #[inline(always)]
    fn push(&mut self, term: Term) {
        self.terms[self.count] = term;
        self.count += 1;
    }

    /// Adds the `sum` of some terms whose sizes add up to `size`.
    #[inline(always)]
    fn push_sum(&mut self, monomial: Monomial, sum: f64, size: f64) {
        if sum.abs() > CANCELLED * size || !size.is_finite() {
            self.push((monomial, sum));
        }
    }
}

/// Terms are sorted, and none is zero.
#[derive(Debug, Default, PartialEq)]
pub struct Poly(pub Terms);

/// The derived one would ask for room term by term.
impl Clone for Poly {
    #[inline]
    fn clone(&self) -> Poly {
        Poly::with_room(self.0.len(), |room| self.0.iter().for_each(|&term| room.push(term)))
    }
}

impl Poly {
    #[inline]
    fn term(monomial: Monomial, coefficient: f64) -> Poly {
        Poly(Terms::from_buf_and_len([(monomial, coefficient); FEW], usize::from(coefficient != 0.0)))
    }

    #[inline]
    pub fn constant(value: f64) -> Poly {
        Poly::term(Monomial::ONE, value)
    }

    pub fn variable(variable: usize) -> Poly {
        Poly::term(Monomial::power(variable, 1), 1.0)
    }

    /// `start + slope * variable`.
    #[inline]
    pub fn linear(start: f64, slope: f64, variable: usize) -> Poly {
        Poly::with_room(2, |room| {
            if start != 0.0 {
                room.push((Monomial::ONE, start));
            }
            room.push_sum(Monomial::power(variable, 1), slope, slope.abs());
        })
    }

    /// The one that `fill` gives no more than `most` terms.
    #[inline(always)]
    fn with_room(most: usize, fill: impl FnOnce(&mut Room)) -> Poly {
        let (mut few, mut many) = ([NO_TERM; FEW], Vec::new());
        if most > FEW {
            many = vec![NO_TERM; most];
        }
        let mut room = Room { terms: if most > FEW { &mut many } else { &mut few }, count: 0 };
        fill(&mut room);
        let count = room.count;
        many.truncate(count);
        Poly(if most > FEW { Terms::from_vec(many) } else { Terms::from_buf_and_len(few, count) })
    }

    pub fn is_one(&self) -> bool {
        self.0[..] == [(Monomial::ONE, 1.0)]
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
        let products = self.0.iter().map(|term| (Monomial(term.0.0 + monomial.0), term.1 * factor));
        Poly::with_room(self.0.len(), |room| products.filter(|term| term.1 != 0.0).for_each(|term| room.push(term)))
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: f64, other: &Poly) -> Poly {
        let (mut own, others) = (&self.0[..], &other.0[..]);
        Poly::with_room(own.len() + others.len(), |sum| {
            for &(monomial, coefficient) in others {
                while let [first, rest @ ..] = own
                    && first.0 < monomial
                {
                    sum.push(*first);
                    own = rest;
                }
                let like = own.first().filter(|first| first.0 == monomial).map(|first| first.1);
                own = &own[usize::from(like.is_some())..];
                let (a, b) = (like.unwrap_or(0.0), coefficient * factor);
                sum.push_sum(monomial, a + b, a.abs() + b.abs());
            }
            own.iter().for_each(|&term| sum.push(term));
        })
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
        let (mut few, mut many) = ([NO_TERM; 16], Vec::new());
        let count = own.len() * others.len();
        let products = few.get_mut(..count).unwrap_or_else(|| {
            many.resize(count, NO_TERM);
            &mut many
        });
        for (i, a) in own.iter().enumerate() {
            let row = products[i * others.len()..].iter_mut().zip(others);
            row.for_each(|(product, b)| *product = (Monomial(a.0.0 + b.0.0), a.1 * b.1));
        }
        products.sort_unstable_by_key(|term| term.0);
        Some(Poly::with_room(count, |product| {
            for like in products.chunk_by(|a, b| a.0 == b.0) {
                let (sum, size) = like.iter().fold((0.0, 0.0), |(sum, size), term| (sum + term.1, size + term.1.abs()));
                product.push_sum(like[0].0, sum, size);
            }
        }))
    }

    pub fn has(&self, variable: usize) -> bool {
        self.0.iter().any(|term| term.0.exponent(variable) > 0)
    }

    /// The coefficient of each power of `variable`, from the zeroth to the highest.
    pub fn by_powers(&self, variable: usize) -> SmallVec<[Poly; 3]> {
        let highest = self.0.iter().map(|term| term.0.exponent(variable)).max().unwrap_or(0);
        let mut powers = SmallVec::new();
        for exponent in 0..=highest {
            let (power, terms) = (Monomial::power(variable, exponent), self.0.iter());
            let terms = terms.filter(|term| term.0.exponent(variable) == exponent);
            // Only the first is likely to be long.
            let most = if exponent == 0 || self.0.len() <= FEW { self.0.len() } else { terms.clone().count() };
            let rests = terms.map(|term| (Monomial(term.0.0 - power.0), term.1));
            powers.push(Poly::with_room(most, |room| rests.for_each(|term| room.push(term))));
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
    let Some(highest) = coefficients.next_back() else { return Some(Poly::default()) };
    let Some(next) = coefficients.next_back() else { return Some(highest.clone()) };
    let step = |sum: &Poly, coefficient: &Poly| Some(sum.times(x)?.plus(1.0, coefficient));
    coefficients.rev().try_fold(step(highest, next)?, |sum, coefficient| step(&sum, coefficient))
}
