// Locales, and finding the one that has a value. Its address tells.

private extern proc task_get_locale(): int;
private extern proc task_set_locale(id: int);
private extern proc host_name(): __ptr(uint(8));
private extern proc locale_count(): int;
private extern proc locale_workers(id: int): int;
private extern proc locale_running_tasks(id: int): int;
private extern proc locale_aim(id: int, isAwaited: bool);
private extern proc locale_of(address: __ptr(uint(8))): int;
private extern proc locale_of_variable(address: __ptr(uint(8))): int;
private extern proc locale_enter_local(isLocal: bool, location: int): int;
private extern proc locale_leave_local(outer: int);

@byValue
record locale {
  var _id: int;

  inline proc const id: int do return _id;

  proc const hostname: string {
    var result: string;
    on this do result = _stringFromC(host_name());
    return result;
  }

  // Locales may share a host, so with several the name also has the number.
  proc const name: string {
    return if numLocales == 1 then this.hostname else this.hostname + "-" + _id: string;
  }

  // How many tasks can run at the same instant.
  inline proc const maxTaskPar: int do return locale_workers(_id);
  proc const numPUs(logical: bool = false, accessible: bool = true): int do return this.maxTaskPar;
  proc const numColocales: int do return 1;

  // How many tasks have been created and have not finished.
  proc const runningTasks(): int do return locale_running_tasks(_id);

  proc const isGpu(): bool do return false;

  proc const gpus {
    var devices: [0..<0] locale;
    return devices;
  }

  proc const serialize(writer, ref serializer) throws {
    writer.writeLiteral("LOCALE");
    writer.write(_id);
  }
}

const numLocales: int = locale_count();
const LocaleSpace = {0..<numLocales};
const Locales = allLocales();

private proc allLocales() {
  var locales: [LocaleSpace] locale;
  for id in LocaleSpace do locales[id] = new locale(id);
  return locales;
}

inline proc here: locale do return new locale(task_get_locale());

inline proc __localeOf(const ref x): locale {
  if x.type == locale then return x;
  else if __typeKind(x.type) == "class" then return new locale(locale_of(_bytePointer(x)));
  else if __resolves(_bytePointer(x._instance)) then return new locale(locale_of(_bytePointer(x._instance)));
  else return new locale(locale_of_variable(_bytePointer(__addressOf(x))));
}

// The next task is to run on `target`.
inline proc __aim(target: locale, isAwaited: bool) do locale_aim(target._id, isAwaited);

// An `on` statement around a serial iterator's `yield` only changes what `here` is. This gives what to go back to.
inline proc __enterLocale(const ref x): int {
  const previous = task_get_locale();
  task_set_locale(__localeOf(x)._id);
  return previous;
}

inline proc __leaveLocale(previous: int) do task_set_locale(previous);

inline proc __enterLocal(condition: bool): int {
  return if __check("local") then locale_enter_local(condition, __location()) else 0;
}

inline proc __leaveLocal(outer: int) {
  if __check("local") then locale_leave_local(outer);
}
