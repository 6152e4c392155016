// Atomic updates lose nothing, and narrow integers wrap as their type does.
var count: atomic int, sum: atomic real, highest: atomic int;
coforall task in 1..8 {
  for 1..500 {
    count.add(1);
    sum.add(0.5);
  }
  highest.max(task);
}
writeln(count.read(), " ", sum.read(), " ", highest.read());

var small: atomic uint(8) = 250;
small.add(10);
writeln(small.read(), " ", small.compareAndSwap(4, 9), " ", small.read());

var expected = 1;
writeln(count.compareExchange(expected, 0), " ", expected);

var flag: atomic bool;
writeln(flag.testAndSet(), " ", flag.testAndSet());
