// Bit counts respect the width of their argument, and versions are ordered by their parts.
use BitOps, Version, ChplConfig;

writeln(clz(1: int(8)), " ", clz(0: uint(16)), " ", clz(-1), " ", ctz(0: uint(32)), " ", ctz(40));
writeln(popCount(-1: int(16)), " ", parity(7), " ", rotl(0x81: uint(8), 1), " ", rotr(1: int(8), 1), " ", rotl(5, 64));

param isRecent = chplVersion >= new versionValue(2, 0);
writeln(chplVersion, " ", isRecent, " ", CHPL_COMM);
var mine = new version(2, 9, commit="abc");
writeln(mine, " ", mine < chplVersion, " ", mine == chplVersion);
try {
  writeln(mine < new version(2, 9, 0, "def"));
} catch error: VersionComparisonError {
  writeln(error.message());
}
mine = chplVersion;
writeln(mine == chplVersion);
