// FFTW's C interface agrees with the plans for arrays.
use CTypes, FFTW, FFTW.C_FFTW, Samples;

param m = 4, n = 6, half = n / 2 + 1;
var signal = sampleMatrix(complex, m, n), samples = sampleMatrix(real, m, n);
var got, wanted: [1..m, 1..n] complex, realGot, realWanted: [1..m, 1..n] real;
var halfGot, halfWanted: [1..m, 1..half] complex;

execute(plan_dft(signal, wanted, FFTW_BACKWARD, FFTW_ESTIMATE));
const whole = fftw_plan_dft_2d(m, n, c_ptrTo(signal), c_ptrTo(got), FFTW_BACKWARD, FFTW_ESTIMATE);
fftw_execute(whole);
expect(areClose(got, wanted, 1e-12), "basic");
got = signal;
fftw_execute_dft(whole, c_ptrTo(got), c_ptrTo(got));
expect(areClose(got, wanted, 1e-12), "other data");
fftw_destroy_plan(whole);

var length: c_int = m;
for j in 1..n do execute(plan_dft(signal[.., j], wanted[.., j], FFTW_FORWARD, FFTW_ESTIMATE));
execute(fftw_plan_many_dft(1, c_ptrTo(length), n, c_ptrTo(signal), nil, n, 1, c_ptrTo(got), nil, n, 1, FFTW_FORWARD, 0));
expect(areClose(got, wanted, 1e-12), "columns");

var dims = [new fftw_iodim(m, n, 1), new fftw_iodim(n, 1, m)], transposed: [1..n, 1..m] complex;
execute(fftw_plan_guru_dft(0, nil, 2, c_ptrTo(dims), c_ptrTo(signal), c_ptrTo(transposed), FFTW_FORWARD, 0));
expect(areClose(transposed, flipped(signal), 0), "rank 0");

execute(plan_dft_r2c(samples, halfWanted, FFTW_ESTIMATE));
execute(fftw_plan_dft_r2c_2d(m, n, c_ptrTo(samples), c_ptrTo(halfGot), FFTW_ESTIMATE));
expect(areClose(halfGot, halfWanted, 1e-12), "r2c");
const padded = c_ptrTo(halfGot): c_ptr(real);
execute(fftw_plan_dft_c2r_2d(m, n, c_ptrTo(halfGot), padded, FFTW_ESTIMATE));
for (i, j) in realGot.domain do realGot[i, j] = padded[2 * half * (i - 1) + j - 1];
expect(areClose(realGot, samples * m * n, 1e-12), "c2r in place");

execute(plan_r2r(samples, realWanted, (FFTW_RODFT10, FFTW_R2HC), FFTW_ESTIMATE));
execute(fftw_plan_r2r_2d(m, n, c_ptrTo(samples), c_ptrTo(realGot), FFTW_RODFT10, FFTW_R2HC, FFTW_ESTIMATE));
expect(areClose(realGot, realWanted, 1e-12), "r2r");
report("pointers");

execute(fftw_plan_guru_dft(2, c_ptrTo(dims), 0, nil, c_ptrTo(signal), c_ptrTo(signal), FFTW_FORWARD, 0));
