use CTypes;

extern {
  typedef struct { double re; int count; } sample;
  int64_t chapel_twice(int64_t);
  void note(const char*);

  static sample apply(sample (*f)(sample, float), sample s) { return f(s, 0.5f); }
  static int64_t run(int64_t n) { note("from C"); return chapel_twice(n) + 1; }
}

extern record sample { var re: real; var count: c_int; }
extern proc apply(f: c_fn_ptr, s: sample): sample;
extern proc run(n: int): int;

export "chapel_twice" proc twice(n: int): int {
  if n < 0 then halt("negative");
  return 2 * n;
}

export proc note(text: c_ptrConst(c_char)) do writeln(string.createCopyingBuffer(text));

proc scale(s: sample, by_: real(32)) do return new sample(s.re * by_, s.count + 1);

writeln(run(20));
writeln(apply(c_ptrTo(scale), new sample(3.0, 1)));
writeln(run(-1));
