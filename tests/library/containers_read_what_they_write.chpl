// Lists, sets and maps read back what they write.
use IO, List, Map, Set;

proc roundTrip(const value) throws {
  const store = openMemFile();
  store.writer(locking=false).write(value);
  var restored: value.type;
  store.reader(locking=false).read(restored);
  writeln(restored, " ", restored == value, " ", store.reader(locking=false).read(value.type) == value);
}

var table: map(int, list(real));
table[7].pushBack([0.5, 1.5]);
roundTrip(new list(1..4));
roundTrip(new list(int));
roundTrip(new set(int, [9]));
roundTrip(table);
