const Square = {1..3, 1..3};
var Diagonal: sparse subdomain(Square) = [i in 1..3] (i, i);
var M: [Square] int;
M[Diagonal] = 7;
ref trace = M[Diagonal];
trace[2, 2] = 1;
writeln(M);
writeln(+ reduce trace, " ", trace.size);

var stock = ["nuts" => 4, "bolts" => 5, "pins" => 6];
const Wanted = {"nuts", "pins"};
var copy = stock[Wanted];
stock[Wanted] += 10;
for name in stock.domain.sorted() do writeln(name, " ", stock[name]);
writeln(copy["pins"], " ", copy.size);
writeln(stock[{"nuts", "screws"}]);
