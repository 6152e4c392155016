proc show(r) {
  write(r, ":");
  for i in r do write(" ", i);
  writeln(" (", r.size, ")");
}

show(1..10 by 3);
show(1..10 by -4);
show(1..10 by 3 align 0);
show(1..20 by 2 by -3);
show(5..4);
show(3..#4);
show((1..10 by -2) # 3);
show((1..10) # -2);
writeln((1..10 by 3 align 0).low, " ", (1..10 by 3 align 0).lowBound, " ", (1..10 by 3).alignment);
writeln((1..10 by 2).type: string);
writeln((1..9 by 2) == (1..10 by 2), " ", (1..0) == (7..3));
