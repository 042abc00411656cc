use super::{GeometryError, MAX_DEGREE, require};
use std::iter::repeat_n;
use std::ops::{Add, Mul};

/// A weighted sum of consecutive control values.
#[derive(Clone, Debug)]
pub struct Combination {
    pub first: usize,
    pub shares: Vec<f64>,
}

impl Combination {
    pub fn apply<T: Default + Add<Output = T> + Mul<f64, Output = T>>(&self, value: impl Fn(usize) -> T) -> T {
        let terms = self.shares.iter().enumerate().filter(|(_, share)| **share != 0.0);
        terms.fold(T::default(), |sum, (offset, &share)| sum + value(self.first + offset) * share)
    }
}

/// A B-spline basis: a degree and its full knot vector, clamped or not.
#[derive(Clone, Debug, PartialEq)]
pub struct KnotVector {
    degree: usize,
    knots: Vec<f64>,
}

impl KnotVector {
    /// Checks the degree (1 to 32) and that the knots are finite, never fall and enclose a domain.
    pub fn new(degree: usize, knots: Vec<f64>) -> Result<Self, GeometryError> {
        require!((1..=MAX_DEGREE).contains(&degree), "the degree is {degree}, but must be from 1 to {MAX_DEGREE}");
        let needed = 2 * degree + 2;
        require!(knots.len() >= needed, "degree {degree} needs at least {needed} knots, but there are {}", knots.len());
        for (index, knot) in knots.iter().enumerate() {
            require!(knot.abs() <= 1e100, "knot {index} is {knot:e}, beyond the limit of 1e100");
        }
        for (index, pair) in knots.windows(2).enumerate() {
            require!(
                pair[0] <= pair[1],
                "knots must not fall, but knot {} is {} after {}",
                index + 1,
                pair[1],
                pair[0]
            );
        }
        let vector = Self { degree, knots };
        let [start, end] = vector.domain();
        require!(end - start > 1e-100, "the knots leave no parameter range: it starts and ends at {start}");
        for run in vector.knots.chunk_by(|a, b| a == b) {
            require!(
                run.len() <= degree + 1,
                "knot {} stands {} times, but degree {degree} allows {}",
                run[0],
                run.len(),
                degree + 1
            );
        }
        Ok(vector)
    }

    /// Clamped, evenly spaced knots on [0, 1] for `count` control points, at least `degree + 1`.
    pub(crate) fn uniform(degree: usize, count: usize) -> Self {
        let spans = count.saturating_sub(degree).max(1);
        let knots = (0..=spans + 2 * degree).map(|i| i.saturating_sub(degree).min(spans) as f64 / spans as f64);
        Self { degree, knots: knots.collect() }
    }

    /// The degree of the polynomial pieces.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// All knots: as many as control points, plus the degree, plus one.
    pub fn knots(&self) -> &[f64] {
        &self.knots
    }

    /// The number of control points.
    pub fn count(&self) -> usize {
        self.knots.len() - self.degree - 1
    }

    /// The first and last parameter.
    pub fn domain(&self) -> [f64; 2] {
        [self.knots[self.degree], self.knots[self.count()]]
    }

    pub(crate) fn is_clamped(&self) -> bool {
        self.domain() == [self.knots[0], self.knots[self.knots.len() - 1]]
    }

    /// `map` must keep the knots' order.
    pub(crate) fn mapped(&self, map: impl Fn(f64) -> f64) -> Self {
        Self { degree: self.degree, knots: self.knots.iter().copied().map(map).collect() }
    }

    /// Without the basis functions that are zero everywhere, and the indices of the others. Such a function arises
    /// where rounding closes a tiny span, so that a knot stands more than `degree + 1` times.
    pub(crate) fn without_empty_functions(&self) -> (Self, Vec<usize>) {
        let kept: Vec<usize> =
            (0..self.count()).filter(|&i| self.knots[i] != self.knots[i + self.degree + 1]).collect();
        let mut knots: Vec<f64> = kept.iter().map(|&i| self.knots[i]).collect();
        knots.extend(&self.knots[self.count()..]);
        (Self { degree: self.degree, knots }, kept)
    }

