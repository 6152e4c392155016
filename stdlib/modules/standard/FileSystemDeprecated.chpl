/* Part of `FileSystem`: its older spellings. */

private use IO;
private use _PathStatus;
private import FileSystem as Modern;

private extern proc file_status(handle: __ptr(uint(8)), ref result: _pathStatus): int;

public import OS.POSIX.{S_IRUSR, S_IWUSR, S_IXUSR, S_IRWXU, S_IRGRP, S_IWGRP, S_IXGRP, S_IRWXG, S_IROTH, S_IWOTH,
                        S_IXOTH, S_IRWXO, S_ISUID, S_ISGID, S_ISVTX};

@deprecated("chmod is deprecated: use OS.POSIX.chmod")
proc chmod(name: string, mode: int): void throws do _setMode(name, mode);

@deprecated("getMode is deprecated")
proc getMode(name: string): int throws do return _statusOf(name, "getMode").permissions();

@deprecated("copyMode is deprecated: use copy with permissions=true")
proc copyMode(src: string, dest: string): void throws do _setMode(dest, _statusOf(src, "copyMode").permissions());

@deprecated("copyFile is deprecated: use copy")
proc copyFile(src: string, dest: string): void throws {
  if Modern.isDir(dest) then throw createSystemError(EISDIR, "in copyFile(" + src + ", " + dest + ")");
  Modern.copy(src, dest, permissions=false);
}

@deprecated("getUID is deprecated: use getUid")
proc getUID(name: string): int throws do return Modern.getUid(name);

@deprecated("getGID is deprecated: use getGid")
proc getGID(name: string): int throws do return Modern.getGid(name);

@deprecated("isLink is deprecated: use isSymlink")
proc isLink(name: string): bool throws do return Modern.isSymlink(name);

private proc statusOfFile(f: file): _pathStatus throws {
  var result: _pathStatus;
  f._requireOpen();
  f._check(file_status(f._handle, result), "in sameFile");
  return result;
}

@deprecated("sameFile on files is deprecated: compare their paths")
proc sameFile(file1: file, file2: file): bool throws do return statusOfFile(file1).isSameAs(statusOfFile(file2));

// These did not throw, so programs call them where nothing may be thrown.

@deprecated("listdir is deprecated: use listDir")
iter listdir(path: string = ".", hidden: bool = false, dirs: bool = true, files: bool = true,
             listlinks: bool = true): string {
  try! {
    for name in Modern.listDir(path, hidden, dirs, files, listlinks) do yield name;
  }
}

@deprecated("walkdirs is deprecated: use walkDirs")
iter walkdirs(path: string = ".", topdown: bool = true, depth: int = max(int), hidden: bool = false,
              followlinks: bool = false, sort: bool = false): string {
  try! {
    for directory in Modern.walkDirs(path, topdown, depth, hidden, followlinks) do yield directory;
  }
}

iter walkdirs(path: string = ".", topdown: bool = true, depth: int = max(int), hidden: bool = false,
              followlinks: bool = false, sort: bool = false, param tag: iterKind): string
    where tag == iterKind.standalone {
  for directory in walkdirs(path, topdown, depth, hidden, followlinks) do yield directory;
}

@deprecated("findfiles is deprecated: use findFiles")
iter findfiles(startdir: string = ".", recursive: bool = false, hidden: bool = false): string {
  try! {
    for path in Modern.findFiles(startdir, recursive, hidden) do yield path;
  }
}

iter findfiles(startdir: string = ".", recursive: bool = false, hidden: bool = false, param tag: iterKind): string
    where tag == iterKind.standalone {
  for path in findfiles(startdir, recursive, hidden) do yield path;
}
