use CommDiagnostics;

const factor = 3;
var x = 1;
var flag: atomic int;

proc show(what: string) {
  stopCommDiagnostics();
  const counts = getCommDiagnostics();
  writeln(what, ": ", counts[0], " ", (counts[1].get, counts[1].put, counts[1].amo));
  resetCommDiagnostics();
  startCommDiagnostics();
}

startCommDiagnostics();
on Locales[0] do x += 1;
show("at home");
on Locales[1] do x = factor;
show("a write");
on Locales[1] {
  var sum = 0;
  for 1..100 do sum += x;
  flag.add(sum);
}
show("repeated reads");
coforall target in Locales do on target do flag.add(1);
stopCommDiagnostics();
printCommDiagnosticsTable();
