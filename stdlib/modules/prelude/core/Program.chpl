// What a program takes from its command line, and how it ends early.

private extern proc config_text(position: int): __ptr(uint(8));
private extern proc argument_count(): int;
private extern proc argument_text(position: int): __ptr(uint(8));
private extern proc exit_program(status: int);

@noReturn
proc exit(status: int = 0) {
  exit_program(status);
}

inline proc __configIsSet(position: int): bool do return config_text(position) != nil;

proc __configValue(type T, position: int, name: string): T {
  const text = _stringFromC(config_text(position));
  if T == string {
    return text;
  } else if __resolves(text: T) {
    if T == bool {
      if text.numBytes == 0 then return true;
    }
    try {
      return text: T;
    } catch error {
      const setting = "<command line setting of '" + name + "'>:0";
      _haltUncaught(error.borrow(), setting, setting);
    }
  } else {
    _haltWith("config '" + name + "' cannot be set on the command line: there is no cast from string to " + T: string);
  }
}

proc __mainArguments() {
  const count = argument_count();
  var arguments: [0..<count] string;
  for i in 0..<count do arguments[i] = _stringFromC(argument_text(i));
  return arguments;
}
