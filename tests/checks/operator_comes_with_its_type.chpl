module Units { record metres { var count: int; } }

module Sums {
  use Units;
  operator metres.+(a: metres, b: metres) do return new metres(a.count + b.count);
}

module Differences {
  use Units;
  operator metres.-(a: metres, b: metres) do return new metres(a.count - b.count);
}

module Main {
  use Units, Reflection;
  proc main() {
    const long = new metres(5), short = new metres(2);
    {
      use Sums only metres;
      import Differences.metres;
      writeln(long + short, " ", long - short);
    }
    use Sums only;
    writeln(canResolve("+", long, short));
  }
}
