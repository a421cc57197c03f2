// SVG pictures of a mesh and of a field on it. Their size does not grow with the mesh.
#pragma once

#include <string>

#include "fem/flow.hpp"

namespace ensflow {

std::string mesh_picture(const Mesh& mesh, const std::string& title);

// `clipped` lets the highest and the lowest 1% of the area saturate, so that thin layers at the walls do
// not hide the rest. `diverging` does too, and has zero in the middle of its colours.
enum class Shading : std::uint8_t { whole_range, clipped, diverging };

// From the values at the nodes.
std::string field_picture(const QuadraticMesh& mesh, std::span<const double> values, const std::string& title,
                          Shading shading = Shading::whole_range);

namespace detail {

// A field at several times, in one range of colours: the picture of the last, and a PNG in base64 for each,
// to take the place of that picture's first image.
struct Film {
    std::string picture;
    std::vector<std::string> images;
};
Film field_film(const QuadraticMesh& mesh, const std::vector<std::vector<double>>& frames,
                const std::string& title, Shading shading);

// The speed, under the streamlines.
std::string streamline_picture(const QuadraticMesh& mesh, const Flow& flow, std::span<const double> speed,
                               const std::string& title);

// Small pictures without axes, in one range of colours, and that range as a picture of its own.
struct Tile {
    std::string title;
    std::vector<double> values;
    const Flow* flow = nullptr;  // if its streamlines are to be drawn
};
struct TileRow {
    std::vector<std::string> pictures;
    std::string scale;
};
TileRow tile_row(const QuadraticMesh& mesh, const std::vector<Tile>& tiles, const std::string& title,
                 Shading shading);

// A value over a grid of two parameters, both ascending: values[i * y.size() + j] is at x[i], y[j].
struct GridAxis {
    std::string label;
    std::vector<double> places;
    bool logarithmic;
};
std::string map_picture(const GridAxis& x, const GridAxis& y, const std::vector<double>& values,
                        const std::string& title);

}  // namespace detail
}  // namespace ensflow
