module A { const a = 1; proc same(x: int) do return "int"; proc int.twice() do return 2 * this; }
module B { const b = 2; proc same(x: real) do return "real"; }
module C { public use D; }
module D { const d = 4; proc int.thrice() do return 3 * this; }
module E { const five = 5, hidden = -1; }
module F { const f = 6; record r { } proc r.name() do return "r"; }
module G { const hidden = 7; enum colour { red, green } }
module H { const h = 8; }
module I { const a = -1, i = 9; }
module Main {
  module Inner {
    use A, B, C;
    use E except hidden;
    use F only r, f as renamed;
    use G, G.colour, Math;
    import I, I.i, H as Other;
    proc show() {
      writeln(a, b, d, five, renamed, hidden, i, I.a, Other.h);
      writeln(same(1), same(1.0), a.twice(), a.thrice(), new r().name(), green, gcd(4, 6));
    }
  }
  proc main() do Inner.show();
}
