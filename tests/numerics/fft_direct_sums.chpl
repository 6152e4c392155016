// Every kind of transform, in one to four dimensions, against the direct sum.
use FFTW, Math, Samples;

config const rounds = 3;

// The weight of input `j` in output `k`. Kinds below 0 are the complex ones.
param forward = -1, backward = -2;

proc weight(kind: int, n: int, k: int, j: int): complex {
  const angle = 2 * pi * (j * k % n) / n;
  proc cosine(a, b, period) do return 2 * cos(pi * a * b / period);
  proc sine(a, b, period) do return 2 * sin(pi * a * b / period);
  select kind {
    when forward do return (cos(angle), -sin(angle)): complex;
    when backward do return (cos(angle), sin(angle)): complex;
    when FFTW_R2HC do return if 2 * k <= n then cos(angle) else sin(angle);
    when FFTW_HC2R do return if j == 0 || 2 * j == n then cos(angle) else if 2 * j < n then 2 * cos(angle) else 2 * sin(angle);
    when FFTW_DHT do return cos(angle) + sin(angle);
    when FFTW_REDFT00 do return cosine(j, k, n - 1) / (if j == 0 || j == n - 1 then 2 else 1);
    when FFTW_REDFT10 do return cosine(j + 0.5, k, n);
    when FFTW_REDFT01 do return cosine(j, k + 0.5, n) / (if j == 0 then 2 else 1);
    when FFTW_REDFT11 do return cosine(j + 0.5, k + 0.5, n);
    when FFTW_RODFT00 do return sine(j + 1, k + 1, n + 1);
    when FFTW_RODFT10 do return sine(j + 0.5, k + 1, n);
    when FFTW_RODFT01 do return sine(j + 1, k + 0.5, n) / (if j == n - 1 then 2 else 1);
    otherwise do return sine(j + 0.5, k + 0.5, n);
  }
}

proc directSum(in values: [] complex, kinds) {
  for d in 0..<values.rank {
    const before = values, n = values.dim(d).size;
    const weights = [(k, j) in {0..<n, 0..<n}] weight(kinds(d), n, k, j);
    for idx in values.domain {
      var source = if values.rank == 1 then (idx,) else idx, sum: complex;
      const k = source(d);
      for j in 0..<n {
        source(d) = j;
        sum += weights[k, j] * before[source];
      }
      values[idx] = sum;
    }
  }
  return values;
}

proc every(param rank, kind: int) {
  var kinds: rank*int;
  for entry in kinds do entry = kind;
  return kinds;
}

proc expectValues(const ref x: operand(?), const ref wanted, what...) {
  expect(x.isIntact() && areClose(x.values(), wanted, 1e-9), what, x.window);
}

proc testComplex(sizes) {
  for (sign, kind) in ((FFTW_FORWARD, forward), (FFTW_BACKWARD, backward)) {
    var x = new operand(complex, (...sizes)), y = new operand(complex, (...sizes));
    const input = x.values(), wanted = directSum(input, every(sizes.size, kind));
    execute(plan_dft(x.store[x.window], y.store[y.window], sign, FFTW_MEASURE));
    expectValues(y, wanted, "dft", sign);
    expectValues(x, input, "input of dft");
    execute(plan_dft(x.store[x.window], sign, FFTW_ESTIMATE));
    expectValues(x, wanted, "dft in place", sign);
  }
}

proc testHalved(sizes) {
  param last = sizes.size - 1;
  var halved = sizes, padded = sizes;
  halved(last) = sizes(last) / 2 + 1;
  padded(last) = 2 * halved(last);
  var x = new operand(real, (...sizes)), y = new operand(complex, (...halved));
  const input = x.values(), space = input.domain;
  const wanted = directSum(input, every(sizes.size, forward))[y.values().domain];
  execute(plan_dft_r2c(x.store[x.window], y.store[y.window], FFTW_ESTIMATE));
  expectValues(y, wanted, "r2c");
  expectValues(x, input, "input of r2c");
  for flags in (FFTW_PRESERVE_INPUT, FFTW_ESTIMATE) {
    x.store[x.window] = 0;
    execute(plan_dft_c2r(y.store[y.window], x.store[x.window], flags));
    expectValues(x, input * space.size, "c2r", flags);
  }

  var z = new operand(real, (...padded)), rows = z.values();
  rows[space] = input;
  z.assign(rows);
  execute(plan_dft_r2c(space, z.store[z.window], FFTW_ESTIMATE));
  const parts = reshape(z.values(), {0..<wanted.size, 0..1});
  expect(areClose(parts[.., 0] + 1.0i * parts[.., 1], reshape(wanted, {0..<wanted.size}), 1e-9), "r2c in place", sizes);
  execute(plan_dft_c2r(space, z.store[z.window], FFTW_ESTIMATE));
  expect(z.isIntact() && areClose(z.values()[space], input * space.size, 1e-9), "c2r in place", sizes);

  y.assign(wanted);
  execute(plan_dft_c2r(space, y.store[y.window], FFTW_ESTIMATE));
  execute(plan_dft_r2c(space, y.store[y.window], FFTW_ESTIMATE));
  expectValues(y, wanted * space.size, "both in a complex array");
}

proc testReal(sizes, in kinds) {
  for d in 0..<sizes.size do if sizes(d) == 1 && kinds(d) == FFTW_REDFT00 then kinds(d) = FFTW_DHT;
  var x = new operand(real, (...sizes)), y = new operand(real, (...sizes));
  const wanted = directSum(x.values(), kinds);
  execute(plan_r2r(x.store[x.window], y.store[y.window], kinds, FFTW_ESTIMATE));
  expectValues(y, wanted, "r2r", kinds);
  execute(plan_r2r(x.store[x.window], kinds, FFTW_ESTIMATE));
  expectValues(x, wanted, "r2r in place", kinds);
}

proc test(sizes) {
  testComplex(sizes);
  testHalved(sizes);
  var kinds = sizes;
  for kind in kinds do kind = pick(0..10);
  testReal(sizes, kinds);
}

for n in [1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 16, 17, 27, 32, 37, 60, 64, 83] {
  testComplex((n,));
  testHalved((n,));
  for kind in 0..10 do testReal((n,), (kind,));
}
report("rank 1");

for kind in 0..10 do testReal((pick(26..40), 3), (kind, kind));
for 1..rounds {
  test((pick(1..4), pick(1..4)));
  test((pick(1..40), pick(1..80)));
}
report("rank 2");

for 1..rounds {
  test((pick(1..6), pick(1..6), pick(1..6)));
  test((pick(16..20), pick(1..6), pick(1..9)));
}
// This is large enough for tasks to share.
test((24, 20, 36));
report("rank 3");

for 1..rounds do test((pick(14..17), pick(1..3), pick(1..4), pick(1..5)));
report("rank 4");
