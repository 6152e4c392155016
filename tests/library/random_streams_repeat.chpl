// A position in a seeded stream has one value, however it is reached.
use Random;

var grid: [1..40, 1..30] real;
fillRandom(grid, seed=5);
var stream = new randomStream(real, 5);
var same = true;
for value in grid do same &&= value == stream.next();
stream.skipTo(30);
writeln(same, " ", stream.next() == grid[2, 1]);

var dice = new randomStream(int, 8);
var seen: [1..6] bool;
for 1..200 do seen[dice.next(1, 6)] = true;
writeln(&& reduce seen);

var cards: [1..52] int = 1..52;
dice.shuffle(cards);
writeln(+ reduce cards, " ", + reduce dice.sample(1..10, 10));
