// A lagoon with an island. lagoon.msh comes from "gmsh -2 -format msh41 lagoon.geo".
size = 0.05;

Point(1) = {1.0, 0.0, 0, size};
Point(2) = {0.7, 0.6, 0, size};
Point(3) = {0.0, 0.7, 0, size};
Point(4) = {-0.7, 0.5, 0, size};
Point(5) = {-1.3, 0.3, 0, size};
Point(6) = {-1.2, -0.4, 0, size};
Point(7) = {-0.4, -0.5, 0, size};
Point(8) = {0.5, -0.7, 0, size};
Spline(1) = {1:8, 1};

Point(10) = {-0.9, -0.05, 0, size};
Point(11) = {-0.78, -0.05, 0, size};
Point(12) = {-0.9, 0.07, 0, size};
Point(13) = {-1.02, -0.05, 0, size};
Point(14) = {-0.9, -0.17, 0, size};
Circle(2) = {11, 10, 12};
Circle(3) = {12, 10, 13};
Circle(4) = {13, 10, 14};
Circle(5) = {14, 10, 11};

Curve Loop(1) = {1};
Curve Loop(2) = {2:5};
Plane Surface(1) = {1, 2};

Physical Curve("shore", 1) = {1};
Physical Curve("island", 2) = {2:5};
Physical Surface("water", 3) = {1};
