
extern var optind: int;
writeln(optind);
