// A declaration may leave out and reorder fields, as the layout is C's.
use CTypes;
require "shapes.h", "shapes.c";

extern record point { var x: c_int; var y: real; }
extern record pair { var a, b: real(32); }
extern union pun { var bits: uint(32); var value: real(32); }
extern record track {
  var samples: c_ptr(real);
  extern "type" var kind: c_int;
  var ends: c_array(pair, 2);
}
extern "struct wire" record wire { var length: int(32); }
extern type secret;

extern proc make_point(x: c_int, y: real): point;
extern proc hidden_sum(in p: point): c_int;
extern proc swap(p: pair): pair;
extern proc seal(n: c_long): secret;
extern proc unseal(const ref s: secret): c_long;
extern proc wire_length(w: wire): c_int;
extern proc track_sum(const ref t: track): real;

const made = make_point(4, 0.25);
var assigned: point, points: [1..3] point;
writeln(made, " ", hidden_sum(assigned), " ", hidden_sum(new point(1, 2)));
assigned = made;
points[2] = assigned;
writeln(hidden_sum(points[2]), " ", points[2].x, " ", points[3].x, " ", c_sizeof(point), " ", c_offsetof(point, "x"));
writeln(swap(new pair(1, 2)));

proc bitsOfPowers(ref scratch: pun) {
  var exponents = 0: uint(32);
  for i in 0..3 {
    scratch.value = (1 << i): real(32);
    exponents += scratch.bits >> 23;
  }
  return exponents;
}
var scratch: pun;
writeln(bitsOfPowers(scratch), " ", c_sizeof(pun));

var t: track;
t.ends[1].b = 0.5;
t.kind = 2;
t.samples[2] = 10;
writeln(track_sum(t));

writeln(wire_length(new wire(77)), " ", c_sizeof(wire));

record Holder { var before: bool; var kept: secret; }
const holders = [new Holder(true, seal(5)), new Holder(false, seal(6))];
writeln(unseal(holders[1].kept), " ", c_sizeof(secret));
