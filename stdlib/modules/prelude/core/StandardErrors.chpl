// The errors that the language itself throws.

class IllegalArgumentError: Error {
  proc init() {}

  proc init(msg: string) {
    super.init(msg);
  }

  proc init(formal: string, info: string) {
    super.init("illegal argument '" + formal + "': " + info);
  }
}

class NilClassError: Error {
  override proc message(): string {
    return "cannot convert nil class to non nilable type";
  }
}

class ClassCastError: Error {
  override proc message(): string {
    return "cannot cast class to type - runtime types not compatible";
  }
}

class ArrayOomError: Error {
  override proc message(): string {
    return "out of memory allocating array elements";
  }
}

proc __throwNilCast(): void throws {
  throw new NilClassError();
}

proc __throwBadCast(instance, targetName): void throws {
  throw new ClassCastError();
}
