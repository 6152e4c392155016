// The same random changes are made to a sparse matrix in each layout.
use CompressedSparseLayout, Random;

const D = {-3..8, 2..11};
var Plain: sparse subdomain(D);
var Rows: sparse subdomain(D) dmapped new csrLayout();
var Columns: sparse subdomain(D) dmapped new cscLayout();
var P: [Plain] int, R: [Rows] int, C: [Columns] int;

proc change(ref S, ref A, step: int, idx) {
  if step % 97 == 0 then S.clear();
  else if step % 10 == 0 then S += [idx, (idx(0), 2), (8, idx(1))];
  else if S.contains(idx) then S -= idx;
  else S += idx;
  if S.contains(idx) then A[idx] = step;
}

var stream = new randomStream(int, seed=3);
var differences = 0;
for step in 1..400 {
  const idx = (stream.next(-3, 8), stream.next(2, 11));
  change(Plain, P, step, idx);
  change(Rows, R, step, idx);
  change(Columns, C, step, idx);
  for each in D do differences += (P[each] != R[each]) + (P[each] != C[each]);
  for i in Rows.rows() do
    for (j, (column, value)) in zip(Plain.dimIter(1, i), R.colsAndVals(i)) do
      differences += (j != column) + (value != P[i, j]);
  for j in C.cols() do
    for (i, (row, value)) in zip(Plain.dimIter(0, j), C.rowsAndVals(j)) do
      differences += (i != row) + (value != P[i, j]);
}
writeln(differences, " ", Plain.size > 0);

Columns = [(1, 3), (2, 2), (0, 3)];
for idx in Columns do write(idx, " ");
writeln();
writeln(Columns.distribution.type == cscLayout(true), " ", isDmapValue(D.distribution), " ", D dmapped defaultDist);
