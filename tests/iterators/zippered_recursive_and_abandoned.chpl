iter countdown(n: int): int {
  if n > 0 {
    yield n;
    for rest in countdown(n - 1) do yield rest;
  }
}
iter guarded() {
  defer writeln("closed");
  for letter in ("a", "b", "c") do yield letter;
}

for (number, letter, position) in zip(countdown(3), guarded(), 0..) do writeln(number, letter, position);
for letter in guarded() do if letter == "b" then break;
writeln([n in countdown(6)] if n % 2 == 0 then n * n);
