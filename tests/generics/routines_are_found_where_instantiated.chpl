module Library { proc describe(x) do writeln(labelFor(x)); }
module Left { use Library; proc labelFor(x) do return "left"; proc run() do describe(1); }
module Right { use Library; proc labelFor(x) do return "right"; proc run() do describe(1); }
module Main {
  import Left, Right;
  proc main() { Left.run(); Right.run(); }
}
