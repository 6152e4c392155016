
require "no_such_source.c";
