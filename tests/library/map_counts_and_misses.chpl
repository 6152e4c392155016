// Writing to a missing key adds it; reading one throws.
use Map;

var counts: map(string, int);
for word in ["oak", "elm", "oak", "ash", "oak"] do counts[word] += 1;
writeln(counts.size, " ", counts["oak"], " ", counts.get("yew", -1));
writeln(counts.add("elm", 9), " ", counts.replace("elm", 9), " ", counts.remove("ash"));

const snapshot = counts;
counts.clear();
writeln(+ reduce snapshot.values(), " ", counts.isEmpty());
try {
  writeln(snapshot["yew"]);
} catch missing: KeyNotFoundError {
  writeln(missing.message());
}
