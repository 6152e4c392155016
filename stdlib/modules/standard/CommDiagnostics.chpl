/* Counts what each locale asks of the others. The counts are the same whether the locales share a process or not. */

private extern proc locale_counts(id: int, code: int): uint;
private extern proc locale_describe(id: int, location: int);

private param start = -1, stop = -2, reset = -3;
private enum count { get, put, amo, awaited, started, native, cacheHit, cacheMiss }

/* What one locale has done while counting was on. The fields that have no description are always 0. */
record commDiagnostics {
  /* Reads of remote memory that took a message. */
  var get: uint(64);
  var get_nb: uint(64);
  /* Writes to remote memory. */
  var put: uint(64);
  var put_nb: uint(64);
  var test_nb: uint(64);
  var wait_nb: uint(64);
  var try_nb: uint(64);
  /* Operations on remote atomic variables. */
  var amo: uint(64);
  /* `on` statements that were waited for. */
  var execute_on: uint(64);
  /* Operations on remote locks, `sync` variables, files and standard streams. */
  var execute_on_fast: uint(64);
  /* Tasks that a `coforall` started on other locales. */
  var execute_on_nb: uint(64);
  /* Reads of remote memory that the task's cache met. */
  var cache_get_hits: uint(64);
  /* Small reads of remote memory that it did not. */
  var cache_get_misses: uint(64);
  var cache_put_hits: uint(64);
  var cache_put_misses: uint(64);

  /* Writes the counts that are not 0. */
  proc serialize(writer, ref serializer) throws {
    var separator = "(";
    for param i in 0..<__numFields(commDiagnostics) {
      if __field(this, i) != 0 {
        writer.write(separator, __fieldName(commDiagnostics, i), " = ", __field(this, i));
        separator = ", ";
      }
    }
    writer.write(if separator == "(" then "(<no communication>)" else ")");
  }
}

private proc tellAll(code: int) {
  for id in 0..<numLocales do locale_counts(id, code);
}

private proc countsOn(id: int): commDiagnostics {
  proc read(which: count) do return locale_counts(id, __enumOrder(which));
  return new commDiagnostics(get = read(count.get), put = read(count.put), amo = read(count.amo),
                             execute_on = read(count.awaited), execute_on_nb = read(count.started),
                             execute_on_fast = read(count.native), cache_get_hits = read(count.cacheHit),
                             cache_get_misses = read(count.cacheMiss));
}

/* Starts counting on every locale. */
proc startCommDiagnostics() do tellAll(start);

/* Stops counting on every locale. */
proc stopCommDiagnostics() do tellAll(stop);

/* Sets every locale's counts to 0. */
proc resetCommDiagnostics() do tellAll(reset);

/* The counts of each locale, in an array over `LocaleSpace`. */
proc getCommDiagnostics() {
  var counts: [0..<numLocales] commDiagnostics;
  for id in 0..<numLocales do counts[id] = countsOn(id);
  return counts;
}

/* Starts counting on this locale. */
proc startCommDiagnosticsHere() { locale_counts(here.id, start); }

/* Stops counting on this locale. */
proc stopCommDiagnosticsHere() { locale_counts(here.id, stop); }

/* Sets this locale's counts to 0. */
proc resetCommDiagnosticsHere() { locale_counts(here.id, reset); }

/* The counts of this locale. */
proc getCommDiagnosticsHere() do return countsOn(here.id);

/* Has every locale describe each of its messages on standard error, with the line that causes it. */
proc startVerboseComm() {
  for id in 0..<numLocales do locale_describe(id, __location());
}

/* Ends those descriptions on every locale. */
proc stopVerboseComm() {
  for id in 0..<numLocales do locale_describe(id, -1);
}

/* Has this locale describe each of its messages. */
proc startVerboseCommHere() do locale_describe(here.id, __location());

/* Ends this locale's descriptions. */
proc stopVerboseCommHere() do locale_describe(here.id, -1);

/* Prints the counts as a Markdown table, with a row for each locale. */
proc printCommDiagnosticsTable(printEmptyColumns: bool = false) {
  const counts = getCommDiagnostics();
  var rows: [-2..<numLocales] string;

  proc addColumn(heading: string, const ref numbers) {
    var width = heading.size;
    for number in numbers do width = max(width, (number: string).size);
    proc cell(text: string) do return "| " + " " * (width - text.size) + text + " ";
    rows[-2] += cell(heading);
    rows[-1] += cell("-" * (width - 1) + ":");
    for (number, id) in zip(numbers, 0..) do rows[id] += cell(number: string);
  }

  addColumn("locale", 0..<numLocales);
  for param i in 0..<__numFields(commDiagnostics) {
    const column = for count in counts do __field(count, i);
    if printEmptyColumns || (|| reduce (column != 0)) then addColumn(__fieldName(commDiagnostics, i), column);
  }
  for row in rows do writeln(row, "|");
}
