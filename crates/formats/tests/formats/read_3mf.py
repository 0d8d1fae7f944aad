"""Print what the 3MF Consortium's own library finds in a file, as JSON."""

import json
import sys

import lib3mf

model = lib3mf.get_wrapper().CreateModel()
reader = model.QueryReader("3mf")
reader.SetStrictModeActive(True)
reader.ReadFromFile(sys.argv[1])

parts = []
objects = model.GetMeshObjects()
while objects.MoveNext():
    mesh = objects.GetCurrentMeshObject()
    colors = set()
    for face in mesh.GetAllTriangleProperties():
        if face.ResourceID:
            color = model.GetBaseMaterialGroupByID(face.ResourceID).GetDisplayColor(face.PropertyIDs[0])
            colors.add((color.Red, color.Green, color.Blue, color.Alpha))
    points = [list(vertex.Coordinates) for vertex in mesh.GetVertices()]
    triangles = [[points[i] for i in triangle.Indices] for triangle in mesh.GetTriangleIndices()]
    parts.append(
        {
            "name": mesh.GetName(),
            "manifold": mesh.IsManifoldAndOriented(),
            "colors": sorted(colors),
            "triangles": triangles,
        }
    )
print(json.dumps({"unit": model.GetUnit().name, "warnings": reader.GetWarningCount(), "parts": parts}))
