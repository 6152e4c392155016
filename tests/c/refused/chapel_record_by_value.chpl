record R { var x: int; }
extern proc abs(r: R): int;
abs(new R());
