use std::f64::consts::PI;
use std::sync::OnceLock;

const MAX_NODES: usize = 96;

/// Nodes and weights for integrating over [0, 1].
#[derive(Clone, Debug)]
pub struct Rule {
    pub nodes: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Rule {
    /// Gauss–Legendre: exact for polynomials of degree below `2 * count`.
    pub fn gauss(count: usize) -> &'static Self {
        static RULES: [OnceLock<Rule>; MAX_NODES + 1] = [const { OnceLock::new() }; MAX_NODES + 1];
        let count = count.clamp(1, MAX_NODES);
        RULES[count].get_or_init(|| {
            let (nodes, weights) = (0..count).map(|index| gauss_node(count, index)).unzip();
            Self { nodes, weights }
        })
    }

    /// The midpoints of `count` equal cells.
    pub fn midpoints(count: usize) -> Self {
        let width = 1.0 / count as f64;
        Self { nodes: (0..count).map(|cell| (cell as f64 + 0.5) * width).collect(), weights: vec![width; count] }
    }

    /// The trapezoid rule on `cells` equal cells. It includes both ends.
    pub fn trapezoid(cells: usize) -> Self {
        let mut weights = vec![1.0 / cells as f64; cells + 1];
        weights[0] *= 0.5;
        weights[cells] *= 0.5;
        Self { nodes: (0..=cells).map(|node| node as f64 / cells as f64).collect(), weights }
    }

    /// The trapezoid rule, with its end nodes drawn in by `margin`.
    pub fn near_sides(cells: usize, margin: f64) -> Self {
        let mut rule = Self::trapezoid(cells);
        rule.nodes.iter_mut().for_each(|node| *node = node.clamp(margin, 1.0 - margin));
        rule
    }

    /// The nodes moved to the interval from `start` to `end`.
    pub fn nodes_in(&self, [start, end]: [f64; 2]) -> Vec<f64> {
        self.nodes.iter().map(|node| start + (end - start) * node).collect()
    }
}

/// A root of the Legendre polynomial by Newton's method, and its weight.
fn gauss_node(count: usize, index: usize) -> (f64, f64) {
    let n = count as f64;
    let mut x = -(PI * (index as f64 + 0.75) / (n + 0.5)).cos();
    let mut slope = 1.0;
    for _ in 0..6 {
        let (mut previous, mut value) = (1.0, x);
        for k in (2..=count).map(|k| k as f64) {
            (previous, value) = (value, ((2.0 * k - 1.0) * x * value - (k - 1.0) * previous) / k);
        }
        slope = n * (x * value - previous) / (x * x - 1.0);
        x -= value / slope;
    }
    (0.5 * (x + 1.0), 1.0 / ((1.0 - x * x) * slope * slope))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gauss_integrates_monomials_exactly() {
        for count in 1..=MAX_NODES {
            let rule = Rule::gauss(count);
            for power in 0..2 * count as i32 {
                let sum: f64 = rule.nodes.iter().zip(&rule.weights).map(|(x, w)| w * x.powi(power)).sum();
                assert!((sum - 1.0 / f64::from(power + 1)).abs() < 1e-14, "{count} nodes, power {power}");
            }
        }
    }
}
