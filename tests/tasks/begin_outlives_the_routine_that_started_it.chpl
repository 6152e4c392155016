proc outer() {
  var done: sync bool;
  var values = [1, 2];
  proc report() { writeln(values); done.writeEF(true); }
  proc relay() { begin report(); }
  proc pass(ref A) { begin { A[0] = 5; done.writeEF(true); } }

  begin relay();
  done.readFE();
  begin pass(values);
  done.readFE();
  writeln(values);
}
outer();
