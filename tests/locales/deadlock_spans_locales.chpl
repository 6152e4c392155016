var first, second: sync int;
cobegin {
  second.writeEF(first.readFE());
  on Locales[1] {
    var own: sync int;
    first.writeEF(own.readFE());
  }
}
