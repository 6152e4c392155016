// Errors from nested parallel constructs arrive as one group.
try {
  coforall outer in 1..2 do
    coforall inner in 1..3 do
      throw new IllegalArgumentError((10 * outer + inner): string);
} catch group: TaskErrors {
  writeln(group.message());
  writeln(group.contains(IllegalArgumentError), " ", group.contains(NilClassError));
} catch {
  writeln("not a group");
}
