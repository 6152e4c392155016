use FFTW;
var signal: [1..4, 1..6] real, spectrum: [1..5, 1..6] complex;
plan_dft_r2c(signal, spectrum, FFTW_ESTIMATE);
