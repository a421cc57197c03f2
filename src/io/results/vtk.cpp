#include "io/results/vtk.hpp"

#include <cstring>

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

std::string opening(const char* type) {
    return text("<?xml version=\"1.0\"?>\n<VTKFile type=\"", type,
                "\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n<", type, ">\n");
}

}  // namespace

std::string vtu_text(const QuadraticMesh& mesh, const std::vector<NodeArray>& arrays) {
    constexpr std::uint8_t quadratic_triangle = 22;
    std::string file = opening("UnstructuredGrid") + text("<Piece NumberOfPoints=\"", mesh.nodes.size(),
                                                          "\" NumberOfCells=\"", mesh.triangles.size(),
                                                          "\">\n<PointData>\n");
    for (const NodeArray& array : arrays) {
        std::vector<double> values;
        for (int i = 0; i < count(array.x); ++i) {
            values.push_back(array.x[i]);
            if (!array.y.empty()) values.insert(values.end(), {array.y[i], 0});
        }
        file += data_array("Float64", array.name, array.y.empty() ? 1 : 3, values);
    }
    std::vector<double> points;
    for (const Point p : mesh.nodes) points.insert(points.end(), {p.x, p.y, 0});
    std::vector<int> ends(mesh.triangles.size());
    for (int t = 0; t < count(ends); ++t) ends[t] = 6 * (t + 1);
    file += "</PointData>\n<Points>\n" + data_array("Float64", "Points", 3, points) + "</Points>\n<Cells>\n";
    file += data_array("Int32", "connectivity", 1, mesh.triangles);
    file += data_array("Int32", "offsets", 1, ends);
    file += data_array("UInt8", "types", 1, std::vector(ends.size(), quadratic_triangle));
    file += "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
    return file;
}

std::vector<double> detail::vtu_values(std::string_view file, const std::string& name) {
    const std::size_t tag = file.find("Name=\"" + name + '"'), start = file.find('>', tag);
    if (start == std::string_view::npos) return {};
    std::string bytes;
    unsigned buffer = 0, bits = 0;
    for (const char c : file.substr(start + 1)) {
        const std::size_t digit = base64_digits.find(c);
        if (digit == std::string_view::npos) break;
        buffer = buffer << 6 | static_cast<unsigned>(digit);
        if ((bits += 6) >= 8) bytes += static_cast<char>(buffer >> (bits -= 8));
    }
    if (bytes.size() < 16) return {};
    std::vector<double> values(bytes.size() / 8 - 1);  // after the count of bytes
    std::memcpy(values.data(), &bytes[8], 8 * values.size());
    return values;
}

std::string pvd_text(const std::vector<std::pair<double, std::string>>& files) {
    std::string series = opening("Collection");
    for (const auto& [time, file] : files)
        series += text("<DataSet timestep=\"", significant(time, 15), "\" part=\"0\" file=\"", xml_text(file),
                       "\"/>\n");
    return series + "</Collection>\n</VTKFile>\n";
}

}  // namespace ensflow
