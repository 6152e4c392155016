
extern proc pow(x: real): real;
writeln(pow(2.0));
