// Tests pass, fail, throw or are skipped, and dependencies run first and once.
use UnitTest;

proc needsSetUp(test: borrowed Test) throws {
  test.dependsOn(setUp);
  test.assertEqual([1, 2], [1, 2]);
  test.assertNotEqual([1, 2], [1, 2, 3]);
  test.assertLessThan([1, 2], [1, 3]);
  test.assertClose(0.1 + 0.2, 0.3);
}

proc setUp(test: borrowed Test) throws {
  test.assertThrows(parse, IllegalArgumentError, ("twelve",));
}

proc parse(text: string) throws do return text: int;

proc miscounts(test: borrowed Test) throws do test.assertEqual(2 + 2, 5);

proc needsCounting(test: borrowed Test) throws do test.dependsOn(miscounts);

proc throwsOther(test: borrowed Test) throws {
  throw new Error("unexpected");
}

UnitTest.main();
