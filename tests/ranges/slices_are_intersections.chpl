// Every slice of small strided ranges holds exactly the indices that both hold.
var checked, wrong = 0;
for m in 1..6 do
  for n in 1..6 do
    for a in 0..<m do
      for b in 0..<n {
        const r = -9..30 by m align a, s = -4..41 by n align b;
        const common = r[s];
        for i in -12..45 do
          if common.contains(i) != (r.contains(i) && s.contains(i)) then wrong += 1;
        checked += 1;
      }
writeln(checked, " slices, ", wrong, " wrong");
writeln((1..10)[4..], " ", (1..)[..3], " ", (1..5)[.. by -1]);
