/* Taking paths apart and putting them together.

   Only `realPath` needs its path to exist. For working with what a path names, see `FileSystem`. */

private use IO;
public use PathDeprecated;

private extern proc path_resolve(const ref path: string, ref result: string): int;
private extern proc path_current(ref result: string): int;
private extern proc environment_value(const ref name: string, ref result: string): bool;

/* The name of the current directory. */
const curDir = ".";
/* The name of the directory above. */
const parentDir = "..";
/* What separates the parts of a path. */
const pathSep = "/";

/* The parts of `path` that are not empty. */
private iter partsOf(path: string): string {
  for part in path.split("/", ignoreEmpty=true) do yield part;
}

/* `path` in normal form, after the working directory unless it is absolute already. */
proc absPath(path: string): string throws {
  if isAbsPath(path) then return normPath(path);
  var current: string;
  const status = path_current(current);
  if status != 0 then throw createSystemError(status, "in cwd");
  return normPath(joinPath(current, path));
}

/* The absolute path of an open file. */
proc absPath(f: file): string throws do return absPath(f.path);

/* What follows the last separator, which is nothing if the path ends in one. */
proc basename(path: string): string do return splitPath(path)(1);

/* What comes before the last separator. */
proc dirname(path: string): string do return splitPath(path)(0);

/* The directory and the base name. The directory ends in a separator only if it is the root. */
proc splitPath(path: string): (string, string) {
  const nameStart = (path.rfind("/"): int) + 1;
  const directory = path._slice(0, nameStart), trimmed = directory.strip("/", leading=false);
  return (if trimmed.isEmpty() then directory else trimmed, path._slice(nameStart, path.numBytes));
}

/* The path without its extension, and the extension with its dot. Leading dots start no extension. */
proc splitExt(path: string): (string, string) {
  const name = basename(path).strip(".", trailing=false), dot = name.rfind("."): int;
  const cut = if dot < 0 then path.numBytes else path.numBytes - name.numBytes + dot;
  return (path._slice(0, cut), path._slice(cut, path.numBytes));
}

/* The longest run of whole parts with which all the paths start. */
proc commonPath(paths: string...?n): string do return commonStart(paths);

/* The same for an array of paths, which may be empty. */
proc commonPath(paths: []): string do return commonStart(paths);

private proc commonStart(paths): string {
  var common: string, isFirst = true;
  for path in paths {
    if isFirst then common = path;
    isFirst = false;
    while !common.isEmpty() && path != common && !path.startsWith(common + "/") do
      common = common._slice(0, max(common.rfind("/"): int, 0));
  }
  return common;
}

/* Replaces each `$NAME` and `${NAME}` that is set in the environment, and leaves the others. */
proc expandVars(path: string): string {
  var result: string, rest = path;
  while rest.contains("$") {
    const (before, _, after) = rest.partition("$");
    const braced = after.startsWith("{") && after.contains("}");
    var end = 0;
    if braced then end = (after.find("}"): int) + 1;
    else while end < after.numBytes && isNameByte(after.byte(end)) do end += 1;
    var value: string;
    if !environment_value(if braced then after._slice(1, end - 1) else after._slice(0, end), value) then
      value = "$" + after._slice(0, end);
    result += before + value;
    rest = after._slice(end, after.numBytes);
  }
  return result + rest;
}

private proc isNameByte(byte: uint(8)): bool do
  return byte == 0x5F || (byte < 0x80 && codepointToString(byte).isAlnum());

/* Whether the path starts at the root. */
proc isAbsPath(path: string): bool do return path.startsWith("/");

/* The paths with one separator between each two. An absolute path replaces all before it. */
proc joinPath(paths: string...?n): string do return joined(paths);

/* The same for an array of paths. */
proc joinPath(paths: [] string): string do return joined(paths);

private proc joined(paths): string {
  var result: string;
  for path in paths {
    if isAbsPath(path) then result = path;
    else if result.isEmpty() || result.endsWith("/") then result += path;
    else result += "/" + path;
  }
  return result;
}

/* The path without repeated separators, `.`, or any `..` that can go. Links are not consulted. */
proc normPath(path: string): string {
  // POSIX leaves the meaning of exactly two leading separators to the system.
  const root = if path.startsWith("//") && !path.startsWith("///") then "//" else if isAbsPath(path) then "/" else "";
  var kept: string;
  for part in partsOf(path) {
    if part == "." then continue;
    if part == ".." && !kept.isEmpty() && basename(kept) != ".." then kept = dirname(kept);
    else if part != ".." || root.isEmpty() then kept = joinPath(kept, part);
  }
  return if root.isEmpty() && kept.isEmpty() then "." else root + kept;
}

/* The absolute path with every link, `.` and `..` resolved. Throws if nothing is there. */
proc realPath(path: string): string throws {
  var result: string;
  const status = path_resolve(path, result);
  if status != 0 then throw createSystemError(status, "realPath with path \"" + path + "\"");
  return result;
}

/* The same for an open file. */
proc realPath(f: file): string throws {
  if !f.isOpen() then throw createSystemError(EBADF, "in file.realPath");
  return realPath(f.path);
}

/* The way to `path` from the directory `start`. */
proc relPath(path: string, start: string = curDir): string throws {
  const target = absPath(path), origin = absPath(start);
  const sharedSize = commonPath(target, origin).numBytes;
  var result = ".";
  for part in partsOf(origin._slice(sharedSize, origin.numBytes)) do result += "/..";
  return normPath(result + "/" + target._slice(sharedSize, target.numBytes));
}

/* The way to an open file from the directory `start`. */
proc relPath(f: file, start: string = curDir): string throws do return relPath(f.path, start);

/* The path with another base name. */
proc replaceBasename(path: string, newBasename: string): string do return joinPath(dirname(path), newBasename);

/* The path with another directory. */
proc replaceDirname(path: string, newDirname: string): string do return joinPath(newDirname, basename(path));

/* The path with another extension, whose dot may be left out. An empty one removes the extension. */
proc replaceExt(path: string, newExt: string): string throws {
  if basename(path).isEmpty() then throw new IllegalArgumentError(path, "has an empty basename");
  if newExt.contains("/") then throw new IllegalArgumentError(newExt, "extension can't contain path separators");
  if newExt.contains(" ") then throw new IllegalArgumentError(newExt, "extension can't contain spaces");
  const extension = newExt.strip(".", trailing=false);
  return splitExt(path)(0) + (if extension.isEmpty() then "" else "." + extension);
}
