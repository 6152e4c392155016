/* Queries on types. Every module sees them already; this one gives them a qualified name. */

public use ScalarQueries, CompositeQueries, TypeProperties, Limits;
