proc depth(n: int) {
  if n > 0 then return 1 + depth(n - 1);
  return 0;
}
proc isEven(n: int) { if n != 0 then return isOdd(n - 1); else return true; }
proc isOdd(n: int) do return !isEven(n);
proc widest(whole: bool) { if whole then return 1; else return 2.5; }
writeln(depth(5), " ", isOdd(0), " ", widest(true));
