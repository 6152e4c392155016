/* The older name of `OS`. */

public use OS;
