
require "no_such_header.h";
extern proc rand(): int;
rand();
