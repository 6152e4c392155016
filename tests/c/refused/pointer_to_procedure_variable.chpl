use CTypes;
proc f() {}
var g = f;
c_ptrTo(g);
