/* The older name of `Regex`. */

public use Regex;