    /// On the domain from 0 to 1.
    pub(crate) fn normalised(&self) -> Self {
        let [start, end] = self.domain();
        self.mapped(|t| (t - start) / (end - start))
    }

    pub(crate) fn reversed(&self) -> Self {
        let [start, end] = self.domain();
        Self {
            degree: self.degree,
            knots: self
                .knots
                .iter()
                .rev()
                .map(|&t| {
                    if t == end {
                        start
                    } else if t == start {
                        end
                    } else {
                        start + (end - t)
                    }
                })
                .collect(),
        }
    }

    /// Clamped knots on a part of the domain. Past an end of the domain, its last span goes on.
    pub(crate) fn restricted(&self, [start, end]: [f64; 2]) -> Self {
        let [first, last] = self.domain();
        let inner = self.knots.iter().copied().filter(|&knot| start.max(first) < knot && knot < end.min(last));
        Self {
            degree: self.degree,
            knots: repeat_n(start, self.degree + 1).chain(inner).chain(repeat_n(end, self.degree + 1)).collect(),
        }
    }

    /// The domain, cut at each knot that stands so often that the spline may jump there.
    pub(crate) fn unbroken_ranges(&self) -> Vec<[f64; 2]> {
        let spans = self.spans();
        spans
            .chunk_by(|a, b| b - a <= self.degree)
            .map(|run| [self.knots[run[0]], self.knots[run[run.len() - 1] + 1]])
            .collect()
    }

    /// The part of the domain that a file's stated range keeps. A range that makes no sense keeps all.
    pub(crate) fn range_within(&self, [from, to]: [f64; 2]) -> [f64; 2] {
        let [start, end] = self.domain();
        let snapped = |t: f64| {
            self.knots
                .iter()
                .copied()
                .find(|knot| (knot - t).abs() <= 1e-6 * (end - start))
                .unwrap_or(t)
                .clamp(start, end)
        };
        let range = [snapped(from.min(to)), snapped(from.max(to))];
        if range[0] < range[1] { range } else { [start, end] }
    }

    /// The index of the first knot of each non-empty span.
    pub(crate) fn spans(&self) -> Vec<usize> {
        (self.degree..self.count()).filter(|&span| self.knots[span] < self.knots[span + 1]).collect()
    }

    /// The ends of the non-empty spans.
    pub(crate) fn breaks(&self) -> Vec<f64> {
        let mut breaks = self.knots[self.degree..=self.count()].to_vec();
        breaks.dedup();
        breaks
    }

    pub(crate) fn interval(&self, span: usize) -> [f64; 2] {
        [self.knots[span], self.knots[span + 1]]
    }

    /// The non-empty span that holds `t`, or the nearest one.
    pub(crate) fn span_at(&self, t: f64) -> usize {
        let [start, end] = self.domain();
        let t = t.max(start);
        self.knots.partition_point(|&knot| knot <= t && knot < end) - 1
    }

    /// The parameter that each control point stands for.
    pub(crate) fn greville(&self) -> Vec<f64> {
        let windows = self.knots[1..self.knots.len() - 1].windows(self.degree);
        windows.map(|window| window.iter().sum::<f64>() / self.degree as f64).collect()
    }

    /// The same, scaled to run from 0 to 1.
    pub(crate) fn relative_greville(&self) -> Vec<f64> {
        let parameters = self.greville();
        let (first, last) = (parameters[0], parameters[parameters.len() - 1]);
        parameters.iter().map(|t| (t - first) / (last - first)).collect()
    }

    /// The blossom of one span's polynomial at `degree` arguments.
    fn blossom(&self, span: usize, arguments: impl Iterator<Item = f64>) -> Combination {
        let mut shares = vec![0.0; self.degree + 1];
        shares[0] = 1.0;
        for (level, t) in (1..).zip(arguments) {
            let mut carried = 0.0;
            for (r, share) in shares[..level].iter_mut().enumerate() {
                let (low, high) = (self.knots[span + 1 + r - level], self.knots[span + 1 + r]);
                let rise = (t - low) / (high - low);
                (*share, carried) = (carried + (1.0 - rise) * *share, rise * *share);
            }
            shares[level] = carried;
        }
        Combination { first: span - self.degree, shares }
    }

