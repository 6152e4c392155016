/* Part of `BigInteger`: its older spellings, in which the receiver of a method took the result. */

private import BigInteger as Big;
private use BigInteger only bigint, roundingMode;

@deprecated("round is deprecated: use roundingMode")
type round = roundingMode;

/* The older name of `roundingMode`. */
enum Round { DOWN = -1, ZERO = 0, UP = 1 }

private proc modern(rounding): roundingMode do return try! (rounding: int): roundingMode;

@deprecated("bigint.add is deprecated: use the procedure add")
proc ref bigint.add(const a, const b) do Big.add(this, a, b);

@deprecated("bigint.sub is deprecated: use the procedure sub")
proc ref bigint.sub(const a, const b) do Big.sub(this, a, b);

@deprecated("bigint.mul is deprecated: use the procedure mul")
proc ref bigint.mul(const a, const b) do Big.mul(this, a, b);

@deprecated("bigint.addmul is deprecated: use the procedure addMul")
proc ref bigint.addmul(const a, const b) do Big.addMul(this, a, b);

@deprecated("bigint.submul is deprecated: use the procedure subMul")
proc ref bigint.submul(const a, const b) do Big.subMul(this, a, b);

@deprecated("bigint.mul_2exp is deprecated: use the procedure mul2Exp")
proc ref bigint.mul_2exp(const a, const b) do Big.mul2Exp(this, a, b);

@deprecated("bigint.divexact is deprecated: use the procedure divExact")
proc ref bigint.divexact(const a, const b) do Big.divExact(this, a, b);

@deprecated("bigint.pow is deprecated: use the procedure pow")
proc ref bigint.pow(const a, const b) do Big.pow(this, a, b);

@deprecated("bigint.gcd is deprecated: use the procedure gcd")
proc ref bigint.gcd(const a, const b) do Big.gcd(this, a, b);

@deprecated("bigint.lcm is deprecated: use the procedure lcm")
proc ref bigint.lcm(const a, const b) do Big.lcm(this, a, b);

@deprecated("bigint.bin is deprecated: use the procedure bin")
proc ref bigint.bin(const a, const b) do Big.bin(this, a, b);

@deprecated("bigint.invert is deprecated: use the procedure invert")
proc ref bigint.invert(const a, const b) throws do Big.invert(this, a, b);

@deprecated("bigint.and is deprecated: use the procedure and")
proc ref bigint.and(const a, const b) do Big.and(this, a, b);

@deprecated("bigint.ior is deprecated: use the procedure or")
proc ref bigint.ior(const a, const b) do Big.or(this, a, b);

@deprecated("bigint.xor is deprecated: use the procedure xor")
proc ref bigint.xor(const a, const b) do Big.xor(this, a, b);

@deprecated("bigint.mfac is deprecated: use the procedure mFac")
proc ref bigint.mfac(const a, const b) do Big.mFac(this, a, b);

@deprecated("bigint.neg is deprecated: use the procedure neg")
proc ref bigint.neg(const a) do Big.neg(this, a);

@deprecated("bigint.abs is deprecated: use the procedure abs")
proc ref bigint.abs(const a) do Big.abs(this, a);

@deprecated("bigint.sqrt is deprecated: use the procedure sqrt")
proc ref bigint.sqrt(const a) do Big.sqrt(this, a);

@deprecated("bigint.com is deprecated: use the procedure com")
proc ref bigint.com(const a) do Big.com(this, a);

@deprecated("bigint.fac is deprecated: use the procedure fac")
proc ref bigint.fac(const a) do Big.fac(this, a);

@deprecated("bigint.fib is deprecated: use the procedure fib")
proc ref bigint.fib(const a) do Big.fib(this, a);

@deprecated("bigint.lucnum is deprecated: use the procedure lucNum")
proc ref bigint.lucnum(const a) do Big.lucNum(this, a);

@deprecated("bigint.nextprime is deprecated: use the procedure nextPrime")
proc ref bigint.nextprime(const a) do Big.nextPrime(this, a);

