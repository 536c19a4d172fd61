"""Methods played against demand scenarios and against hindsight."""
