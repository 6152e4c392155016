require "../shapes.h";
extern record point {
  var y: int;
}
var p: point;
