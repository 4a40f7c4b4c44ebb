// The channel 2.2 × 0.41 round a cylinder of radius 0.05 at (0.2, 0.2). Cells have the size
// 1.07 / `divisions` in the bulk. On the cylinder they are half as long, in a boundary layer that
// begins at a twentieth of that size.
bulk = 1.07 / divisions;
wall = bulk / 2;
Point(1) = {0, 0, 0, bulk};
Point(2) = {2.2, 0, 0, bulk};
Point(3) = {2.2, 0.41, 0, bulk};
Point(4) = {0, 0.41, 0, bulk};
Point(5) = {0.2, 0.2, 0, wall};
Point(6) = {0.25, 0.2, 0, wall};
Point(7) = {0.15, 0.2, 0, wall};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Circle(5) = {6, 5, 7};
Circle(6) = {7, 5, 6};
Curve Loop(1) = {1:4};
Curve Loop(2) = {5, 6};
Plane Surface(1) = {1, 2};
Physical Surface(1) = {1};

Field[1] = BoundaryLayer;
Field[1].CurvesList = {5, 6};
Field[1].Size = bulk / 20;
Field[1].Ratio = 1.2;
Field[1].Thickness = 2.5 * bulk;
BoundaryLayer Field = 1;
Mesh.Algorithm = 5;
