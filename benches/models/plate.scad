// 400 flush holes in a plate.
$fn = 39; // Within 0.01 mm of round.
difference() {
  cube([210, 210, 5]);
  for (x = [10:10:200], y = [10:10:200]) translate([x, y]) cylinder(r = 3, h = 5);
}
