record outer { var inside: inner; }
record inner {
  var back: outer;
}
var o: outer;
