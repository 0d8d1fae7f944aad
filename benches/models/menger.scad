// The third Menger sponge: a cube less 273 bars, all flush with it.
difference() {
  cube(81);
  for (angle = [0, 120, 240], w = [27, 9, 3], x = [w:3 * w:80], y = [w:3 * w:80])
    rotate(angle, [1, 1, 1]) translate([x, y]) cube([w, w, 81]);
}
