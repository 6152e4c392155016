/* The older name of `Collectives`. */

public use Collectives;
