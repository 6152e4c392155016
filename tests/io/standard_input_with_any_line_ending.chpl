use IO;

writeln(read(int), " ", read(string));
readln();
var from, to: int;
while readf("%i-%i\n", from, to) do writeln(to - from);
for line in stdin.lines(stripNewline=true) do writeln("[", line, "]");
