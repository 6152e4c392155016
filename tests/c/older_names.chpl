use SysCTypes, CPtr, SysBasic;

var p = c_calloc(c_int, 2);
const q: c_void_ptr = p, n: size_t = 4;
c_memset(q, 1, n);
writeln(p[0], " ", p[1], " ", is_c_nil(p));
c_free(p);
p = c_nil;
writeln(p == nil);
