//! One-dimensional transforms of contiguous lines, scaled as FFTW's are.

use std::sync::Arc;

use bytemuck::cast_slice_mut;
use realfft::RealFftPlanner;
use rustdct::DctPlanner;
use rustfft::num_complex::Complex64;
use rustfft::{FftDirection, FftPlanner};

/// What happens along an axis. The real-to-real kinds have FFTW's numbers.
#[repr(u64)]
#[derive(Clone, Copy, PartialEq, Eq)]
#[expect(dead_code, reason = "Chapel code makes the values")]
pub enum Kind {
    ToHalfComplex,
    FromHalfComplex,
    Hartley,
    Cosine1,
    Cosine3,
    Cosine2,
    Cosine4,
    Sine1,
    Sine3,
    Sine2,
    Sine4,
    Forward,
    Backward,
    RealToComplex,
    ComplexToReal,
    /// Nothing: the axis counts separate transforms.
    Repeat,
}

/// The elements on one side of a transform.
#[derive(Clone, Copy)]
pub struct Elements {
    pub count: usize,
    pub is_complex: bool,
}

impl Elements {
    /// The `f64`s in each.
    pub fn width(self) -> usize {
        if self.is_complex { 2 } else { 1 }
    }

    pub fn reals(self) -> usize {
        self.count * self.width()
    }
}

type Kernel = Box<dyn Fn(&mut [f64], &mut [f64]) + Send + Sync>;

pub struct Line {
    pub input: Elements,
    pub output: Elements,
    /// The `f64`s of scratch space that the kernel needs.
    pub scratch: usize,
    /// Replaces the input at the start of a line with the output, given the line and the scratch space.
    pub kernel: Kernel,
}

impl Line {
    /// The `f64`s in a line.
    pub fn room(&self) -> usize {
        self.input.reals().max(self.output.reals())
    }
}

/// They share tables among the axes of a plan.
pub struct Planners {
    complex: FftPlanner<f64>,
    real: RealFftPlanner<f64>,
    cosine: DctPlanner<f64>,
}

impl Planners {
    pub fn new() -> Planners {
        Planners { complex: FftPlanner::new(), real: RealFftPlanner::new(), cosine: DctPlanner::new() }
    }

    pub fn plan(&mut self, kind: Kind, size: usize) -> Line {
        let reals = Elements { count: size, is_complex: false };
        let half = Elements { count: size / 2 + 1, is_complex: true };
        let whole = Elements { count: size, is_complex: true };
        let (input, output) = match kind {
            Kind::Forward | Kind::Backward => (whole, whole),
            Kind::RealToComplex => (reals, half),
            Kind::ComplexToReal => (half, reals),
            _ => (reals, reals),
        };
        let (scratch, kernel) = self.kernel(kind, size);
        Line { input, output, scratch, kernel }
    }

