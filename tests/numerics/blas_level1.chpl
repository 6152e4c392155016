// Every routine of level 1 and element type, against plain loops.
use BlasModels;

config const rounds = 30;

proc isNear(x, y, type T) do return abs(x - y) <= toleranceOf(T) * (1 + abs(y));

proc testVectors(type T, n: int) throws {
  const incX = (1, 1, 2, -1, -3)(pick(0..4)), incY = (1, 1, 2, -1, -3)(pick(0..4)), alpha = factor(T);
  var x = vectorFor(T, n, incX), y = vectorFor(T, n, incY);
  ref X = x.store[x.window], Y = y.store[y.window];
  const xBefore = x.values(), yBefore = y.values();
  var u = column(x, incX), v = column(y, incY);
  proc expectBoth(what: string) {
    expectVector(x, xBefore, incX, u, what);
    expectVector(y, yBefore, incY, v, what);
  }

  const plain = product(flipped(u), v)[0, 0];
  if isComplexType(T) {
    expect(isNear(dotu(X, Y, incY, incX), plain, T), "dotu");
    expect(isNear(dotc(X, Y, incY, incX), product(flipped(u, true), v)[0, 0], T), "dotc");
  } else {
    expect(isNear(dot(X, Y, incY, incX), plain, T), "dot");
  }
  if T == real(32) then
    expect(isNear(dsdot(X, Y, incY, incX), plain, real) && sdsdot(X, Y, incY, incX) == plain: T, "dsdot");
  const sizes = abs(u.re) + abs(u.im);
  expect(isNear(nrm2(X, incX), sqrt(+ reduce (abs(u) ** 2)), T), "nrm2");
  expect(isNear(asum(X, incX), + reduce sizes, T), "asum");
  if n > 0 {
    const largest = X[amax(X, incX)]: complex;
    expect(isNear(abs(largest.re) + abs(largest.im), max reduce sizes, T), "amax");
  }

  axpy(X, Y, alpha, incY, incX);
  v += alpha * u;
  expectBoth("axpy");
  swap(X, Y, incY, incX);
  u <=> v;
  expectBoth("swap");
  scal(X, alpha, incX);
  u *= alpha;
  expectBoth("scal");
  const c = sample(real): T, s = sample(T);
  rot(X, Y, c, s, incY, incX);
  for (a, b) in zip(u, v) do (a, b) = (c * a + s * b, c * b - conj(s) * a);
  expectBoth("rot");
  if !isComplexType(T) then
    for flag in -2..1 {
      const P = [flag: T, sample(T), sample(T), sample(T), sample(T)], h = matrixIn(P);
      rotm(X, Y, P, incY, incX);
      for (a, b) in zip(u, v) do (a, b) = (h(0) * a + h(2) * b, h(1) * a + h(3) * b);
      expectBoth("rotm");
    }
  copy(X, Y, incY, incX);
  v = u;
  expectBoth("copy");
}

proc matrixIn(P): 4*real {
  select P[0]: int {
    when -2 do return (1.0, 0.0, 0.0, 1.0);
    when 0 do return (1.0, P[2], P[3], 1.0);
    when 1 do return (P[1], -1.0, 1.0, P[4]);
    otherwise do return (P[1], P[2], P[3], P[4]);
  }
}

proc testRotations(type T) throws {
  const first = factor(T), second = factor(T);
  var a = first, b = second, c, s: T;
  rotg(a, b, c, s);
  expect(isNear(c * first + s * second, a, T) && isNear(c * second - conj(s) * first, 0, T) &&
         isNear(abs(c) ** 2 + abs(s) ** 2, 1, T), "rotg", first, second);
  if !isComplexType(T) {
    expect(b == (if abs(first) > abs(second) || second == 0 then s else if c != 0 then 1 / c else 1), "z of rotg");
    // The weights range widely enough to need rescaling.
    const w1 = (10.0 ** pick(-9..9)): T, w2 = (10.0 ** pick(-9..9)): T;
    var d1 = w1, d2 = w2, b1 = first, P: [0..4] T;
    rotmg(d1, d2, b1, second, P);
    const h = matrixIn(P), energy = w1 * first ** 2 + w2 * second ** 2;
    expect(isNear(h(0) * first + h(2) * second, b1, T) && isNear(h(1) * first, -h(3) * second, T) &&
           abs(d1 * b1 ** 2 - energy) <= toleranceOf(T) * energy, "rotmg", w1, w2, first, second);
  }
}

proc test(type T) throws {
  for 1..rounds {
    testVectors(T, pick(0..40));
    for 1..4 do testRotations(T);
  }
  report(T: string);
}

test(real(32));
test(real(64));
test(complex(64));
test(complex(128));

// These are long enough for tasks to share.
var ones: [1..300_000] real = 1, twos: [5..#300_000] real = 2;
axpy(ones, twos, 3.0);
writeln((dot(ones, twos), asum(twos), nrm2(twos[5..#250_000])));

writeln((nrm2([3e200, 4e200]), nrm2([3e-200, 4e-200]), nrm2([inf, 1.0]), nrm2([nan, 1.0])));
writeln(amax([1.0, -4.0, 4.0]));
