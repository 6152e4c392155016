class Farthest: ReduceScanOp {
  type eltType;
  var value: eltType;

  proc identity do return 0: eltType;

  proc accumulateOntoState(ref state, x) {
    if abs(x) > abs(state) then state = x;
  }

  proc accumulate(x) do accumulateOntoState(value, x);
  proc combine(other) do accumulate(other.value);
  proc generate() do return value;
  proc clone() do return new unmanaged Farthest(eltType = eltType);
}

const A = [2, -7, 5, 9, -3];
writeln(Farthest reduce A);
writeln(Farthest scan A);

var far = -20;
forall x in A with (Farthest reduce far) do far reduce= x;
writeln(far);
