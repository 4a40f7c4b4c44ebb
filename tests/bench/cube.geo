// The unit cube, in Delaunay tetrahedra. It has two thirds of the nodes of a grid of `divisions`
// intervals a side.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
Physical Volume(1) = {1};
Mesh.Algorithm = 5;
Mesh.MeshSizeMax = 1.07 / divisions;
Mesh.MeshSizeMin = Mesh.MeshSizeMax;
