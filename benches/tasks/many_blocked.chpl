// The memory that a blocked task holds: all wait at one gate until the last has arrived.
config const tasks = 100_000;

var gate: sync bool;
var arrived, passed: atomic int;
coforall 1..tasks {
  if arrived.fetchAdd(1) == tasks - 1 then gate.writeEF(true);
  if gate.readFF() then passed.add(1);
}
writeln(passed.read());
