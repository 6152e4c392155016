var Keys: domain(int);
var square: [Keys] int;
for i in 1..100 {
  Keys += i;
  square[i] = i * i;
}
for i in 4..100 do Keys -= i;
Keys += 50;
for key in Keys.sorted() do writeln(key, " ", square[key]);

const a = {1, 2, 3}, b = {3, 4};
writeln((a | b).size, " ", a & b, " ", (a - b).size, " ", (a ^ b) == {1, 2, 4});

const legs = ["bird" => 2, "cat" => 4];
writeln(legs["cat"], " ", + reduce legs);
