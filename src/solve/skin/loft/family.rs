//! Curves that run the same way over a loft, and the parameter that they share.
//!
//! A *track* is a line across the family on which that parameter is constant: an end, a curve of the other family, or a
//! row of knuckles. Between tracks, the parameter follows each curve's arc length.

use super::spline::{DEGREE, Interpolant, Space};
use super::strand::Strand;
use glam::{DVec3, DVec4};

/// Along one direction. A fit that needs more is reported as falling short.
const MAX_POINTS: usize = 400;
const MAX_ROUNDS: usize = 16;

#[derive(Clone)]
pub struct Track {
    pub parameter: f64,
    pub is_knuckle: bool,
    /// For each strand, the share at which it crosses.
    pub shares: Vec<f64>,
    /// For each strand, how far it has to move there to meet the other family halfway.
    pub shifts: Vec<DVec3>,
}

pub struct Family {
    pub strands: Vec<Strand>,
    /// From parameter 0 to 1.
    pub tracks: Vec<Track>,
    pub is_periodic: bool,
}

impl Family {
    pub fn knuckles(&self) -> Vec<f64> {
        self.tracks[1..self.tracks.len() - 1]
            .iter()
            .filter(|track| track.is_knuckle)
            .map(|track| track.parameter)
            .collect()
    }

    /// The coarsest space, among those that hold the `needed` knots, in which every strand lies within the tolerance. Also
    /// returns each strand's control points. With `is_exact`, a point may not slide along its strand either.
    pub fn fitted(&self, needed: &[f64], tolerance: f64, is_exact: bool) -> Option<(Space, Vec<Vec<DVec3>>)> {
        let knuckles = self.knuckles();
        let mut inner: Vec<f64> = needed.iter().copied().filter(|knot| !knuckles.contains(knot)).collect();
        inner.extend(knuckles.iter().flat_map(|&knot| [knot; DEGREE]));
        let mut space = Space::new(DEGREE, inner, self.is_periodic)?;
        while self.is_periodic && space.knots.spans().len() <= DEGREE {
            space = space.halved_at(&space.samples)?;
        }
        let nodes: Vec<f64> = self.tracks.iter().map(|track| track.parameter).collect();
        let between = Interpolant::new(&nodes, &knuckles, self.is_periodic)?;
        let mut round = 0;
        loop {
            let weights: Vec<Vec<f64>> = space.samples.iter().map(|&t| between.weights(t)).collect();
            let mut nets = Vec::new();
            let mut missed = Vec::new();
            for strand in 0..self.strands.len() {
                let (points, tangents) = self.sampled(strand, &space.samples, &weights);
                let net = space.fit(&points);
                for (sample, fitted) in space.values(&net).into_iter().enumerate() {
                    let miss = fitted - points[sample];
                    // A slide is harmless as long as it is short beside the radius of curvature.
                    const HARMLESS_SLIDE: f64 = 0.05;
                    let across =
                        miss.reject_from_normalized(tangents[sample]).length().max(HARMLESS_SLIDE * miss.length());
                    if (if is_exact { miss.length() } else { across }) > tolerance {
                        missed.push(space.samples[sample]);
                    }
                }
                nets.push(net);
            }
            round += 1;
            let finer = (!missed.is_empty() && round < MAX_ROUNDS).then(|| space.halved_at(&missed)).flatten();
            match finer.filter(|finer| finer.knots.count() <= MAX_POINTS.max(2 * needed.len())) {
                Some(finer) => space = finer,
                None => return Some((space, nets)),
            }
        }
    }

    /// A strand's points and unit tangents at some parameters, given the weights of the tracks at each.
    fn sampled(&self, strand: usize, parameters: &[f64], weights: &[Vec<f64>]) -> (Vec<DVec3>, Vec<DVec3>) {
        // The share's lead over the parameter comes round with a closed strand, while the share itself does not.
        let marks: Vec<DVec4> = self
            .tracks
            .iter()
            .map(|track| track.shifts[strand].extend(track.shares[strand] - track.parameter))
            .collect();
        let blend = |weights: &Vec<f64>| weights.iter().zip(&marks).map(|(weight, mark)| weight * mark).sum::<DVec4>();
        let blends: Vec<DVec4> = weights.iter().map(blend).collect();
        let mut shares: Vec<f64> = parameters.iter().zip(&blends).map(|(t, blend)| t + blend.w).collect();
        if !shares.is_sorted() {
            shares = parameters.iter().map(|&t| self.monotone_share(strand, t)).collect();
        }
        let point = |(&share, blend): (&f64, &DVec4)| {
            let [point, tangent] = self.strands[strand].point_and_tangent(share);
            (point + blend.truncate(), tangent.normalize_or(DVec3::X))
        };
        shares.iter().zip(&blends).map(point).unzip()
    }

    /// Where the spline would run backwards, a cubic Hermite piece with the harmonic mean of the slopes does not
    /// (Fritsch and Butland).
    fn monotone_share(&self, strand: usize, t: f64) -> f64 {
        let tracks = &self.tracks;
        let last = tracks.len() - 2;
        let piece = tracks[1..=last].partition_point(|track| track.parameter <= t);
        let width = |piece: usize| tracks[piece + 1].parameter - tracks[piece].parameter;
        let slope = |piece: usize| (tracks[piece + 1].shares[strand] - tracks[piece].shares[strand]) / width(piece);
        let [leaving, arriving] = [piece.saturating_sub(1), (piece + 1).min(last)]
            .map(|other| 2.0 / (1.0 / slope(piece) + 1.0 / slope(other)));
        let x = (t - tracks[piece].parameter) / width(piece);
        let rise = slope(piece) * x * x * (3.0 - 2.0 * x) + x * (1.0 - x) * (leaving * (1.0 - x) - arriving * x);
        tracks[piece].shares[strand] + width(piece) * rise
    }
}
