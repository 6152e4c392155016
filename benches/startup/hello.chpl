// The least that a run costs.
writeln("Hello, world!");