@deprecated("bigint.mod is deprecated: use the procedure mod")
proc ref bigint.mod(const a, const b) do return Big.mod(this, a, b);

@deprecated("bigint.root is deprecated: use the procedure root")
proc ref bigint.root(const a, const b) do return Big.root(this, a, b);

@deprecated("bigint.remove is deprecated: use the procedure removeFactor")
proc ref bigint.remove(const a, const b) do return Big.removeFactor(this, a, b);

@deprecated("bigint.removeFactor is deprecated: use the procedure removeFactor")
proc ref bigint.removeFactor(const a, const b) do return Big.removeFactor(this, a, b);

@deprecated("bigint.powm is deprecated: use the procedure powMod")
proc ref bigint.powm(const a, const b, const c) do Big.powMod(this, a, b, c);

@deprecated("bigint.powMod is deprecated: use the procedure powMod")
proc ref bigint.powMod(const a, const b, const c) do Big.powMod(this, a, b, c);

@deprecated("bigint.div_q is deprecated: use the procedure div")
proc ref bigint.div_q(const a, const b, rounding: ? = roundingMode.zero) do Big.div(this, a, b, modern(rounding));

@deprecated("bigint.divQ is deprecated: use the procedure div")
proc ref bigint.divQ(const a, const b, rounding: ? = roundingMode.zero) do Big.div(this, a, b, modern(rounding));

@deprecated("bigint.div_r is deprecated: use the procedure rem")
proc ref bigint.div_r(const a, const b, rounding: ? = roundingMode.zero) do Big.rem(this, a, b, modern(rounding));

@deprecated("bigint.divR is deprecated: use the procedure rem")
proc ref bigint.divR(const a, const b, rounding: ? = roundingMode.zero) do Big.rem(this, a, b, modern(rounding));

@deprecated("bigint.div_q_2exp is deprecated: use the procedure div2Exp")
proc ref bigint.div_q_2exp(const a, const b, rounding: ? = roundingMode.zero) do
  Big.div2Exp(this, a, b, modern(rounding));

@deprecated("bigint.divQ2Exp is deprecated: use the procedure div2Exp")
proc ref bigint.divQ2Exp(const a, const b, rounding: ? = roundingMode.zero) do
  Big.div2Exp(this, a, b, modern(rounding));

@deprecated("bigint.div_r_2exp is deprecated: use the procedure rem2Exp")
proc ref bigint.div_r_2exp(const a, const b, rounding: ? = roundingMode.zero) do
  Big.rem2Exp(this, a, b, modern(rounding));

@deprecated("bigint.divR2Exp is deprecated: use the procedure rem2Exp")
proc ref bigint.divR2Exp(const a, const b, rounding: ? = roundingMode.zero) do
  Big.rem2Exp(this, a, b, modern(rounding));

@deprecated("bigint.div_qr is deprecated: use the procedure divRem")
proc ref bigint.div_qr(ref remain, const a, const b, rounding: ? = roundingMode.zero) do
  Big.divRem(this, remain, a, b, modern(rounding));

@deprecated("bigint.divQR is deprecated: use the procedure divRem")
proc ref bigint.divQR(ref remain, const a, const b, rounding: ? = roundingMode.zero) do
  Big.divRem(this, remain, a, b, modern(rounding));

@deprecated("bigint.rootrem is deprecated: use the procedure rootRem")
proc ref bigint.rootrem(ref remain, const a, const b) do Big.rootRem(this, remain, a, b);

@deprecated("bigint.sqrtrem is deprecated: use the procedure sqrtRem")
proc ref bigint.sqrtrem(ref remain, const a) do Big.sqrtRem(this, remain, a);

@deprecated("bigint.fib2 is deprecated: use the procedure fib2")
proc ref bigint.fib2(ref previous, const a) do Big.fib2(this, previous, a);

