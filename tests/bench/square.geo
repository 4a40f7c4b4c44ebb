// The unit square, with about as many nodes as a grid of `divisions` intervals a side.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
Physical Surface(1) = {1};
// An equilateral mesh of edge h has one node per area of h² √3/2.
Mesh.MeshSizeMax = Sqrt(2 / Sqrt(3)) / divisions;
Mesh.MeshSizeMin = Mesh.MeshSizeMax;
