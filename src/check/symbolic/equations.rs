//! The linear equations that hold of all of some points (Karr, 1976).

/// The sum of each coefficient times its coordinate is zero. A point's first coordinate is 1.
pub type Equation = Vec<i64>;

/// An equation is dropped once a coefficient is larger than this.
const LARGEST: i128 = 1 << 20;

/// A basis of them.
#[derive(Debug)]
pub struct Equations(pub Vec<Equation>);

impl Equations {
    /// Those of no point at all.
    pub fn new(coordinates: usize) -> Self {
        let unit = |own| (0..coordinates).map(|place| i64::from(place == own)).collect();
        Self((0..coordinates).map(unit).collect())
    }

    /// Keeps those that hold of `point` too, and says whether any was lost.
    pub fn include(&mut self, point: &[i64]) -> bool {
        let error = |equation: &Equation| value(equation, point);
        let errors = self.0.iter().map(error).enumerate().filter(|&(_, error)| error != 0);
        let Some((place, least)) = errors.min_by_key(|&(_, error)| error.abs()) else {
            return false;
        };
        let pivot = self.0.remove(place);
        self.0.retain_mut(|equation| {
            let own = error(equation);
            if own == 0 {
                return true;
            }
            let terms = equation.iter().zip(&pivot);
            let sum: Vec<_> =
                terms.map(|(&a, &b)| i128::from(a) * least - i128::from(b) * own).collect();
            let divisor = sum.iter().copied().fold(0, gcd).max(1);
            *equation = sum.iter().map(|it| (it / divisor) as i64).collect();
            sum.iter().all(|it| (it / divisor).abs() <= LARGEST)
        });
        true
    }
}

/// The sum that `equation` says is zero.
pub fn value(equation: &Equation, point: &[i64]) -> i128 {
    equation.iter().zip(point).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum()
}

fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a.abs()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn points_of_a_plane_leave_just_its_equation() {
        for seed in 0..100 {
            let mut dice = ChaCha8Rng::seed_from_u64(seed);
            let mut plane: Equation = (0..5).map(|_| dice.random_range(-4..5)).collect();
            let mut equations = Equations::new(6);
            for _ in 0..40 {
                let mut point: Vec<i64> = (0..5).map(|_| dice.random_range(0..4)).collect();
                point[0] = 1;
                point.push(plane.iter().zip(&point).map(|(a, b)| a * b).sum());
                equations.include(&point);
                assert!(!equations.include(&point));
            }
            plane.push(-1);
            let opposite: Equation = plane.iter().map(|it| -it).collect();
            assert!(equations.0 == [plane] || equations.0 == [opposite], "seed {seed}");
        }
    }
}
