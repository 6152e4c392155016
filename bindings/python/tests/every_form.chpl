// One of each form of syntax. It parses, but means nothing.
/* The module. /* nested */ */
@unstable("às yet")
prototype module Forms {
  include private module Part;
  public use A.B as C, D;
  use E only f as g, +;
  use F except h;
  import this.G.{i, j as k}, super.H;
  require "a.h";
  extern { int twice(int x); }
  extern "c_name" proc external(x: c_int): c_int;
  config const n = 10, /* why */ (p, (q, _)): (int, (real, real)) = pair();
  private type T = owned C?;
  on here var far = 1;

  enum color { red = 1, /* then */ @deprecated green }
  union either { var a: int; }
  interface Shape(S) { proc area(s: S): real; }
  int implements Shape;
  implements Shape(real);
  class Base { override proc ref size: int do return 1; }
  record box: Shape {
    forwarding var inner: owned Base;
    forwarding inner only size;
    proc init=(other: box) { init this; }
    operator +(a: box, b: box) do return a;
  }
  pragma "no doc"
  inline iter type box.items(const ref A: [?D] ?t, (x, y): 2*int, rest: int ...?k) const ref: t throws
      where k > 0 lifetime return A, A < x {
    yield A[0];
  }

  proc main() {
    var f: proc(int, named: real): bool = proc(a: int) { return a; };
    var A: [1..n, 1..<n] atomic int, S: sparse subdomain(D), U: [] real;
    const literals = (true, 1, 18446744073709551615, 1.5, 2i, "é\n", b"x", c"y", [1, 2,], [1, 2; 3, 4], [1 => 2]);
    writeln(((n + 1)) * -2: real, new unmanaged C(x=1)?, c!.d, (...t), {1..2}, + reduce A, max scan A, sep="");
    writeln(let z = 1 in z, if a && b then 1 else 2, try! g(), __primitive("+", 1, 2), list(?), ..n by 2);
    writeln([i in D] i, for i in D do if i > 0 then i, forall (i, j) in zip(D, D) with (ref s) do i);
    @tool.ignore("Rule") label outer for param i in 1..2 do { continue outer; }
    @assertOnGpu foreach (i) in D { ; }
    forall i in D with (+ reduce s, const in c, var own: int = 0) do s += i;
    coforall (i, _) in pairs do a <=> b;
    [i in D with (ref s)] s = i;
    while (n > 0) do do break; while false;
    while const c = next() { delete c, d; }
    if var x = maybe() then { return; } else if y then throw new Error(); else { }
    select n { when 1, 2 do f(); when 3 { } otherwise do { } }
    try { f(); } catch (e: Error) { } catch other { } catch { }
    try! f();
    defer f();
    sync begin with (in n) { f(); }
    cobegin with (ref s) { f(); g(); }
    serial do local n > 0 { on here do f(); }
    manage a as const ref x, b as y, c { }
  }
}
