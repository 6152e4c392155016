// Elementary functions of a complex argument, with C's branch cuts.

private use _MathNatives;

private inline proc timesI(z: complex): complex do return _complex(-z.im, z.re);
private inline proc overI(z: complex): complex do return _complex(z.im, -z.re);

proc complexExp(z: complex): complex {
  const magnitude = math_exp(z.re);
  if z.im == 0.0 then return _complex(magnitude, z.im);
  return _complex(magnitude * math_cos(z.im), magnitude * math_sin(z.im));
}

proc complexLog(z: complex): complex {
  const large = max(abs(z.re), abs(z.im));
  const small = min(abs(z.re), abs(z.im));
  // Near the unit circle, the magnitude has lost the digits that its logarithm needs.
  if large > 0.5 && large < 2.0 then
    return _complex(0.5 * math_log1p((large - 1.0) * (large + 1.0) + small * small), phase(z));
  return _complex(math_log(abs(z)), phase(z));
}

proc complexSinh(z: complex): complex {
  return _complex(math_sinh(z.re) * math_cos(z.im), math_cosh(z.re) * math_sin(z.im));
}

proc complexCosh(z: complex): complex {
  return _complex(math_cosh(z.re) * math_cos(z.im), math_sinh(z.re) * math_sin(z.im));
}

proc complexTanh(z: complex): complex {
  const sine = math_sin(z.im);
  const cosine = math_cos(z.im);
  // Beyond this the real part rounds to one, and further out the general formula overflows.
  if abs(z.re) > 22.0 then
    return _complex(_withSignOf(1.0, z.re), 4.0 * sine * cosine * math_exp(-2.0 * abs(z.re)));
  const hyperbolic = math_sinh(z.re);
  const scale = hyperbolic * hyperbolic + cosine * cosine;
  return _complex(hyperbolic * math_cosh(z.re) / scale, sine * cosine / scale);
}

proc complexSin(z: complex): complex do return overI(complexSinh(timesI(z)));
proc complexCos(z: complex): complex do return complexCosh(timesI(z));
proc complexTan(z: complex): complex do return overI(complexTanh(timesI(z)));

// The inverses follow Kahan, "Branch Cuts for Complex Elementary Functions" (1987).

proc complexAsin(z: complex): complex {
  const below = sqrt(1.0 - z);
  const above = sqrt(1.0 + z);
  return _complex(math_atan2(z.re, below.re * above.re - below.im * above.im),
                  math_asinh(below.re * above.im - below.im * above.re));
}

proc complexAcos(z: complex): complex {
  const below = sqrt(1.0 - z);
  const above = sqrt(1.0 + z);
  return _complex(2.0 * math_atan2(below.re, above.re), math_asinh(above.re * below.im - above.im * below.re));
}

proc complexAcosh(z: complex): complex {
  const below = sqrt(z - 1.0);
  const above = sqrt(z + 1.0);
  return _complex(math_asinh(below.re * above.re + below.im * above.im), 2.0 * math_atan2(below.im, above.re));
}

proc complexAtanh(z: complex): complex {
  // The function is odd, and the formula is accurate on the right.
  if signbit(z.re) then return -complexAtanh(-z);
  const gap = 1.0 - z.re;
  return _complex(0.25 * math_log1p(4.0 * z.re / (gap * gap + z.im * z.im)),
                  0.5 * math_atan2(2.0 * z.im, gap * (1.0 + z.re) - z.im * z.im));
}

proc complexAsinh(z: complex): complex do return overI(complexAsin(timesI(z)));
proc complexAtan(z: complex): complex do return overI(complexAtanh(timesI(z)));
