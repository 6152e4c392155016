require "../shapes.h";
extern record pair {
  var c: real(32);
}
var p: pair;
