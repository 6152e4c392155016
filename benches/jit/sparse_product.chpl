// Repeated products of a sparse matrix, in compressed rows, with a vector.
config const n = 200_000, rounds = 50;

record matrix {
  var rowStart: [0..n] int;
  var entries: domain(1);
  var column: [entries] int;
  var weight: [entries] real;
}

// Each row averages between 1 and 16 scattered entries, so the products stay bounded.
proc build() {
  var m: matrix;
  for row in 0..<n do m.rowStart[row + 1] = m.rowStart[row] + 1 + row * 7 % 16;
  m.entries = {0..<m.rowStart[n]};
  for row in 0..<n {
    const span = m.rowStart[row]..<m.rowStart[row + 1];
    for k in span {
      m.column[k] = (row + k * 31 % 2003) % n;
      m.weight[k] = 1.0 / span.size;
    }
  }
  return m;
}

proc multiply(m: matrix, x: [] real, ref y: [] real) {
  forall row in 0..<n with (ref y) {
    var sum = 0.0;
    for k in m.rowStart[row]..<m.rowStart[row + 1] do sum += m.weight[k] * x[m.column[k]];
    y[row] = sum;
  }
}

const m = build();
var x = [i in 0..<n] (i / 1000): real;
var y: [0..<n] real;
for 1..rounds / 2 {
  multiply(m, x, y);
  multiply(m, y, x);
}
writef("%.3dr %.3dr\n", x[0], (+ reduce x) / n);
