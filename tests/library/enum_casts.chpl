// Enums convert to and from their values and names, and refuse others.
enum coin { penny = 1, nickel = 5, dime = 10 }

for c in coin do write(c, "=", c: int, " ");
writeln(coin.size, " ", coin.last);

var value = 5, name = "dime";
writeln(value: coin, " ", name: coin);
name = "groat";
try {
  writeln(name: coin);
} catch error {
  writeln(error.message());
}
