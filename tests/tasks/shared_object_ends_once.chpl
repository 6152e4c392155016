// An object that many tasks share is deinitialised once, after its last owner.
class Resource {
  proc deinit() do writeln("closed");
}

{
  const original = shared.adopt(new owned Resource());
  coforall 1..4 do
    for 1..1000 {
      const another = original;
    }
  writeln("tasks done");
}
writeln("scope done");
