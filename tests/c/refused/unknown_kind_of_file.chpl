
require "notes.txt";
