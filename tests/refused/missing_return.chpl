proc sign(x: int): int {
  if x > 0 then return 1;
}
sign(1);
