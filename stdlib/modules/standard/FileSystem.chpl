/* Asking about, making, copying, moving and removing files and directories.

   What fails throws the `SystemError` that suits the cause. For reading and writing a file see
   `IO`, and for working on paths alone see `Path`. */

public use OS;
private use _PathStatus;
private import Path;
public use FileSystemListing;
public use FileSystemDeprecated;

private extern proc path_copy(const ref source: string, const ref target: string): int;
private extern proc path_copy_metadata(const ref source: string, const ref target: string): int;
private extern proc path_make_directory(const ref path: string, mode: int, parents: bool): int;
private extern proc path_remove(const ref path: string, recursive: bool): int;
private extern proc path_set_owner(const ref path: string, user: int, group: int): int;
private extern proc path_set_mask(mask: int): int;
private extern proc path_rename(const ref source: string, const ref target: string): int;
private extern proc path_link(const ref target: string, const ref link: string): int;
private extern proc path_current(ref result: string): int;
private extern proc path_set_current(const ref path: string): int;

private proc checkPair(status: int, action: string, first: string, second: string): void throws {
  if status != 0 then throw createSystemError(status, "in " + action + "(" + first + ", " + second + ")");
}

/* Changes the working directory, for every task. */
proc const locale.chdir(name: string): void throws do _checkPath(path_set_current(name), "chdir", name);

/* The working directory. */
proc const locale.cwd(): string throws {
  var result: string;
  const status = path_current(result);
  if status != 0 then throw createSystemError(status, "in cwd");
  return result;
}

/* Sets the permissions that new files are denied, and gives the previous ones. */
proc const locale.umask(mask: int): int do return path_set_mask(mask);

/* Whether anything is there. A link counts only if it leads somewhere. */
proc exists(name: string): bool throws do return _statusIfPresent(name, true, "exists").mode != 0;

/* Whether it is a directory, or a link to one. */
proc isDir(name: string): bool throws do return _statusIfPresent(name, true, "isDir").isDirectory();

/* Whether it is a regular file, or a link to one. */
proc isFile(name: string): bool throws do return _statusIfPresent(name, true, "isFile").isRegular();

/* Whether it is a symbolic link. */
proc isSymlink(name: string): bool throws do return _statusIfPresent(name, false, "isSymlink").isLink();

/* Whether a file system is mounted there. */
proc isMount(name: string): bool throws {
  const own = _statusIfPresent(name, false, "isMount");
  if !own.isDirectory() then return false;
  const parent = _statusOf(name + "/..", "isMount");
  return own.device != parent.device || own.node == parent.node;
}

/* The size in bytes. */
proc getFileSize(name: string): int throws do return _statusOf(name, "getFileSize").size;

/* The number of the user who owns it. */
proc getUid(name: string): int throws do return _statusOf(name, "getUid").user;

/* The number of the group that owns it. */
proc getGid(name: string): int throws do return _statusOf(name, "getGid").group;

/* Gives it to another user and group. Either may be -1, for no change. */
proc chown(name: string, uid: int, gid: int): void throws do _checkPath(path_set_owner(name, uid, gid), "chown", name);

/* Whether two paths lead to one file or directory. */
proc sameFile(file1: string, file2: string): bool throws {
  var first, second: _pathStatus;
  checkPair(first.fill(file1, true), "sameFile", file1, file2);
  checkPair(second.fill(file2, true), "sameFile", file1, file2);
  return first.isSameAs(second);
}

/* Makes a directory. With `parents`, those above it are made as needed, and it may exist already. */
proc mkdir(name: string, mode: int = 0o777, parents: bool = false): void throws {
  if name.isEmpty() then throw createSystemError(ENOENT, "mkdir called with illegal path: ''");
  _checkPath(path_make_directory(name, mode, parents), "mkdir", name);
}

/* Makes a symbolic link `newName` that leads to `oldName`. */
proc symlink(oldName: string, newName: string): void throws do
  _checkPath(path_link(oldName, newName), "symlink " + oldName, newName);

/* Gives a file or a directory another path, replacing any file there. */
proc rename(oldname: string, newname: string): void throws do
  _checkPath(path_rename(oldname, newname), "rename", oldname);

/* Removes a file, a link or an empty directory. */
proc remove(name: string): void throws do _checkPath(path_remove(name, false), "remove", name);

/* Removes a directory and all that is in it. Links are removed, never followed. */
proc rmTree(root: string): void throws {
  if !_statusOf(root, "rmTree").isDirectory() then _checkPath(ENOTDIR, "rmTree", root);
  _checkPath(path_remove(root, true), "rmTree", root);
}

/* Copies a file to the path `dest`, or into it if it is a directory. `metadata` copies its times
   and owner too, and `permissions` its mode. */
proc copy(src: string, dest: string, metadata: bool = false, permissions: bool = true): void throws {
  const target = if isDir(dest) then Path.joinPath(dest, Path.basename(src)) else dest;
  var source: _pathStatus;
  checkPair(source.fill(src, true), "copy", src, dest);
  if source.isDirectory() then checkPair(EISDIR, "copy", src, dest);
  if exists(target) && sameFile(src, target) then checkPair(EINVAL, "copy", src, dest);
  checkPair(path_copy(src, target), "copy", src, dest);
  copyAttributes(src, target, metadata, permissions);
}

private proc copyAttributes(src: string, dest: string, metadata: bool, permissions: bool): void throws {
  if metadata then checkPair(path_copy_metadata(src, dest), "copy", src, dest);
  if permissions then _setMode(dest, _statusOf(src, "copy").permissions());
}

/* Copies a directory to `dest`, which must not exist. With `copySymbolically` a link becomes a link
   to the same place, rather than a copy of what is there. */
proc copyTree(src: string, dest: string, copySymbolically: bool = false, metadata: bool = false): void throws {
  if exists(dest) then checkPair(EEXIST, "copyTree", src, dest);
  if !isDir(src) then checkPair(ENOTDIR, "copyTree", src, dest);
  if isWithin(dest, src) then checkPair(EINVAL, "copyTree", src, dest);
  mkdir(dest, parents=true);
  for name in listDir(src, hidden=true) {
    const source = src + "/" + name, target = dest + "/" + name;
    if copySymbolically && isSymlink(source) then symlink(Path.realPath(source), target);
    else if isDir(source) then copyTree(source, target, copySymbolically, metadata);
    else copy(source, target, metadata);
  }
  copyAttributes(src, dest, metadata, true);
}

/* Whether `path`, which need not exist, is `directory` or lies under it. */
private proc isWithin(path: string, directory: string): bool throws {
  var existing = Path.absPath(path);
  while !exists(existing) do existing = Path.dirname(existing);
  return (Path.realPath(existing) + "/").startsWith(Path.joinPath(Path.realPath(directory), ""));
}

/* Moves a directory to the path `dest`, or into it if it is a directory. */
proc moveDir(src: string, dest: string): void throws {
  if !isDir(src) || (exists(dest) && !isDir(dest)) then checkPair(ENOTDIR, "moveDir", src, dest);
  if isWithin(dest, src) then
    throw new IllegalArgumentError("src", "Cannot move a directory '" + src + "' into itself '" + dest + "'.");
  const target = if exists(dest) then Path.joinPath(dest, Path.basename(Path.absPath(src))) else dest;
  const status = path_rename(src, target);
  if status == EXDEV {
    copyTree(src, target, copySymbolically=true, metadata=true);
    rmTree(src);
  } else {
    checkPair(status, "moveDir", src, dest);
  }
}
