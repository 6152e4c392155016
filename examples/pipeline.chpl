// Two tasks pass values through a sync variable, which blocks each until the other is ready.

config const items = 5;

var slot: sync int;

cobegin {
  for i in 1..items do slot.writeEF(i * i);
  for 1..items do writeln("received ", slot.readFE());
}
