//! chplvm runs Chapel programs.
