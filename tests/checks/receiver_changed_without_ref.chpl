record counter {
  var count: int;
  proc step() do count += 1;
}
var c: counter;
c.step();
