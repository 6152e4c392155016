var hits: atomic int;
var guarded: sync int = 0;
coforall target in Locales do on target {
  coforall 1..2 do for 1..50 {
    hits.add(1);
    guarded.writeEF(guarded.readFE() + 1);
  }
}
writeln(hits.read(), " ", guarded.readFF());

// A task sees what was written before the flag that it waited for, though it has read the old value.
var data = 1;
var step: atomic int;
cobegin with (ref data) {
  on Locales[1] {
    const before = data;
    step.write(1);
    step.waitFor(2);
    writeln(before, " then ", data);
  }
  on Locales[2] {
    step.waitFor(1);
    data = 2;
    step.write(2);
  }
}

var finished: atomic int;
sync {
  on Locales[1] do begin on Locales[2] do begin finished.add(here.id);
}
writeln(finished.read());

try {
  coforall target in Locales do on target do
    if here.id > 0 then throw new Error("from " + here.id: string);
} catch errors: TaskErrors {
  writeln(errors.message());
}

var total = 0;
coforall target in Locales with (+ reduce total) do on target do total += here.id;
serial do coforall target in Locales do on target do write(here.id, " ");
writeln(total);

serial {
  begin on Locales[2] do write("first on ", here.id);
  writeln(", then here");
}

on Locales[1] do begin writeln("the program waits for this on ", here.id);