    fn kernel(&mut self, kind: Kind, size: usize) -> (usize, Kernel) {
        macro_rules! doubled {
            ($plan:ident, $process:ident) => {{
                let transform = self.cosine.$plan(size);
                let needed = transform.get_scratch_len();
                let kernel = move |line: &mut [f64], scratch: &mut [f64]| {
                    // rustdct's first sine transform reads parts of its scratch space that it never writes.
                    if kind == Kind::Sine1 {
                        scratch.fill(0.0);
                    }
                    transform.$process(line, scratch);
                    line.iter_mut().for_each(|x| *x *= 2.0);
                };
                (needed, Box::new(kernel) as Kernel)
            }};
        }
        match kind {
            Kind::Forward => self.complex(size, FftDirection::Forward),
            Kind::Backward => self.complex(size, FftDirection::Inverse),
            Kind::RealToComplex => self.real_forward(size, |spectrum, line| {
                cast_slice_mut(line).copy_from_slice(spectrum);
            }),
            Kind::ToHalfComplex => {
                self.real_forward(size, |spectrum, line| unpack(spectrum, line, |z| (z.re, z.im)))
            }
            Kind::Hartley => self
                .real_forward(size, |spectrum, line| unpack(spectrum, line, |z| (z.re - z.im, z.re + z.im))),
            Kind::ComplexToReal => {
                self.real_backward(size, |line, k| Complex64::new(line[2 * k], line[2 * k + 1]))
            }
            Kind::FromHalfComplex => self.real_backward(size, |line, k| {
                Complex64::new(line[k], if k == 0 { 0.0 } else { line[line.len() - k] })
            }),
            Kind::Cosine1 => doubled!(plan_dct1, process_dct1_with_scratch),
            Kind::Cosine2 => doubled!(plan_dct2, process_dct2_with_scratch),
            Kind::Cosine3 => doubled!(plan_dct3, process_dct3_with_scratch),
            Kind::Cosine4 => doubled!(plan_dct4, process_dct4_with_scratch),
            Kind::Sine1 => doubled!(plan_dst1, process_dst1_with_scratch),
            Kind::Sine2 => doubled!(plan_dst2, process_dst2_with_scratch),
            Kind::Sine3 => doubled!(plan_dst3, process_dst3_with_scratch),
            Kind::Sine4 => doubled!(plan_dst4, process_dst4_with_scratch),
            Kind::Repeat => unreachable!("no pass runs along such an axis"),
        }
    }

    fn complex(&mut self, size: usize, direction: FftDirection) -> (usize, Kernel) {
        let transform: Arc<_> = self.complex.plan_fft(size, direction);
        let needed = 2 * transform.get_inplace_scratch_len();
        let kernel = move |line: &mut [f64], scratch: &mut [f64]| {
            transform.process_with_scratch(cast_slice_mut(line), cast_slice_mut(scratch));
        };
        (needed, Box::new(kernel))
    }

    /// `store` puts the first half of the spectrum into the line.
    fn real_forward(&mut self, size: usize, store: fn(&[Complex64], &mut [f64])) -> (usize, Kernel) {
        let transform = self.real.plan_fft_forward(size);
        let needed = 2 * (size / 2 + 1 + transform.get_scratch_len());
        let kernel = move |line: &mut [f64], scratch: &mut [f64]| {
            let (spectrum, scratch) = cast_slice_mut(scratch).split_at_mut(size / 2 + 1);
            transform
                .process_with_scratch(&mut line[..size], spectrum, scratch)
                .expect("the sizes are the plan's");
            store(spectrum, line);
        };
        (needed, Box::new(kernel))
    }

    /// `load` finds an element of the spectrum in the line.
    fn real_backward(
        &mut self,
        size: usize,
        load: impl Fn(&[f64], usize) -> Complex64 + Send + Sync + 'static,
    ) -> (usize, Kernel) {
        let transform = self.real.plan_fft_inverse(size);
        let needed = 2 * (size / 2 + 1 + transform.get_scratch_len());
        let kernel = move |line: &mut [f64], scratch: &mut [f64]| {
            let (spectrum, scratch) = cast_slice_mut::<_, Complex64>(scratch).split_at_mut(size / 2 + 1);
            spectrum.iter_mut().enumerate().for_each(|(k, z)| *z = load(line, k));
            // These belong to no real signal, and FFTW ignores them too.
            spectrum[0].im = 0.0;
            if size.is_multiple_of(2) {
                spectrum[size / 2].im = 0.0;
            }
            transform
                .process_with_scratch(spectrum, &mut line[..size], scratch)
                .expect("the sizes are the plan's");
        };
        (needed, Box::new(kernel))
    }
}

/// Turns each element `k` of half a spectrum into the reals at `k` and at `size - k`.
fn unpack(spectrum: &[Complex64], line: &mut [f64], parts: impl Fn(Complex64) -> (f64, f64)) {
    for (k, &z) in spectrum.iter().enumerate() {
        let (front, back) = parts(z);
        if k > 0 {
            line[line.len() - k] = back;
        }
        line[k] = front;
    }
}
