use FFTW;
var signal: [1..4] complex;
const plan = plan_dft(signal, FFTW_FORWARD, FFTW_ESTIMATE);
destroy_plan(plan);
execute(plan);
