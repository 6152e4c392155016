/* The mathematics that every module sees already; this one gives it a qualified name. */

public use BasicMath, MinMax;
