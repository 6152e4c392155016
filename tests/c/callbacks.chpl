use CTypes;

extern proc qsort(base: c_ptr(void), count: c_size_t, size: c_size_t, compare: c_fn_ptr);

proc descending(const ref a: int, const ref b: int): c_int do return (b - a): c_int;

// It gives up its thread in the middle of C's call.
proc afterATask(a: c_ptr(int), b: c_ptr(int)): c_int {
  var difference: sync int;
  begin difference.writeEF(a[0] - b[0]);
  return difference.readFE(): c_int;
}

proc sorted(in values, compare: c_fn_ptr) {
  qsort(c_ptrTo(values), values.size: c_size_t, c_sizeof(int), compare);
  return values;
}

proc refuse(a: c_ptr(void), b: c_ptr(void)): c_int throws {
  writeln("comparing");
  throw new Error("no order");
}

writeln(sorted([2, 9, 4], c_ptrTo(descending)), " ", c_ptrTo(descending) == c_ptrTo(descending));
writeln(+ reduce [i in 1..20] sorted([i + 2, i, i + 1], c_ptrTo(afterATask))[0]);
sorted([1, 2], c_ptrTo(refuse));
writeln("not reached");
