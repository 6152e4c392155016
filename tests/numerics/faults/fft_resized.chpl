use FFTW;
var space = {1..4, 1..4};
var signal: [space] complex;
const plan = plan_dft(signal, FFTW_FORWARD, FFTW_ESTIMATE);
space = {1..4, 1..9};
execute(plan);
