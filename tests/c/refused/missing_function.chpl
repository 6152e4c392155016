writeln(1);
extern proc no_such_function(x: int): int;
writeln(no_such_function(1));
