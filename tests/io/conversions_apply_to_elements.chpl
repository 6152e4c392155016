use PrecisionSerializer, IO;

writef("%5i|%<4s|%.2dr|%{##.#}|%xu|%?\n", 42, "ab", 3.14159, 2.26, 255, (1, 2.0));
const values = [0.5, 10.25];
writef("%6.2dr\n", values);
stdout.withSerializer(new precisionSerializer(precision=3)).writeln(values);
try {
  writeln("%i and %i".format(1));
} catch error: SystemError {
  writeln("too few arguments");
}
