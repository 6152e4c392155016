/* Part of `OS.POSIX`: files and their descriptors. */

private use CTypes, POSIXTime;

private extern proc posix_stat_field(const ref status: struct_stat, field: int): int;
private extern proc posix_open_directory(): int;
private extern proc posix_open_no_follow(): int;

/* The types of the fields of `struct_stat`. */
type blkcnt_t = int(64), blksize_t = int(64), dev_t = uint(64), gid_t = uint(32), ino_t = uint(64),
     mode_t = uint(32), nlink_t = uint(64), off_t = int(64), uid_t = uint(32);

/* How `open` opens a file, and the mask for those three. */
param O_RDONLY: c_int = 0, O_WRONLY: c_int = 1, O_RDWR: c_int = 2, O_ACCMODE: c_int = 3;
/* Flags to add to them, as Linux numbers them. */
param O_CREAT: c_int = 0o100, O_EXCL: c_int = 0o200, O_NOCTTY: c_int = 0o400, O_TRUNC: c_int = 0o1000,
      O_APPEND: c_int = 0o2000, O_NONBLOCK: c_int = 0o4000, O_DSYNC: c_int = 0o10000, O_SYNC: c_int = 0o4010000,
      O_CLOEXEC: c_int = 0o2000000;
/* Flags that refuse anything but a directory, and a symbolic link. */
const O_DIRECTORY = posix_open_directory(): c_int, O_NOFOLLOW = posix_open_no_follow(): c_int;

/* The commands of `fcntl`. */
param F_DUPFD: c_int = 0, F_GETFD: c_int = 1, F_SETFD: c_int = 2, F_GETFL: c_int = 3, F_SETFL: c_int = 4;
/* The descriptor's flag that closes it when the process runs another program. */
param FD_CLOEXEC: c_int = 1;

/* Where the offset of `lseek` counts from. */
param SEEK_SET: c_int = 0, SEEK_CUR: c_int = 1, SEEK_END: c_int = 2;

/* The mask for the kind of file in a mode, and the kinds. */
param S_IFMT = 0o170000, S_IFIFO = 0o010000, S_IFCHR = 0o020000, S_IFDIR = 0o040000, S_IFBLK = 0o060000,
      S_IFREG = 0o100000, S_IFLNK = 0o120000, S_IFSOCK = 0o140000;

/* What `stat` tells of a file. It is laid out as in C, which differs between machines, so its fields are only read. */
record struct_stat {
  var _words: 18 * uint;

  /* The device that holds the file. */
  proc const st_dev: dev_t do return posix_stat_field(this, 0): dev_t;
  /* Its number on that device. */
  proc const st_ino: ino_t do return posix_stat_field(this, 1): ino_t;
  /* Its kind and permissions. */
  proc const st_mode: mode_t do return posix_stat_field(this, 2): mode_t;
  /* How many names it has. */
  proc const st_nlink: nlink_t do return posix_stat_field(this, 3): nlink_t;
  /* Its owner. */
  proc const st_uid: uid_t do return posix_stat_field(this, 4): uid_t;
  /* Its group. */
  proc const st_gid: gid_t do return posix_stat_field(this, 5): gid_t;
  /* The device that it stands for, if it does. */
  proc const st_rdev: dev_t do return posix_stat_field(this, 6): dev_t;
  /* Its size in bytes. */
  proc const st_size: off_t do return posix_stat_field(this, 7);
  /* The best size for a read or a write. */
  proc const st_blksize: blksize_t do return posix_stat_field(this, 8);
  /* How many blocks of 512 bytes it takes. */
  proc const st_blocks: blkcnt_t do return posix_stat_field(this, 9);
  /* When it was last read. */
  proc const st_atim do return new struct_timespec(posix_stat_field(this, 10), posix_stat_field(this, 11));
  /* When it was last written. */
  proc const st_mtim do return new struct_timespec(posix_stat_field(this, 12), posix_stat_field(this, 13));
  /* When it or its description last changed. */
  proc const st_ctim do return new struct_timespec(posix_stat_field(this, 14), posix_stat_field(this, 15));
}

/* Describes the file at a path, following symbolic links. */
@c extern proc stat(path: c_ptrConst(c_char), buf: c_ptr(struct_stat)): c_int;

/* Describes an open file. */
@c extern proc fstat(fildes: c_int, buf: c_ptr(struct_stat)): c_int;

/* Opens a file, and gives its descriptor. `mode` is for a file that is created. */
@c extern proc open(path: c_ptrConst(c_char), oflag: c_int, mode: mode_t = 0): c_int;

/* Creates or empties a file, and opens it for writing. */
@c extern proc creat(path: c_ptrConst(c_char), mode: mode_t = 0): c_int;

/* Closes a descriptor. */
@c extern proc close(fildes: c_int): c_int;

/* Reads at most `size` bytes, and gives their number. */
@c extern proc read(fildes: c_int, buf: c_ptr(void), size: c_size_t): c_ssize_t;

/* Writes at most `size` bytes, and gives their number. */
@c extern proc write(fildes: c_int, buf: c_ptrConst(void), size: c_size_t): c_ssize_t;

/* Moves a descriptor's position, and gives the new one. */
@c extern proc lseek(fildes: c_int, offset: off_t, whence: c_int): off_t;

/* Stores the descriptors of a new pipe: the end to read, and then the end to write. */
@c extern proc pipe(fildes: c_ptr(c_int)): c_int;

/* Removes a name from its directory. */
@c extern proc unlink(path: c_ptrConst(c_char)): c_int;

/* Reads or changes a descriptor's settings. */
@c extern proc fcntl(fildes: c_int, cmd: c_int, arg: c_int = 0): c_int;

/* The descriptors that an `fd_set` can hold are below this. */
param FD_SETSIZE: c_int = 1024;

/* A set of descriptors. */
record fd_set {
  var _words: c_array(uint, FD_SETSIZE / 64);
}

private inline proc bitOf(fd: c_int): uint {
  if fd < 0 || fd >= FD_SETSIZE then halt("an fd_set cannot hold the descriptor ", fd);
  return 1: uint << (fd % 64);
}

/* Empties a set. */
proc FD_ZERO(fdset: c_ptr(fd_set)) do fdset.deref() = new fd_set();

/* Adds a descriptor to a set. */
proc FD_SET(fd: c_int, fdset: c_ptr(fd_set)) {
  const bit = bitOf(fd);
  fdset.deref()._words[fd / 64] |= bit;
}

/* Removes a descriptor from a set. */
proc FD_CLR(fd: c_int, fdset: c_ptr(fd_set)) {
  const bit = bitOf(fd);
  fdset.deref()._words[fd / 64] &= ~bit;
}

/* 1 if a set holds a descriptor, and otherwise 0. */
proc FD_ISSET(fd: c_int, fdset: c_ptrConst(fd_set)): c_int {
  const bit = bitOf(fd);
  return ((fdset.deref()._words[fd / 64] & bit) != 0): c_int;
}

/* POSIX's `select`: waits until descriptors below `nfds` are ready, leaves those in the sets, and gives their number. */
@c extern "select" proc select_posix(nfds: c_int, readfds: c_ptr(fd_set), writefds: c_ptr(fd_set),
                                     errorfds: c_ptr(fd_set), timeout: c_ptr(struct_timeval)): c_int;
