/* Version numbers of the form major.minor.update, with an optional commit.

   A version with a commit comes before the release of the same number. Two that differ only in their
   commits are unequal and have no order. */

/* The version of the Chapel language that this implementation follows. */
const chplVersion = new versionValue(2, 9, 0);

/* A version that is known at compile time, so that comparisons are `param`s. */
record versionValue: writeSerializable {
  /* Rises with changes that break programs. */
  param major: int;

  /* Rises with new features. */
  param minor: int;

  /* Rises with fixes. */
  param update: int = 0;

  /* Names a state of the source before the release, or is empty. */
  param commit: string = "";

  /* Writes what the cast to `string` gives. */
  proc const serialize(writer, ref serializer) throws do writer.write(this: string);
}

/* A version that may change at run time. */
record version: writeSerializable {
  /* Rises with changes that break programs. */
  var major: int;

  /* Rises with new features. */
  var minor: int;

  /* Rises with fixes. */
  var update: int;

  /* Names a state of the source before the release, or is empty. */
  var commit: string;

  /* Version 0.0.0. */
  proc init() {}

  /* A version of the given parts. */
  proc init(major: int, minor: int, update: int = 0, commit: string = "") {
    this.major = major;
    this.minor = minor;
    this.update = update;
    this.commit = commit;
  }

  /* Copies a `version` or a `versionValue`. */
  proc init=(const ref other) where isVersion(other.type) {
    this.init(other.major, other.minor, other.update, other.commit);
  }

  /* Writes what the cast to `string` gives. */
  proc const serialize(writer, ref serializer) throws do writer.write(this: string);
}

private proc isVersion(type T) param do return T == version || __isSubtype(T, versionValue(?));

// Whether two versions can only be compared at run time.
private proc vary(a, b) param {
  return isVersion(a.type) && isVersion(b.type) && (a.type == version || b.type == version);
}

/* Assigns a `version` or a `versionValue`. */
operator =(ref lhs: version, const ref rhs) where isVersion(rhs.type) {
  (lhs.major, lhs.minor, lhs.update, lhs.commit) = (rhs.major, rhs.minor, rhs.update, rhs.commit);
}

/* Converts to a run-time version. */
operator :(x: versionValue(?), type t: version) do return new version(x.major, x.minor, x.update, x.commit);

/* Text such as `version 1.2.3` or `version 1.2.3 (abc)`. */
operator :(x: versionValue(?), type t: string) param {
  param number = "version " + x.major: string + "." + x.minor: string + "." + x.update: string;
  return if x.commit == "" then number else number + " (" + x.commit + ")";
}

/* Text such as `version 1.2.3` or `version 1.2.3 (abc)`. */
operator :(x: version, type t: string) {
  const number = "version " + ".".join(x.major: string, x.minor: string, x.update: string);
  return if x.commit == "" then number else number + " (" + x.commit + ")";
}

/* What ordering two run-time versions throws if they differ only in their commits. */
class VersionComparisonError: Error {
  proc init(message: string) {
    super.init(message);
  }
}

private param unordered = "can't compare versions that only differ by commit IDs";

private proc fixedOrder(a, b) param {
  if a.major != b.major then return a.major - b.major;
  else if a.minor != b.minor then return a.minor - b.minor;
  else if a.update != b.update then return a.update - b.update;
  else if a.commit == b.commit then return 0;
  else if a.commit == "" then return 1;
  else if b.commit == "" then return -1;
  else compilerError(unordered);
}

private proc varyingOrder(const ref a, const ref b): int throws {
  const numbers = ((a.major, a.minor, a.update, a.commit == ""), (b.major, b.minor, b.update, b.commit == ""));
  if numbers(0) != numbers(1) then return if numbers(0) < numbers(1) then -1 else 1;
  if a.commit != b.commit then throw new VersionComparisonError(unordered);
  return 0;
}

/* Whether all four parts are equal. */
operator ==(a: versionValue(?), b: versionValue(?)) param do return a.type == b.type;
operator ==(const ref a, const ref b): bool where vary(a, b) do return (a: string) == (b: string);

/* Whether some part differs. */
operator !=(a: versionValue(?), b: versionValue(?)) param do return a.type != b.type;
operator !=(const ref a, const ref b): bool where vary(a, b) do return (a: string) != (b: string);

/* Whether `a` is earlier than `b`. */
operator <(a: versionValue(?), b: versionValue(?)) param do return fixedOrder(a, b) < 0;
operator <(const ref a, const ref b): bool throws where vary(a, b) do return varyingOrder(a, b) < 0;

/* Whether `a` is no later than `b`. */
operator <=(a: versionValue(?), b: versionValue(?)) param do return fixedOrder(a, b) <= 0;
operator <=(const ref a, const ref b): bool throws where vary(a, b) do return varyingOrder(a, b) <= 0;

/* Whether `a` is later than `b`. */
operator >(a: versionValue(?), b: versionValue(?)) param do return fixedOrder(a, b) > 0;
operator >(const ref a, const ref b): bool throws where vary(a, b) do return varyingOrder(a, b) > 0;

/* Whether `a` is no earlier than `b`. */
operator >=(a: versionValue(?), b: versionValue(?)) param do return fixedOrder(a, b) >= 0;
operator >=(const ref a, const ref b): bool throws where vary(a, b) do return varyingOrder(a, b) >= 0;

// Older spellings.

@deprecated("'createVersion' is deprecated; use 'new versionValue'")
proc createVersion(param major: int, param minor: int, param update: int = 0, param commit: string = "") {
  return new versionValue(major, minor, update, commit);
}

@deprecated("'sourceVersion' is deprecated; use 'versionValue'")
type sourceVersion = versionValue(?);
