
extern const NO_SUCH_CONSTANT: int;
writeln(NO_SUCH_CONSTANT);
