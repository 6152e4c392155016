// Interfaces that mark a type as having methods which the language calls.

/* Has `enterContext()` and `exitContext(in error: owned Error?)`, for the `manage` statement. */
interface contextManager {}

/* Has `hash(): uint`, for sets, maps and associative domains. */
interface hashable {}
