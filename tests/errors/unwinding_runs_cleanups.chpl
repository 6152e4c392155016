class Missing: Error { override proc message() do return "missing"; }
record guard { var name: string; proc deinit() do writeln("release ", name); }

iter attempts() throws {
  const held = new guard("iterator");
  yield 1;
  throw new Missing();
}

proc run() throws {
  defer writeln("deferred");
  for attempt in attempts() do writeln("attempt ", attempt);
}

try {
  run();
} catch e: IllegalArgumentError {
  writeln("wrong clause");
} catch e: Missing {
  writeln("caught ", e.message());
}

try {
  forall i in 1..4 do if i % 2 == 0 then throw new Missing();
} catch errors: TaskErrors {
  writeln("gathered ", errors.contains(Missing));
}
try! run();
