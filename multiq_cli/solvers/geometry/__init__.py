"""Shape files and the meshes that they name."""
