// What a program prints when one of the compiler's run-time checks fails.

@noReturn
proc __haltNil() {
  _haltWith("halt reached - argument to ! is nil");
}

@noReturn
proc __haltDivision() {
  _haltWith("halt reached - Attempt to divide by zero");
}

@noReturn
proc __haltModulus() {
  _haltWith("halt reached - Attempt to compute a modulus by zero");
}

@noReturn
proc __haltTupleIndex(i, size) {
  _haltWith("halt reached - tuple index out of bounds: " + i: string);
}

@noReturn
proc __haltZipLength() {
  _haltWith("zippered iterations have non-equal lengths");
}

// `active` is empty while no field has been set.
@noReturn
proc __haltUnionAccess(wanted: string, active: string) {
  const state = if active.numBytes == 0 then "no field is" else "'" + active + "' is";
  _haltWith("halt reached - illegal union access: attempted to access field '" + wanted + "' but " + state +
            " currently active");
}

@noReturn
proc __haltShift(count, width) {
  const amount = count: string;
  const reason = if count < 0 then "less than 0" else ">= the bitwidth of a " + width: string + "-bit integer";
  _haltWith("halt reached - Cannot bitshift by " + amount + " because " + amount + " is " + reason);
}

proc compilerAssert(param test: bool) {
  if !test then compilerError("assert failed");
}

proc compilerAssert(param test: bool, param errorDepth: integral) {
  if !test then compilerError("assert failed");
}

proc compilerAssert(param test: bool, param msg: string ...?n) {
  if !test then compilerError("assert failed - ", (...msg));
}

proc compilerAssert(param test: bool, param msg: string ...?n, param errorDepth: integral) {
  if !test then compilerError("assert failed - ", (...msg));
}

/* Whether array and tuple indices are checked. */
param boundsChecking = __check("bounds");

@noReturn
proc __haltUninitialized(name: string) {
  _haltWith("halt reached - the module-level variable '" + name + "' is used before it is initialized");
}
