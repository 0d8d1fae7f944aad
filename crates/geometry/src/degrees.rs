//! Trigonometry in degrees.

/// Sine and cosine, exact wherever they are 0, ±½ or ±1, so that quarter turns leave faces exactly flush.
pub fn sin_cos(degrees: f64) -> (f64, f64) {
    let turn = degrees % 360.0;
    let quarters = (turn / 90.0).round();
    let rest = turn - 90.0 * quarters;
    let (sin, cos) = match rest.abs() {
        30.0 => (0.5_f64.copysign(rest), 0.75_f64.sqrt()),
        45.0 => (0.5_f64.sqrt().copysign(rest), 0.5_f64.sqrt()),
        _ => rest.to_radians().sin_cos(),
    };
    let (sin, cos) = match (quarters as i32).rem_euclid(4) {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    };
    // Adding zero turns -0 into 0.
    (sin + 0.0, cos + 0.0)
}

#[cfg(test)]
mod tests {
    use super::sin_cos;

    #[test]
    fn exact_at_quarter_turns() {
        assert_eq!([90.0, 180.0, -90.0, 720.0].map(sin_cos), [(1.0, 0.0), (0.0, -1.0), (-1.0, 0.0), (0.0, 1.0)]);
        assert_eq!((sin_cos(150.0).0, sin_cos(60.0).1), (0.5, 0.5));
    }

    #[test]
    fn agrees_with_radians() {
        for degrees in (-800..800).map(|i| f64::from(i) * 0.75) {
            let (got, want) = (sin_cos(degrees), degrees.to_radians().sin_cos());
            assert!((got.0 - want.0).abs() < 1e-14 && (got.1 - want.1).abs() < 1e-14, "{degrees}");
        }
    }
}
