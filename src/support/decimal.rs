//! Reads decimal numbers exactly.

use bigdecimal::{BigDecimal, Zero};

/// The most decimal places, which keeps a text like `1e-999999999` from taking gigabytes. Every `f64` is within it.
const MOST_PLACES: i64 = 400;

/// Each message continues a sentence that starts with the quoted number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DecimalError {
    #[error("is no number")]
    Malformed,
    #[error("has more than {MOST_PLACES} decimal places")]
    TooManyPlaces,
    #[error("has an exponent above {MOST_PLACES}")]
    TooLarge,
}

/// Reads a decimal number and strips its trailing zeros.
pub(crate) fn parse_decimal(text: &str) -> Result<BigDecimal, DecimalError> {
    // An exponent beyond 64 bits fails here. Parsing it as a float tells whether the number is too small or too large.
    let decimal: BigDecimal = text.parse().map_err(|_| match text.parse::<f64>() {
        Ok(0.0) => DecimalError::TooManyPlaces,
        Ok(_) if text.contains(['e', 'E']) => DecimalError::TooLarge,
        _ => DecimalError::Malformed,
    })?;
    // Normalizing lowers the scale further, and does not check for overflow.
    if !decimal.is_zero() && decimal.fractional_digit_count() < -MOST_PLACES {
        return Err(DecimalError::TooLarge);
    }
    Some(decimal.normalized())
        .filter(|decimal| decimal.fractional_digit_count() <= MOST_PLACES)
        .ok_or(DecimalError::TooManyPlaces)
}
