/* An older name of `CTypes`. */
@deprecated("the module CPtr is deprecated; use CTypes")
module CPtr {
  public use CTypes;
}
