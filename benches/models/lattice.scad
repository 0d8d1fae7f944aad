// 125 balls on 75 rods.
// The facets are within 0.01 mm of round.
places = [0:10:40];
for (x = places, y = places, z = places) translate([x, y, z]) sphere(3, $fn = 39);
for (angle = [0, 120, 240], x = places, y = places) rotate(angle, [1, 1, 1]) translate([x, y]) cylinder(r = 1.2, h = 40, $fn = 25);
