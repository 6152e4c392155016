proc unused() {
  writeln(total); // refused
  var total = 1;
}
