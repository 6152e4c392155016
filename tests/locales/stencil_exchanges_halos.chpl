// Reads see a neighbour's elements as of the last exchange, and sweeps give what plain arrays do.
use StencilDist;

const n = 11;

proc wrapped(i: int) do return mod(i - 1, n) + 1;

proc sweeps(periodic: bool, width: int) {
  const Space = {1..n, 1..n}, D = stencilDist.createDomain(Space, fluff=(width, width), periodic=periodic);
  const Inner = if periodic then D else D.expand(-width);
  var A, B: [D] int, P, Q: [Space] int;
  forall (i, j) in D do A[i, j] = (7 * i + j * j) % 13;
  P = A;
  for 1..5 {
    A.updateFluff();
    forall (i, j) in Inner do B[i, j] = (A[i-width, j] + A[i+1, j+width] + 2 * A[i, j-width] + A[i+width, j-1]) % 101;
    for (i, j) in Inner do
      Q[i, j] = (P[wrapped(i-width), j] + P[wrapped(i+1), wrapped(j+width)] + 2 * P[i, wrapped(j-width)] +
                 P[wrapped(i+width), wrapped(j-1)]) % 101;
    A <=> B;
    P <=> Q;
  }
  writeln("periodic ", periodic, ", width ", width, ": ", A.equals(P));
}

for periodic in [false, true] do
  for width in 1..3 do sweeps(periodic, width);

// Locale 0 has 1..2, so it holds a copy of element 3.
var Line = stencilDist.createArray(1..8, int, fluff=1, periodic=true);
Line = 1..8;
Line.updateFluff();
Line[3] = 30;
writeln(Line, "; the copy is ", Line[3], ", and the element ", Line.noFluffView()[3]);
Line.updateFluff();
writeln(Line[0], " ", Line[3]);
for (element, side) in Line.boundaries() do writeln(side, " ", element);
forall (element, side) in Line.boundaries() do element = 100 * side(0);
writeln(Line[0], " ", Line[9]);

var Words = stencilDist.createArray(1..4, string, ["a", "b", "c", "d"], fluff=2, periodic=true);
writeln([i in Words.domain] Words[i-2] + Words[i+1]);
