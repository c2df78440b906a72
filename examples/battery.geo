// A flat battery cell with an aluminium tab at one end, in metres. Mesh it with: gmsh -2 battery.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 0.3, 0.2};
Rectangle(2) = {0.3, 0.06, 0, 0.06, 0.08};

// Without this the two would be meshed apart, and no heat would pass between them.
BooleanFragments{ Surface{1, 2}; Delete; }{}

// Gmsh saves only what is in a physical group, so every surface needs one.
Physical Surface("cell") = {1};
Physical Surface("tab") = {2};
d = 1e-4;
Physical Curve("terminal") = Curve In BoundingBox{0.36 - d, -d, -d, 0.36 + d, 0.2 + d, d};

Mesh.MeshSizeMax = 0.018;
