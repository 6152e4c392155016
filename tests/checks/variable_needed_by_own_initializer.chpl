proc next(): int do return count + 1;
var count: int = next(); // refused
