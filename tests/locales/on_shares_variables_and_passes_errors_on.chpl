class Oops: Error {}

proc failOn(target: locale) throws {
  on target do throw new Oops();
}

var total = 0;
var text = "from";
for target in Locales do on target {
  total += here.id;
  text += " " + here.id: string;
}
writeln(total, ": ", text);

try {
  failOn(Locales[1]);
} catch e: Oops {
  writeln("caught on ", here.id);
}

iter visit() {
  for target in Locales do on target do yield here.id;
}
for (id, position) in zip(visit(), 0..) {
  if position == 2 then break;
  write(id, " ");
}
writeln("back on ", here.id);

record noisy {
  var made = here.id;
  proc deinit() do writeln("made on ", made, ", ended on ", here.id);
}
{
  on Locales[2] var kept: noisy;
  on Locales[1] var values = [1, 2, 3];
  values[0] = 7;
  writeln(values, " ", kept.made);
}
