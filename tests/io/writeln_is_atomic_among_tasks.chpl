use IO;

const store = openMemFile();
const output = store.writer(locking=true);
coforall task in 1..4 do
  for 1..500 do output.writeln(task, " ", (task, task), " ", task);
output.close();

const input = store.reader();
var first, last, whole: int, pair: 2 * int;
while input.readln(first, pair, last) do
  if pair == (first, first) && last == first then whole += 1;
writeln(whole);
