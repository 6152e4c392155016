use CTypes, OS.POSIX;

var ends: c_array(c_int, 2), ready: fd_set, noWait: struct_timeval;
writeln(pipe(ends), " ", write(ends[1], "ping".c_str(), 4));
FD_SET(ends[0], c_ptrTo(ready));
writeln(select_posix(ends[0] + 1, c_ptrTo(ready), nil, nil, c_ptrTo(noWait)), " ", FD_ISSET(ends[0], c_ptrTo(ready)));
var buffer: c_array(c_char, 32);
writeln(read(ends[0], buffer, 31), " ", string.createCopyingBuffer(buffer: c_ptr(c_char)));
writeln(close(ends[0]), close(ends[1]));

const failed = open("/no/such/file", O_RDONLY), cause = errno;
writeln(failed, " ", cause == ENOENT, " ", string.createCopyingBuffer(strerror(cause)));

var status: struct_stat;
writeln(stat("posix.chpl", c_ptrTo(status)), " ", status.st_mode & S_IFMT == S_IFREG);
const file = open("posix.chpl", O_RDONLY);
writeln(lseek(file, 0, SEEK_END) == status.st_size, " ", open("posix.chpl", O_DIRECTORY));

var date: struct_tm, now: struct_timeval;
const moment: time_t = 86400 * 365;
gmtime_r(c_ptrToConst(moment), c_ptrTo(date));
write(string.createCopyingBuffer(asctime_r(c_ptrTo(date), buffer)));
writeln(gettimeofday(c_ptrTo(now), nil), " ", now.tv_sec > moment);

setenv("CHPLVM_TEST_VARIABLE", "set", 1);
writeln(string.createCopyingBuffer(getenv("CHPLVM_TEST_VARIABLE")));
