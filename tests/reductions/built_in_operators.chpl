const A = [3, 1, 4, 1, 5];
writeln(+ reduce A, " ", * reduce A, " ", min reduce A, " ", max reduce A);
writeln(& reduce A, " ", | reduce A, " ", ^ reduce A);
writeln(&& reduce (A > 0), " ", || reduce (A > 5), " ", + reduce (A == 1));
writeln(minmax reduce A, " ", minloc reduce zip(A, A.domain), " ", maxloc reduce zip(A, A.domain));
writeln(+ scan A);

// Long enough to be shared among tasks.
const n = 200000;
const sums = + scan (1..n);
writeln(+ reduce (1..n), " ", sums[n], " ", && reduce [i in 1..n] sums[i] == i * (i + 1) / 2);

var histogram: [0..2] int = 1;
forall i in 1..30 with (+ reduce histogram) do histogram[i % 3] += 1;
writeln(histogram);
