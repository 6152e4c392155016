/* The older home of some of `CTypes` and `OS.POSIX`. */
@deprecated("the module SysBasic is deprecated; use CTypes and OS.POSIX")
module SysBasic {
  public use CTypes;
  public use OSErrorCodes;
  public import OS.POSIX.{mode_t, off_t};
}
