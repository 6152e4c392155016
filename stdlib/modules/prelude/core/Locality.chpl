// Locales, which share their memory and their workers.

private extern proc task_get_locale(): int;
private extern proc task_set_locale(id: int);
private extern proc task_running_count(): int;
private extern proc worker_count(): int;
private extern proc host_name(): __ptr(uint(8));

@byValue
record locale {
  var _id: int;

  inline proc const id: int do return _id;
  proc const hostname: string do return _stringFromC(host_name());
  proc const name: string do return this.hostname;

  // How many tasks can run at the same instant.
  inline proc const maxTaskPar: int do return worker_count();
  proc const numPUs(logical: bool = false, accessible: bool = true): int do return worker_count();
  proc const numColocales: int do return 1;

  // How many tasks have been created and have not finished.
  proc const runningTasks(): int do return task_running_count();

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

config const numLocales: int = 1;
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
  else return new locale(0);
}

// Returns the locale to go back to.
inline proc __enterLocale(const ref x): int {
  const previous = task_get_locale();
  task_set_locale(__localeOf(x)._id);
  return previous;
}

inline proc __leaveLocale(previous: int) do task_set_locale(previous);

// Room for a `T` on every locale. Each copy follows a header of two words, the first being its locale.
proc __allocateReplicas(type T): __ptr(T) {
  const words = replicaWords(T);
  const block = _allocate(int, words * numLocales);
  for id in __count(0, numLocales, 1) do block[id * words] = id;
  return __reinterpret(__offset(block, here.id * words + 2), __ptr(T));
}

inline proc __replica(p, localeId: int): p.type {
  const header = __offset(__reinterpret(p, __ptr(int)), -2);
  return __reinterpret(__offset(header, (localeId - header[0]) * replicaWords(p.eltType) + 2), p.type);
}

proc __freeReplicas(p) do _free(__offset(__reinterpret(__replica(p, 0), __ptr(int)), -2));

private inline proc replicaWords(type T): int do return 2 + (__sizeOf(T) + 7) / 8;

inline proc __enterLocal(condition: bool): int do return 0;
inline proc __leaveLocal(previous: int) {}
