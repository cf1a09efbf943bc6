"""Surface meshes, one format a file. `formats` tells them apart, and `metal` chooses the triangles to solve."""
