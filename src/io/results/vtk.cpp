#include "io/results/vtk.hpp"

#include "base/text.hpp"
#include "io/escaping.hpp"

namespace ensflow {
namespace {

template <class T>
std::string data_array(const char* type, const std::string& name, int components,
                       const std::vector<T>& values) {
    const std::array<std::uint64_t, 1> size = {values.size() * sizeof(T)};
    return text("<DataArray type=\"", type, "\" Name=\"", xml_text(name),
                components > 1 ? text("\" NumberOfComponents=\"", components) : "", "\" format=\"binary\">",
                base64(std::string(bytes_of(size)).append(bytes_of(values))), "</DataArray>\n");
}

std::string vtk_file(const char* type, const std::string& body) {
    return text("<?xml version=\"1.0\"?>\n<VTKFile type=\"", type,
                "\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n<", type, ">\n",
                body, "</", type, ">\n</VTKFile>\n");
}

}  // namespace

std::string vtu_text(const QuadraticMesh& mesh, const std::vector<NodeArray>& arrays) {
    constexpr std::uint8_t quadratic_triangle = 22;
    std::string fields;
    for (const NodeArray& array : arrays) {
        std::vector<double> values;
        for (int i = 0; i < count(array.x); ++i) {
            values.push_back(array.x[i]);
            if (!array.y.empty()) values.insert(values.end(), {array.y[i], 0});
        }
        fields += data_array("Float64", array.name, array.y.empty() ? 1 : 3, values);
    }
    std::vector<double> points;
    for (const Point p : mesh.nodes) points.insert(points.end(), {p.x, p.y, 0});
    std::vector<int> ends(mesh.triangles.size());
    for (int t = 0; t < count(ends); ++t) ends[t] = 6 * (t + 1);
    return vtk_file(
        "UnstructuredGrid",
        text("<Piece NumberOfPoints=\"", mesh.nodes.size(), "\" NumberOfCells=\"", ends.size(),
             "\">\n<PointData>\n", fields, "</PointData>\n<Points>\n",
             data_array("Float64", "Points", 3, points), "</Points>\n<Cells>\n",
             data_array("Int32", "connectivity", 1, mesh.triangles), data_array("Int32", "offsets", 1, ends),
             data_array("UInt8", "types", 1, std::vector(ends.size(), quadratic_triangle)),
             "</Cells>\n</Piece>\n"));
}

std::string pvd_text(const std::vector<std::pair<double, std::string>>& files) {
    std::string body;
    for (const auto& [time, file] : files)
        body += text("<DataSet timestep=\"", significant(time, 15), "\" part=\"0\" file=\"", xml_text(file),
                     "\"/>\n");
    return vtk_file("Collection", body);
}

}  // namespace ensflow
