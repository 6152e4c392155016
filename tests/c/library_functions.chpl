// The C library needs no header, and its prototypes convert what a loose declaration passes.
use CTypes;

extern proc printf(format: c_ptrConst(c_char), values...): c_int;
extern "snprintf" proc formatInto(buffer: c_ptr(c_char), size: c_size_t, format, a, b): c_int;
extern proc atoi(text): int;
extern proc isalpha(letter: int): bool;
extern "sqrt" proc rootOfInt(x: int): real;
extern "floor" proc floorToInt(x: real(32)): int;
extern proc powf(x: real, y: real): real;
extern proc frexp(x: real, out exponent: c_int): real;
extern proc strtol(text: c_ptrConst(c_char), ref end: c_ptr(c_char), base: c_int = 10): c_long;
extern proc cabs(z: complex): real;
extern proc csqrt(z: complex): complex;
extern proc conjf(z: complex(64)): complex(64);
extern proc sizeof(type t): c_size_t;
extern proc fputs(text: c_ptrConst(c_char), stream: c_ptr(c_FILE)): c_int;
extern "stdout" const output: c_ptr(c_FILE);
extern var optind: c_int;

write("Chapel, ");
printf("%s, ", "C");
write("Chapel, ");
fputs("and C\n", output);
printf("%d %.2f %.2f %ld\n", -3: int(8), 1.5: real(32), 2.25, max(int));
printf("%g %g %g %g %g %g %g %g %g %g %d %d %d %d %d %d %d\n", 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0,
       1: c_int, 2: c_int, 3: c_int, 4: c_int, 5: c_int, 6: c_int, 7: c_int);

var buffer: c_array(c_char, 32);
formatInto(buffer, 32, "%.1f/%ld", 0.5: real(32), 7);
writeln(string.createCopyingBuffer(buffer: c_ptr(c_char)));

writeln(atoi("-42"), " ", isalpha(97), " ", isalpha(49), " ", rootOfInt(16), " ", floorToInt(-2.5), " ", powf(2, 3));
var exponent: c_int, rest: c_ptr(c_char);
writeln(frexp(8.0, exponent), " ", exponent);
writeln(strtol("12 monkeys", rest), string.createCopyingBuffer(rest));
writeln(cabs(3 + 4i), " ", csqrt(-4 + 0i), " ", conjf((1 + 2i): complex(64)));
writeln(sizeof(c_short), " ", optind);
optind = 5;
writeln(optind);
writeln(+ reduce rootOfInt([1, 4, 9]));
