use CTypes, OS.POSIX;

var x = 1;
const p = c_ptrTo(x);
for i in 1..3 {
  p.deref() += x;
  p[0] += 1;
}
writeln(x, " ", p.type: string, " ", c_ptrToConst(x).type: string, " ", c_fn_ptr: string);

var A = [10, 20, 30, 40];
var q = c_ptrTo(A);
q += 3;
writeln(q.deref(), " ", (q - 2)[0], " ", q - c_ptrTo(A), " ", c_ptrTo(A[1..])[0]);
var none_: [1..0] int;
writeln(c_ptrTo(none_), " ", c_ptrTo(none_) == nil, " ", !q);

proc first(p: c_ptrConst(?t)): t do return p[0];
proc isSet(p: c_ptr(void)) do return p != nil;
writeln(first(q), " ", isSet(q), " ", isSet(nil));

// The same memory as another type.
proc lowByteAfterEachStore() {
  var word = 0, sum = 0;
  const byte = c_ptrTo(word): c_ptr(void): c_ptr(uint(8));
  for i in 1..300 {
    word = i;
    sum += byte[0];
  }
  return sum;
}
writeln(lowByteAfterEachStore());

const block = allocate(real, 4, clear=true, alignment=64);
writeln(block[3], " ", block: c_uintptr % 64);
block[0] = 1.5;
const grown = reallocate(block, 1000);
memcpy(grown + 999, grown, c_sizeof(real));
writeln(grown[999]);
deallocate(grown);

class Box { var n: int; }
const box = new Box(7);
writeln(c_ptrTo(box): borrowed Box?, " ", c_ptrTo(box) == box.borrow(): c_ptr(void));

record Mixed { var tag: uint(8); var value: real; }
writeln(c_sizeof(Mixed), " ", c_offsetof(Mixed, "value"));

var text = "abc" + "d";
c_ptrTo(text)[0] = 65;
writeln(text, " ", strLen(text.c_str()));

var fixed: c_array(int, 3);
fixed[1] = 5;
var copy = fixed;
copy[0] = 1;
fixed = copy;
writeln(fixed, " ", fixed.size, " ", first(fixed));
var outside = 3;
writeln(fixed[outside]);
