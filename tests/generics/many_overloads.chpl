// Long lists of overloads are indexed by their first formal's type, which must change no choice.
record A {} proc kind(x: A) do return 'A'; proc A.tag() do return 'A'; operator -(x: A) do return '-A';
record B {} proc kind(x: B) do return 'B'; proc B.tag() do return 'B'; operator -(x: B) do return '-B';
record C {} proc kind(x: C) do return 'C'; proc C.tag() do return 'C'; operator -(x: C) do return '-C';
record D {} proc kind(x: D) do return 'D'; proc D.tag() do return 'D'; operator -(x: D) do return '-D';
record E {} proc kind(x: E) do return 'E'; proc E.tag() do return 'E'; operator -(x: E) do return '-E';
record F {} proc kind(x: F) do return 'F'; proc F.tag() do return 'F'; operator -(x: F) do return '-F';
record G {} proc kind(x: G) do return 'G'; proc G.tag() do return 'G'; operator -(x: G) do return '-G';
record H {} proc kind(x: H) do return 'H'; proc H.tag() do return 'H'; operator -(x: H) do return '-H';
record I {} proc kind(x: I) do return 'I'; proc I.tag() do return 'I'; operator -(x: I) do return '-I';
record J {} proc kind(x: J) do return 'J'; proc J.tag() do return 'J'; operator -(x: J) do return '-J';
record K {} proc kind(x: K) do return 'K'; proc K.tag() do return 'K'; operator -(x: K) do return '-K';
record L {} proc kind(x: L) do return 'L'; proc L.tag() do return 'L'; operator -(x: L) do return '-L';
record M {} proc kind(x: M) do return 'M'; proc M.tag() do return 'M'; operator -(x: M) do return '-M';
record N {} proc kind(x: N) do return 'N'; proc N.tag() do return 'N'; operator -(x: N) do return '-N';
record O {} proc kind(x: O) do return 'O'; proc O.tag() do return 'O'; operator -(x: O) do return '-O';
record P {} proc kind(x: P) do return 'P'; proc P.tag() do return 'P'; operator -(x: P) do return '-P';
record Q {} proc kind(x: Q) do return 'Q'; proc Q.tag() do return 'Q'; operator -(x: Q) do return '-Q';
record R {} proc kind(x: R) do return 'R'; proc R.tag() do return 'R'; operator -(x: R) do return '-R';
record S {} proc kind(x: S) do return 'S'; proc S.tag() do return 'S'; operator -(x: S) do return '-S';
record T {} proc kind(x: T) do return 'T'; proc T.tag() do return 'T'; operator -(x: T) do return '-T';
record U {} proc kind(x: U) do return 'U'; proc U.tag() do return 'U'; operator -(x: U) do return '-U';
record V {} proc kind(x: V) do return 'V'; proc V.tag() do return 'V'; operator -(x: V) do return '-V';
record W {} proc kind(x: W) do return 'W'; proc W.tag() do return 'W'; operator -(x: W) do return '-W';
record X {} proc kind(x: X) do return 'X'; proc X.tag() do return 'X'; operator -(x: X) do return '-X';
record Y {} proc kind(x: Y) do return 'Y'; proc Y.tag() do return 'Y'; operator -(x: Y) do return '-Y';
record Z {} proc kind(x: Z) do return 'Z'; proc Z.tag() do return 'Z'; operator -(x: Z) do return '-Z';

class Parent {}
class Child: Parent {}
record Box { var item; }
record Source {}
record Target {
  var origin = 'nowhere';
  proc init() {}
  proc init=(other: Target) { origin = other.origin; }
  proc init=(source: Source) { origin = 'source'; }
}
type Alias = Source;
operator =(ref target: Target, source: Source) { target.origin = 'source'; }
operator =(ref target: Target, other: Target) { target.origin = other.origin; }
operator :(source: Source, type t: Target) { var target: Target = source; return target; }

proc kind(x: borrowed Parent?) do return 'parent';
proc kind(x: Box(?)) do return 'box';
proc kind(x: Alias) do return 'alias';
proc kind(x: int) do return 'int';
proc kind(x: A, y: B) do return 'pair';
proc kind(out x: Source, filled: bool) do return 'out';
proc Parent.tag() do return 'parent';
proc int.tag() do return 'int';

var several: [1..2] Q, nested: [1..2] [1..2] Z, target: Target;
var guarded: sync borrowed Parent? = nil;
writeln((kind(new M()), new M().tag(), -new M()));
writeln((kind(new Child()), new Child().tag(), kind(nil), kind(guarded.readFF())));
writeln((kind(new Box(1)), kind(new Source()), kind(1), 1.tag()));
writeln(kind(y = new B(), new A()));
writeln(kind(several), ' ', several.tag(), ' ', -several);
writeln(-nested[1]);
writeln(kind(target, true), ' ', target.origin);
