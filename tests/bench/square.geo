// The unit square, in Delaunay triangles. It has a few more nodes than a grid of `divisions`
// intervals a side.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
Physical Surface(1) = {1};
Mesh.Algorithm = 5;
Mesh.MeshSizeMax = 1.07 / divisions;
Mesh.MeshSizeMin = Mesh.MeshSizeMax;
