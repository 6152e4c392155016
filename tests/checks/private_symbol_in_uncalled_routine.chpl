module Vault { private const code = 7; }

module Main {
  import Vault;
  proc unused() do return Vault.code; // refused
  proc main() {}
}
