"""Linear programs as sparse arrays, and the solvers that take them. No lot sizing here."""
