/* Automated tests. A test is a procedure of this form, and a program runs all of its tests by calling
   `UnitTest.main()`:

     proc addsUp(test: borrowed Test) throws {
       test.assertEqual(2 + 2, 4);
     }
*/

private use List;

/* If not empty, only the tests whose names contain this text are run. */
config const filter = "";

/* The parent of the errors by which a test stops. */
class TestError: Error {
  /* What happened. */
  var details: string;

  /* An error with these details. */
  proc init(details: string = "") {
    this.details = details;
  }

  /* The details. */
  override proc message(): string do return details;
}

/* What a failed assertion throws. */
class AssertionError: TestError {
  proc init(details: string = "") {
    super.init(details);
  }
}

/* What skipping a test throws. */
class TestSkipped: TestError {
  proc init(details: string = "") {
    super.init(details);
  }
}

private proc failure(const ref first, relation: string, const ref second) {
  return new AssertionError(_toText("assert failed - '", first, "' ", relation, " '", second, "'"));
}

// Unlike `==`, this accepts any two values, and arrays must have the same shape.
private proc areEqual(const ref a, const ref b): bool {
  if isArray(a) || isArray(b) {
    if !isArray(a) || !isArray(b) then return false;
    else if a.rank != b.rank || !__resolves(a.first == b.first) then return false;
    else return a.shape == b.shape && (&& reduce (a == b));
  } else if isTuple(a) && isTuple(b) {
    if a.size != b.size then return false;
    else return a == b;
  } else {
    if __resolves(a == b) then return _sameValue(a, b);
    else return false;
  }
}

// Arrays are ordered by their first difference, and then by size.
private proc isBelow(const ref a, const ref b): bool {
  if isArray(a) && isArray(b) {
    const left = new list(a);
    const right = new list(b);
    for i in 0..<min(left.size, right.size) {
      if left[i] != right[i] then return left[i] < right[i];
    }
    return left.size < right.size;
  } else {
    return a < b;
  }
}

/* What a test makes its assertions with. Each throws `AssertionError` if it does not hold. */
class Test {
  /* Asserts that `test` is true. */
  proc assertTrue(test: bool) throws {
    if !test then throw new AssertionError("assertTrue failed. Given expression is False");
  }

  /* Asserts that `test` is false. */
  proc assertFalse(test: bool) throws {
    if test then throw new AssertionError("assertFalse failed. Given expression is True");
  }

  /* Asserts that two values are equal. Arrays must have the same shape. */
  proc assertEqual(const first, const second) throws {
    if !areEqual(first, second) then throw failure(first, "!=", second);
  }

  /* Asserts that two values are not equal. */
  proc assertNotEqual(const first, const second) throws {
    if areEqual(first, second) then throw failure(first, "==", second);
  }

  /* Asserts that `first` is above `second`. Arrays are ordered by their first difference. */
  proc assertGreaterThan(const first, const second) throws {
    if !isBelow(second, first) then throw failure(first, "<=", second);
  }

  /* Asserts that `first` is below `second`. */
  proc assertLessThan(const first, const second) throws {
    if !isBelow(first, second) then throw failure(first, ">=", second);
  }

  /* Asserts that numbers, or arrays of them, differ by at most `absTol` or by the fraction `relTol`. */
  proc assertClose(const actual, const expected, relTol = 1e-5, absTol = 0.0) throws {
    var close: bool;
    if isArray(actual) then
      close = actual.shape == expected.shape && (&& reduce isClose(actual, expected, relTol, absTol));
    else close = isClose(actual, expected, relTol, absTol);
    if !close then throw failure(actual, "is not close to", expected);
  }

  /* Asserts that a regular expression, or its source text, matches somewhere in `x`. */
  proc assertRegexMatch(const x, const pattern) throws {
    import Regex.regex;
    const compiled = if pattern.type == x.type then new regex(pattern) else pattern;
    if !compiled.search(x).matched then throw failure(x, "does not match", pattern);
  }

  /* Asserts that `func((...args))` throws an `errorType` whose message contains `match`. */
  proc assertThrows(func, type errorType, args = none, match: string = "") throws {
    try {
      if isNothingType(args.type) then func();
      else func((...args));
    } catch error {
      if (error.borrow(): borrowed errorType?) == nil then throw failure(error, "is not a", errorType: string);
      if !error.message().contains(match) then throw failure(error.message(), "does not contain", match);
      return;
    }
    throw new AssertionError("assert failed - nothing was thrown");
  }

  /* Stops the test, which counts as skipped. */
  proc skip(reason: string = "") throws {
    throw new TestSkipped(reason);
  }

  /* Skips the test if `condition` is true. */
  proc skipIf(condition: bool, reason: string = "") throws {
    if condition then this.skip(reason);
  }

  /* Skips the test if the program has more locales than this. */
  proc maxLocales(value: int) throws do this.skipIf(numLocales > value, "needs at most " + value: string + " locales");

  /* Skips the test if the program has fewer locales than this. */
  proc minLocales(value: int) throws do this.skipIf(numLocales < value, "needs at least " + value: string + " locales");

  /* Skips the test unless the program has one of these numbers of locales. */
  proc addNumLocales(locales: int...) throws {
    for count in locales {
      if count == numLocales then return;
    }
    this.skip(_toText("needs a number of locales in ", locales));
  }

  /* Runs these tests first, if they have not run, and skips this one unless they all passed. */
  proc dependsOn(tests...) throws {
    for param i in 0..<tests.size {
      const position = positionOf(tests(i));
      if position < 0 then throw new TestError("a dependency is not one of the program's tests");
      if cases[position].state == outcome.running then throw new TestError("tests depend on each other in a cycle");
      runOnce(position);
      this.skipIf(cases[position].state != outcome.passed, cases[position].name + "() did not pass");
    }
  }
}

private enum outcome { waiting, running, passed, failed, skipped }

private record testCase {
  var name: string;
  var body: proc(test: borrowed Test): void throws;
  var state = outcome.waiting;
}

private var cases: list(testCase);

private proc positionOf(body): int {
  for i in cases.indices {
    if cases[i].body == body then return i;
  }
  return -1;
}

private proc conclude(position: int, state: outcome, flavour: string, details: string) {
  cases[position].state = state;
  writeln(cases[position].name, "()\nFlavour: ", flavour, "\n", "=" * 70);
  if !details.isEmpty() then writeln(details);
  writeln("-" * 70);
}

private proc runOnce(position: int): void {
  if cases[position].state != outcome.waiting then return;
  cases[position].state = outcome.running;
  const body = cases[position].body;
  const test = new Test();
  try {
    body(test.borrow());
    conclude(position, outcome.passed, "OK", "");
  } catch error: TestSkipped {
    conclude(position, outcome.skipped, "SKIPPED", _toText(error));
  } catch error: AssertionError {
    conclude(position, outcome.failed, "FAIL", _toText(error));
  } catch error {
    conclude(position, outcome.failed, "ERROR", _toText(error));
  }
}

// Runs tests, given as pairs of a name and a procedure, and returns how many failed.
proc _runTests(tests): int {
  if !isNothingType(tests.type) {
    for param i in 0..<tests.size do cases.pushBack(new testCase(tests(i)(0), tests(i)(1)));
  }
  for i in cases.indices {
    if cases[i].name.contains(filter) then runOnce(i);
  }
  return + reduce (for entry in cases do entry.state == outcome.failed);
}

/* Runs the program's tests in order, and prints the outcome of each. If any fails, the program then
   ends with status 1. */
proc main() {
  if _runTests(__proceduresTaking(borrowed Test)) > 0 then exit(1);
}
