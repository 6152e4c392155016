// A loop may keep `steps[i]` in a register only while none of its stores reaches it.
proc shift(ref table: [] int, const ref steps: [] int, i: int, span: range(?)) {
  for c in span do table[c] = (table[c - steps[i]] + c) % 4;
}

proc shiftSlowly(ref table: [] int, i: int, span: range(?)) {
  for c in span {
    const copy = table;
    table[c] = (copy[c - copy[i]] + c) % 4;
  }
}

var differences = 0;
for i in 0..40 {
  var fast, slow: [0..40] int = [c in 0..40] c * 7 % 4;
  shift(fast, fast, i, 10..30);
  shiftSlowly(slow, i, 10..30);
  shift(fast, fast, i, 10..30 by -1);
  shiftSlowly(slow, i, 10..30 by -1);
  differences += + reduce (fast != slow);
}
writeln(differences);
