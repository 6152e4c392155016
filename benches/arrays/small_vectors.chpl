// Whole-array statements and reductions on three elements, where any fixed cost shows.
config const steps = 2_000_000;

proc cross(a: [] real, b: [] real) do
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

const axis = [0.0, 0.6, 0.8];
var position = [1.0, 0.0, 0.0];
for 1..steps {
  position += 0.001 * cross(axis, position);
  position /= sqrt(+ reduce (position * position));
}
writef("%.3dr %.3dr %.3dr\n", position[0], position[1], position[2]);
