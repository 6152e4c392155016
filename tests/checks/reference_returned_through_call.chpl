proc same(ref x: int) ref do return x;

proc make() ref {
  var count = 1;
  return same(count); // refused
}
writeln(make());
