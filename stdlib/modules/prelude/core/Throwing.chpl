// `Error`, and what happens when one is thrown or goes uncaught.

private extern proc halt_plain(text: __ptr(uint(8)), size: int);
private extern proc halt_uncaught(name: __ptr(uint(8)), nameSize: int, text: __ptr(uint(8)), size: int, thrownAt: int,
                                  location: int);

class Error {
  var _message: string;
  // Where it was first thrown, or -1.
  var _thrownAt: int = -1;

  proc init() {}

  proc init(msg: string) {
    _message = msg;
  }

  proc message(): string {
    return _message;
  }

  proc serialize(writer, ref serializer) throws {
    writer.write(_describeError(this));
  }
}

class NilThrownError: Error {
  override proc message(): string {
    return "thrown error was nil";
  }
}

proc _describeError(error: borrowed Error): string {
  return error._className() + ": " + error.message();
}

proc __prepareThrow(in e): owned Error {
  if __typeKind(e.type) == "nil" {
    return thrownFrom(nil);
  } else {
    if __typeKind(e.type) != "class" || !__isCoercible(e.borrow().type, borrowed Error?) then
      compilerError("Cannot throw an instance of type '", e.type: string, "', not a subtype of Error");
    if __classManager(e.type) != "owned" && __classManager(e.type) != "unmanaged" then
      compilerError("Cannot throw an instance of type '", e.type: string, "': please throw an owned error");
    return thrownFrom(_disown(e));
  }
}

private proc thrownFrom(in address: __ptr(uint(8))): owned Error {
  if address == nil then address = _bytePointer(new unmanaged NilThrownError());
  const error = __reinterpret(address, borrowed Error);
  if error._thrownAt < 0 then error._thrownAt = __location();
  return __reinterpret(address, owned Error);
}

@noReturn
proc __uncaught(in e: owned Error) {
  const name = e._className(), message = e.message();
  halt_uncaught(name.buff, name.buffLen, message.buff, message.buffLen, e._thrownAt, __location());
}

@noReturn
proc _haltUncaught(error: borrowed Error, thrownAt: string, uncaughtAt: string) {
  const text = "uncaught " + _describeError(error) + "\n  " + thrownAt + ": thrown here\n  " + uncaughtAt +
               ": uncaught here";
  halt_plain(__field(text, 0), text.numBytes);
}