    /// The basis functions at `t`.
    pub(crate) fn values(&self, t: f64) -> Combination {
        self.blossom(self.span_at(t), repeat_n(t, self.degree))
    }

    /// A span's Bézier coefficients as rows of shares of its `degree + 1` control values.
    pub(crate) fn extraction(&self, span: usize) -> Vec<f64> {
        let [start, end] = self.interval(span);
        let row = |k| self.blossom(span, repeat_n(start, self.degree - k).chain(repeat_n(end, k))).shares;
        (0..=self.degree).flat_map(row).collect()
    }

    /// The control values on `finer` that give the same spline (the Oslo algorithm).
    /// `finer` must contain this space, with the same degree or one more.
    pub(crate) fn conversion_to(&self, finer: &Self) -> Vec<Combination> {
        let convert = |index: usize| {
            let span = self.span_at(finer.knots[index]);
            let arguments = &finer.knots[index + 1..=index + finer.degree];
            if finer.degree == self.degree {
                return self.blossom(span, arguments.iter().copied());
            }
            let mut shares = vec![0.0; self.degree + 1];
            for dropped in 0..finer.degree {
                let rest = arguments[..dropped].iter().chain(&arguments[dropped + 1..]).copied();
                for (sum, share) in shares.iter_mut().zip(self.blossom(span, rest).shares) {
                    *sum += share / finer.degree as f64;
                }
            }
            Combination { first: span - self.degree, shares }
        };
        (0..finer.count()).map(convert).collect()
    }

    /// How many control points a periodic spline on these knots repeats at its end, if the
    /// knot intervals repeat. Clamped knots give 1: the closing point.
    pub(crate) fn overlap(&self) -> Option<usize> {
        let [start, end] = self.domain();
        let inner = &self.knots[1..self.knots.len() - 1];
        let period = inner.partition_point(|&knot| knot < end) - inner.partition_point(|&knot| knot < start);
        let repeats =
            inner.iter().zip(&inner[period..]).all(|(a, b)| (b - a - (end - start)).abs() <= 1e-9 * (end - start));
        (repeats && period < self.count()).then(|| self.count() - period)
    }

    /// The same domain with `added` inner knots and every multiplicity raised with the degree by
    /// `raise`. The ends are clamped, unless `periodic`, when the intervals repeat beyond them.
    pub(crate) fn refined(&self, added: &[f64], raise: usize, periodic: bool) -> Self {
        let [start, end] = self.domain();
        let degree = self.degree + raise;
        let inner = &self.knots[1..self.knots.len() - 1];
        let mut period: Vec<f64> = inner.iter().copied().filter(|&knot| start <= knot && knot < end).collect();
        let distinct: Vec<f64> = period.chunk_by(|a, b| a == b).map(|run| run[0]).collect();
        period.extend(distinct.into_iter().flat_map(|knot| repeat_n(knot, raise)));
        period.extend(added.iter().filter(|&&knot| start < knot && knot < end));
        period.sort_by(f64::total_cmp);
        let at_start = period.partition_point(|&knot| knot == start);
        if !periodic || at_start >= degree {
            let middle = period[at_start..].iter().copied();
            return Self {
                degree,
                knots: repeat_n(start, degree + 1).chain(middle).chain(repeat_n(end, degree + 1)).collect(),
            };
        }
        let length = period.len() as isize;
        let knot = |index: isize| match (index.div_euclid(length), period[index.rem_euclid(length) as usize]) {
            (0, knot) => knot,
            (1, knot) => end + (knot - start),
            (turns, knot) => knot + turns as f64 * (end - start),
        };
        Self { degree, knots: (at_start as isize - 1 - degree as isize..=length + degree as isize).map(knot).collect() }
    }
}
