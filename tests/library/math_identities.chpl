// Integer rounding is exact, and each complex inverse undoes its function.
use Math;

writeln(divCeil(-9, 4), " ", divFloor(-9, 4), " ", mod(-9, 4), " ", mod(9, -4));
writeln(gcd(-12, 18), " ", lcm(4, 6), " ", log2(1023), " ", log2(1024));

const big = max(uint), negative = -1;
writeln(min(big, negative), " ", max(big, negative) == big, " ", isNan(max(nan, 1.0)));

const z = -0.3 + 0.4i;
writeln(isClose(asin(sin(z)), z), " ", isClose(cos(acos(z)), z), " ", isClose(atan(tan(z)), z));
writeln(isClose(asinh(sinh(z)), z), " ", isClose(cosh(acosh(z)), z), " ", isClose(atanh(tanh(z)), z));
writeln(isClose(log(exp(z)), z), " ", isClose(sqrt(z) ** 2, z), " ", isClose(z * z / z, z));
