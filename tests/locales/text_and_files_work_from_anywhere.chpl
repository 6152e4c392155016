use IO, BigInteger, Regex, List, Map;

var greeting = "héllo";
var letter: string;
var names: list(string);
var ages: map(string, int);
on Locales[1] {
  greeting += ", " + greeting.toUpper();
  letter = greeting[0];
  names.pushBack("one");
  ages["one"] = 1;
  on Locales[2] {
    greeting += greeting.size: string;
    names.pushBack(names[0] + letter);
    ages["two"] = ages["one"] + 1;
  }
}
writeln(greeting, " ", letter, " ", names, " ", ages["two"]);

var scratch = openMemFile();
var writer = scratch.writer(locking=true);
for target in Locales do on target do writer.writef("%i %s\n", here.id, greeting[1..2]);
writer.close();
on Locales[2] {
  var reader = scratch.reader(locking=false);
  var id: int, word: string;
  while reader.read(id, word) do stdout.write(id, word, ";");
  stderr.writeln("done");
}

record traveller: writeSerializable {
  proc serialize(writer, ref serializer) throws {
    on Locales[1] do writer.write("written on ", here.id);
  }
}
writeln(new traveller());
stdout.writeln(new traveller());

var power = new bigint(2);
const digits = new regex("[0-9]+");
on Locales[1] {
  var mine = power ** 80;
  on Locales[2] do power = mine + power;
  writeln(greeting[digits.search(greeting)]);
}
writeln(power);
