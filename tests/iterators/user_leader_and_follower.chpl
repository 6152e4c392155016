iter squares(n: int) { for i in 1..n do yield i * i; }
iter squares(param tag: iterKind, n: int) where tag == iterKind.leader {
  coforall half in 0..1 do yield (half * n / 2..<(half + 1) * n / 2,);
}
iter squares(param tag: iterKind, n: int, followThis) where tag == iterKind.follower {
  for position in followThis(0) do yield (position + 1) ** 2;
}

var A: [1..6] int, total = 0;
forall (square, a) in zip(squares(6), A) with (+ reduce total) {
  a = square;
  total += square;
}
writeln(A, " ", total, " ", max reduce (A - squares(6)));
