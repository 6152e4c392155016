module Outer {
  module Inner {}
  import Inner; // refused
}
