use CTypes;
var x = 1;
c_ptrToConst(x)[0] = 2;
