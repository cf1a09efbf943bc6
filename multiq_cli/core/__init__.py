"""The paper: from S to y, the spline, the matching, Q and the band. Arrays go in and out."""
