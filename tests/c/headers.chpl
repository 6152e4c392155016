// Macros, inline functions and variables, with C's conversions.
use CTypes;

extern record pair { var a, b: real(32); }
extern const LIMIT: int, GREEN: real, GREETING: c_ptrConst(c_char), ORIGIN: pair, INT_MAX: int;
extern var counter: c_int;
extern "counter" var widerCounter: int;
extern var RED: int;
extern var table: 3*real;
extern "table" var tablePointer: c_ptr(real);
extern var undeclared_count: c_long;
extern proc LARGER(a, b): a.type;
extern proc BITS_IN(type t): int;
extern proc halve(x: int): real;
extern proc counter_address() ref: c_int;
extern proc total(values: [] real, count: int): real;
extern proc step(x: real): real;

writeln(LIMIT, " ", GREEN, " ", string.createCopyingBuffer(GREETING), " ", ORIGIN, " ", INT_MAX);
writeln(LARGER(2, 3), " ", LARGER(2.5, 1.5), " ", BITS_IN(c_short), " ", BITS_IN(pair), " ", halve(5));
counter += 1;
counter_address() *= 2;
table[0] = 4;
writeln(counter, " ", table, " ", tablePointer[2], " ", widerCounter, " ", RED);
const A = [1.0, 2.0, 4.0];
writeln(total(A, 3), " ", total(A[1..], 2));
writeln(step(1), " ", undeclared_count);
