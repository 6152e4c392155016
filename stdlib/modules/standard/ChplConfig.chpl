/* The settings by which Chapel programs ask how they were built. chplvm has one configuration, and
   names itself wherever `chpl` would name a component. */

/* Where Chapel is installed: nowhere, since the library is part of the binary. */
param CHPL_HOME = "";

/* The system that compiles the program. */
param CHPL_HOST_PLATFORM = "linux64";

/* The processor family that compiles the program. */
param CHPL_HOST_ARCH = "unknown";

/* What built the compiler. */
param CHPL_HOST_COMPILER = "chplvm";

/* The processor that compiles the program. */
param CHPL_HOST_CPU = "native";

/* The system that runs the program. */
param CHPL_TARGET_PLATFORM = "linux64";

/* The processor family that runs the program. */
param CHPL_TARGET_ARCH = "unknown";

/* What makes the machine code. */
param CHPL_TARGET_COMPILER = "chplvm";

/* The processor that the machine code is made for. */
param CHPL_TARGET_CPU = "native";

/* The structure within a locale. */
param CHPL_LOCALE_MODEL = "flat";

/* The communication library. */
param CHPL_COMM = "none";

/* The network under the communication library. */
param CHPL_COMM_SUBSTRATE = "none";

/* The memory that GASNet may reach. */
param CHPL_GASNET_SEGMENT = "none";

/* The task scheduler. */
param CHPL_TASKS = "chplvm";

/* What starts the program on other machines. */
param CHPL_LAUNCHER = "none";

/* The source of time. */
param CHPL_TIMERS = "generic";

/* The library that makes stack traces. */
param CHPL_UNWIND = "none";

/* The memory allocator. */
param CHPL_MEM = "chplvm";

/* The memory allocator of the running program. */
param CHPL_TARGET_MEM = "chplvm";

/* How atomic variables work. */
param CHPL_ATOMICS = "intrinsics";

/* How the network helps with atomic variables. */
param CHPL_NETWORK_ATOMICS = "none";

/* Which GMP is linked. `BigInteger` needs none. */
param CHPL_GMP = "none";

/* Which hwloc is linked. */
param CHPL_HWLOC = "none";

/* Which RE2 is linked. `Regex` needs none. */
param CHPL_RE2 = "none";

/* Which LLVM is used. */
param CHPL_LLVM = "none";

/* The kind of GPU that code is made for. */
param CHPL_GPU = "none";

/* Further file systems. */
param CHPL_AUX_FILESYS = "none";

/* Whether libraries are position-independent. */
param CHPL_LIB_PIC = "none";
