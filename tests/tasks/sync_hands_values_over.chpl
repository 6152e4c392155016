// A sync variable passes each value to the reader once, in order.
var slot: sync int;
var total = 0;
cobegin with (ref total) {
  for i in 1..100 do slot.writeEF(i);
  for i in 1..100 do total += i * slot.readFE();
}
writeln(total, " ", slot.isFull);

slot.writeXF(7);
writeln(slot.readFF(), " ", slot.isFull);
slot.reset();
writeln(slot.readXX(), " ", slot.isFull);
