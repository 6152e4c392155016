//! Summaries of samples that one disturbed run does not move.

use serde::Serialize;

/// Scales a median absolute deviation to the standard deviation of a normal distribution.
const DEVIATIONS_PER_MEDIAN_DEVIATION: f64 = 1.4826;
/// The standard error of a median, over that of a mean.
const MEDIAN_ERROR_FACTOR: f64 = 1.2533;
/// A difference counts once it exceeds this many standard errors.
const CERTAINTY: f64 = 3.0;

#[derive(Clone, Copy, Serialize)]
pub struct Summary {
    pub median: f64,
    /// An estimate of the standard deviation.
    pub spread: f64,
    min: f64,
    max: f64,
    runs: usize,
}

fn median(values: &mut [f64]) -> f64 {
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}

impl Summary {
    /// There must be at least one sample.
    pub fn of(samples: impl IntoIterator<Item = f64>) -> Summary {
        let mut samples: Vec<_> = samples.into_iter().collect();
        let centre = median(&mut samples);
        let mut deviations: Vec<_> = samples.iter().map(|sample| (sample - centre).abs()).collect();
        Summary {
            median: centre,
            spread: median(&mut deviations) * DEVIATIONS_PER_MEDIAN_DEVIATION,
            min: samples[0],
            max: samples[samples.len() - 1],
            runs: samples.len(),
        }
    }

    /// Whether this lies above `earlier` by more than the noise of both, than `share` of it, and than `floor`.
    pub fn exceeds(&self, earlier: &Summary, share: f64, floor: f64) -> bool {
        let error = |summary: &Summary| MEDIAN_ERROR_FACTOR * summary.spread / (summary.runs as f64).sqrt();
        let noise = CERTAINTY * error(self).hypot(error(earlier));
        self.median - earlier.median > noise.max(share * earlier.median).max(floor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_moves_neither_centre_nor_spread() {
        let summary = Summary::of([11.0, 900.0, 10.0, 9.0, 10.0]);
        assert_eq!((summary.median, summary.spread, summary.min, summary.max), (10.0, 1.4826, 9.0, 900.0));
        assert_eq!(Summary::of([1.0, 2.0]).median, 1.5);
    }

    #[test]
    fn a_slowdown_must_pass_the_noise_the_share_and_the_floor() {
        let (earlier, steady) = (Summary::of([99.0, 100.0, 101.0]), Summary::of([119.0, 120.0, 121.0]));
        assert!(steady.exceeds(&earlier, 0.1, 1.0));
        assert!(!steady.exceeds(&earlier, 0.25, 1.0));
        assert!(!steady.exceeds(&earlier, 0.1, 30.0));
        assert!(!Summary::of([100.0, 120.0, 140.0]).exceeds(&earlier, 0.1, 1.0));
        assert!(!earlier.exceeds(&steady, 0.0, 0.0));
    }
}
