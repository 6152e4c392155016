// Removing the indentation of multi-line strings, at run time and at compile time.

private extern proc text_dedent(ref result: string, const ref text: string, columns: int, ignoreFirst: bool);

/* Removes the margin that the lines share, or up to `columns` spaces if that is positive.
   Blank lines do not set the margin, and lose as much of it as they have. */
proc const string.dedent(columns: int = 0, ignoreFirst: bool = true): string {
  var result: string;
  text_dedent(result, this, columns, ignoreFirst);
  return result;
}

proc param string.dedent(param columns: int = 0, param ignoreFirst: bool = true) param: string {
  param start = if ignoreFirst then nextLine(this, 0, this.numBytes) else 0;
  param body = __paramSlice(this, start, this.numBytes);
  param margin = if columns > 0 then spaces(columns) else commonMargin(body);
  return __paramSlice(this, 0, start) + withoutMargin(body, margin);
}

// The routines below halve their text, so that long strings need only shallow recursion.

private param newline = 10, space = 32, tab = 9;

/* Stands for the margin of lines that are all blank, which is compatible with any other. */
private param anyMargin = "*";

/* The offset of the first newline in `start..<end`, or -1. */
private proc findNewline(param text: string, param start: int, param end: int) param: int {
  if end <= start {
    return -1;
  } else if end == start + 1 {
    return if __paramByte(text, start) == newline then start else -1;
  } else {
    param middle = (start + end) / 2;
    param early = findNewline(text, start, middle);
    if early >= 0 then return early;
    else return findNewline(text, middle, end);
  }
}

/* The offset after the first newline in `start..<end`, or `end`. */
private proc nextLine(param text: string, param start: int, param end: int) param: int {
  param found = findNewline(text, start, end);
  return if found < 0 then end else found + 1;
}

/* The start of a line other than the first, near the middle if possible, or the size if there is none. */
private proc splitPoint(param text: string) param: int {
  param late = nextLine(text, text.numBytes / 2, text.numBytes);
  if late < text.numBytes then return late;
  else return nextLine(text, 0, text.numBytes);
}

private proc indentation(param line: string, param from: int) param: int {
  if from == line.numBytes then return from;
  else if __paramByte(line, from) == space || __paramByte(line, from) == tab then return indentation(line, from + 1);
  else return from;
}

private proc sharedPrefix(param a: string, param b: string, param from: int) param: int {
  if from == a.numBytes || from == b.numBytes then return from;
  else if __paramByte(a, from) != __paramByte(b, from) then return from;
  else return sharedPrefix(a, b, from + 1);
}

private proc spaces(param count: int) param: string {
  if count == 0 then return "";
  else return spaces(count / 2) + spaces(count / 2) + (if count % 2 == 1 then " " else "");
}

private proc commonMargin(param text: string) param: string {
  param cut = splitPoint(text);
  if cut == text.numBytes {
    param width = indentation(text, 0);
    if width == text.numBytes then return anyMargin;
    else if __paramByte(text, width) == newline then return anyMargin;
    else return __paramSlice(text, 0, width);
  } else {
    param early = commonMargin(__paramSlice(text, 0, cut));
    param late = commonMargin(__paramSlice(text, cut, text.numBytes));
    if early == anyMargin then return late;
    else if late == anyMargin then return early;
    else return __paramSlice(early, 0, sharedPrefix(early, late, 0));
  }
}

private proc withoutMargin(param text: string, param margin: string) param: string {
  param cut = splitPoint(text);
  if cut == text.numBytes then
    return __paramSlice(text, sharedPrefix(text, margin, 0), text.numBytes);
  else
    return withoutMargin(__paramSlice(text, 0, cut), margin) +
           withoutMargin(__paramSlice(text, cut, text.numBytes), margin);
}
