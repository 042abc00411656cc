//! Figures of a list of numbers.

/// The middle value, or the upper of two. Zero if there is none.
pub fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// The weight of each value in the divided difference over these stops: 1 / Π (tₖ − tⱼ).
pub fn divided_difference_weights(stops: &[f64]) -> Vec<f64> {
    let mut weights = vec![1.0; stops.len()];
    for (k, weight) in weights.iter_mut().enumerate() {
        for j in (0..stops.len()).filter(|&j| j != k) {
            *weight /= stops[k] - stops[j];
        }
    }
    weights
}
