"""The mixed-integer models. Each is a `LotModel` of a `Subproblem`, and minimises a `Goal`."""
