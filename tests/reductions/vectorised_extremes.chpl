// With --fast, each way of keeping an extreme runs in vectors. The outlier takes every place in turn.
proc byReduce(A) do return max reduce A;
proc byMinReduce(A) do return -(min reduce (-A));

proc byMax(A) {
  var best = A[0];
  for x in A do best = max(best, x);
  return best;
}

proc byTest(A) {
  var best = A[0];
  for x in A do if x > best then best = x;
  return best;
}

// These two are no extremes: one forgets a NaN and all before it, and the other also keeps the place.
proc byFailedTest(A) {
  var best = A[0];
  for x in A do best = if best > x then best else x;
  return best;
}

proc placeOfBest(A) {
  var best = A[0], place = 0;
  for i in A.domain do if A[i] > best then (best, place) = (A[i], i);
  return place;
}

proc check(type T) {
  var faults = 0;
  for place in 1..<69 {
    var A = [i in 0..<70] (-1 - i % 5): T;
    A[place] = 9;
    for best in (byReduce(A), byMinReduce(A), byMax(A), byTest(A), byFailedTest(A)) do faults += best != 9;
    faults += placeOfBest(A) != place;
    A[0] = 9;
    A[place] = nan: T;
    for best in (byReduce(A), byMinReduce(A), byMax(A)) do faults += !isNan(best);
    faults += byTest(A) != 9;
    faults += byFailedTest(A) != max reduce A[place + 1..];
  }
  writeln(T: string, ": ", faults, " faults");
}

check(real(64));
check(real(32));
