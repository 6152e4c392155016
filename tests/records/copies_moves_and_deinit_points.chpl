record noisy {
  var id: int;
  proc init(id: int) { this.id = id; writeln("init ", id); }
  proc init=(other: noisy) { this.id = other.id + 100; writeln("copy ", other.id); }
  proc deinit() { writeln("deinit ", id); }
}
operator =(ref a: noisy, b: noisy) { writeln("assign ", b.id); a.id = b.id; }

proc make(id: int) { var made = new noisy(id); return made; }
proc look(n: noisy) do return n.id;

proc lastMentionMoves() {
  var a = make(1);
  var b = a;
  writeln("end");
}

proc laterMentionCopies() {
  var a = make(2);
  var b = a;
  writeln(a.id);
}

proc temporaries() {
  look(make(3));
  const kept = look(make(4));
  writeln("end");
}

proc splitInBranches(first: bool) {
  var chosen: noisy;
  if first then chosen = make(5); else chosen = make(6);
  chosen = make(7);
}

lastMentionMoves();
laterMentionCopies();
temporaries();
splitInBranches(false);
