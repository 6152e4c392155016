
extern record nowhere { var x: int; }
var r: nowhere;
writeln(r);
