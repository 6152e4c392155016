// Try: chplvm examples/hello.chpl --name=Chapel

config const name = "world";

writeln("Hello, ", name, "!");
