/* The older name of `SortedSet`. */

public use SortedSet;

@deprecated("'orderedSet' is deprecated; use 'SortedSet.sortedSet'")
type orderedSet = sortedSet(?);
