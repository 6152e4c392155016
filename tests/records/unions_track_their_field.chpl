union value { var count: int; var text: string; }
var v: value;
writeln(v.getActiveIndex());
v.text = "ab" * 2;
var w = v;
v.count = 3;
writeln(v.count, " ", w.text, " ", v == w, " ", w.getActiveIndex() == value.text);
w.visit(proc(n: int) { writeln("count ", n); }, proc(s: string) { writeln("text ", s); });
writeln(w.count);
