proc divide(a: int, b: int, out quotient, out remainder: int, inout calls: int) {
  quotient = a / b;
  remainder = a % b;
  calls += 1;
}
var quotient, remainder, calls: int;
divide(17, 5, quotient, remainder, calls);
(quotient, remainder) = (remainder, quotient);
writeln((quotient, remainder, calls));

label outer for i in 1..3 do
  for param j in 1..3 {
    if j > i then continue outer;
    if i == 3 then break outer;
    write(i, j, " ");
  }
writeln();
