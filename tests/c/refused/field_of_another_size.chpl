require "../shapes.h";
extern record point {
  var x: int;
}
var p: point;
