module First { writeln("First"); }
module Second {
  writeln("Second");
  var size = 4;
  module Inner {
    writeln("Inner");
    var depth = 3;
  }
}

module Main {
  proc unused() { use First; }
  import Second;

  proc main() {
    use Second only size as width;
    writeln(Second.Inner.depth, " ", width);
  }
}
