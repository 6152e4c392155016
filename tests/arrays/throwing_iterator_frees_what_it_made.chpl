var alive = 0;

record Part {
  var n: int;
  proc init(n: int) { this.n = n; alive += 1; }
  proc init=(other: Part) { this.n = other.n; alive += 1; }
  proc deinit() { alive -= 1; }
}

proc make(n: int) throws {
  if n == 3 then throw new Error("no third part");
  return new Part(n);
}

iter parts() throws {
  for n in 1..5 do yield make(n);
}

try { var shaped = for n in 1..5 do make(n); } catch e { writeln(e.message(), " ", alive); }
try { var typed: [1..5] Part = for n in 1..5 do make(n); } catch e { writeln(e.message(), " ", alive); }
try { var grown = parts(); } catch e { writeln(e.message(), " ", alive); }
