
extern var optind: int;
optind = 2;
