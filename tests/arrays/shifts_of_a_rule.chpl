// A constant byte that is shifted by each element becomes a table in vector code.
proc shifted(param rule: uint(8), counts: [] uint(8)) {
  var result: [counts.domain] uint(8);
  foreach i in counts.domain with (ref result) do result[i] = rule >> (counts[i] & 7);
  return result;
}

const counts = [i in 0..<80] (i * 3): uint(8), result = shifted(0b11101110, counts);
writeln(result[0..7], " | ", result[72..]);
