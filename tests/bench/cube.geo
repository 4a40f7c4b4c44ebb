// The unit cube, with about as many nodes as a grid of `divisions` intervals a side.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
Physical Volume(1) = {1};
Mesh.MeshSizeMax = 0.9 / divisions;
Mesh.MeshSizeMin = Mesh.MeshSizeMax;
