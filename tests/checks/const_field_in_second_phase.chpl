record Span {
  const low: int;
  proc init() {
    init this;
    low = 1; // refused
  }
}
