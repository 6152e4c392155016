// Operators apply to each element, and a scalar spreads over a homogeneous tuple.
const a = (7, -2, 12), b = (2, 5, 4);
writeln(a + b, " ", a - b, " ", a * b, " ", a / b, " ", a % b);
writeln(a * 2, " ", 10 - a, " ", -a, " ", b << 1, " ", b ** 2);
writeln((1, 0.5) + (2, 0.25), " ", 2 * (1.5, 4.0), " ", !(true, false));

var total = (0.0, 0.0);
for step in 1..4 do total += (1.0, 0.5);
writeln(total);
