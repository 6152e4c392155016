var started, never: atomic bool;
coforall target in Locales do on target {
  if here.id == 2 {
    started.waitFor(true);
    halt("on ", here.id);
  }
  if here.id == 1 then writeln("started");
  if here.id == 1 then started.write(true);
  never.waitFor(true);
}