@deprecated("bigint.lucnum2 is deprecated: use the procedure lucNum2")
proc ref bigint.lucnum2(ref previous, const a) do Big.lucNum2(this, previous, a);

@deprecated("bigint.gcdext is deprecated: use the procedure gcd")
proc ref bigint.gcdext(ref s, ref t, const a, const b) do Big.gcd(this, a, b, s, t);

@deprecated("even_p is deprecated: use isEven")
proc const bigint.even_p() do return this.isEven(): int;

@deprecated("odd_p is deprecated: use isOdd")
proc const bigint.odd_p() do return this.isOdd(): int;

@deprecated("perfect_power_p is deprecated: use isPerfectPower")
proc const bigint.perfect_power_p() do return this.isPerfectPower(): int;

@deprecated("perfect_square_p is deprecated: use isPerfectSquare")
proc const bigint.perfect_square_p() do return this.isPerfectSquare(): int;

@deprecated("divisible_p is deprecated: use isDivisible")
proc const bigint.divisible_p(a) do return this.isDivisible(a): int;

@deprecated("divisible_2exp_p is deprecated: use isDivisibleBy2Pow")
proc const bigint.divisible_2exp_p(a) do return this.isDivisibleBy2Pow(a): int;

@deprecated("congruent_p is deprecated: use isCongruent")
proc const bigint.congruent_p(a, b) do return this.isCongruent(a, b): int;

@deprecated("congruent_2exp_p is deprecated: use isCongruentBy2Pow")
proc const bigint.congruent_2exp_p(a, b) do return this.isCongruentBy2Pow(a, b): int;

@deprecated("probab_prime_p is deprecated: use probablyPrime")
proc const bigint.probab_prime_p(a) do return this.probablyPrime(a): int;

@deprecated("fits_ulong_p is deprecated: use fitsInto")
proc const bigint.fits_ulong_p() do return this.fitsInto(uint): int;

@deprecated("fits_slong_p is deprecated: use fitsInto")
proc const bigint.fits_slong_p() do return this.fitsInto(int): int;

@deprecated("fits_uint_p is deprecated: use fitsInto")
proc const bigint.fits_uint_p() do return this.fitsInto(uint(32)): int;

@deprecated("fits_sint_p is deprecated: use fitsInto")
proc const bigint.fits_sint_p() do return this.fitsInto(int(32)): int;

@deprecated("fits_ushort_p is deprecated: use fitsInto")
proc const bigint.fits_ushort_p() do return this.fitsInto(uint(16)): int;

@deprecated("fits_sshort_p is deprecated: use fitsInto")
proc const bigint.fits_sshort_p() do return this.fitsInto(int(16)): int;

@deprecated("sizeinbase is deprecated: use sizeInBase")
proc const bigint.sizeinbase(base) do return this.sizeInBase(base);

@deprecated("tstbit is deprecated: use getBit")
proc const bigint.tstbit(idx) do return this.getBit(idx);

@deprecated("scan0 is deprecated: use findNext0")
proc const bigint.scan0(idx) do return this.findNext0(idx);

@deprecated("scan1 is deprecated: use findNext1")
proc const bigint.scan1(idx) do return this.findNext1(idx);

@deprecated("popcount is deprecated: use popCount")
proc const bigint.popcount() do return this.popCount();

@deprecated("hamdist is deprecated: use hammingDistance")
proc const bigint.hamdist(x) do return this.hammingDistance(x);

@deprecated("get_str is deprecated: use getStr")
proc const bigint.get_str(base: int = 10) do return this.getStr(base);

@deprecated("setbit is deprecated: use setBit")
proc ref bigint.setbit(idx) do this.setBit(idx);

@deprecated("clrbit is deprecated: use clearBit")
proc ref bigint.clrbit(idx) do this.clearBit(idx);

@deprecated("combit is deprecated: use toggleBit")
proc ref bigint.combit(idx) do this.toggleBit(idx);

@deprecated("writeThis is deprecated: use the writer's write method")
proc const bigint.writeThis(writer): void throws do writer.write(this);
