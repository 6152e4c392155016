/* An older name of `CTypes`. */
@deprecated("the module SysCTypes is deprecated; use CTypes")
module SysCTypes {
  public use CTypes;
}
