//! Rounding for the figures in answers.

/// Rounds to the centimetre, or the hundredth of a second.
pub fn rounded(length: f64) -> f64 {
    (length * 100.0).round() / 100.0
}

/// Removes the noise that arithmetic leaves in the last digits.
pub fn rounded_chance(probability: f64) -> f64 {
    (probability * 1e12).round() / 1e12
}
