record Span {
  var low, high: int;
  proc init() {
    high = 2;
    low = 1; // refused
  }
}
