// Once an array has had many views at a time, tasks list theirs apart. Those must still follow its elements.
var D = {1..4, 1..3};
var A: [D] int;
ref early = A[1, ..];
forall step in 1..4000 with (ref A) {
  ref row = A[step % 4 + 1, ..];
  assert(row.size == 3);
}

var resized: sync bool, ready: atomic int;
cobegin with (ref D) {
  coforall i in 2..4 with (ref A) {
    ref late = A[i, 1..2];
    ready.add(1);
    resized.readFF();
    late = i;
  }
  {
    ready.waitFor(3);
    D = {0..4, 0..3};
    resized.writeEF(true);
  }
}
early = 1;
writeln(A);
