
extern "long double" type wide;
var w: wide;
