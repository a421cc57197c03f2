#include "io/plot/pictures.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <numeric>

#include "base/text.hpp"
#include "io/decoding.hpp"
#include "io/escaping.hpp"
#include "io/plot/figure.hpp"
#include "io/plot/streamlines.hpp"
#include "mesh/regions.hpp"

namespace ensflow {
namespace {

constexpr int shades = 64;
constexpr double pixels_per_point = 1.1;
constexpr int most_vector_edges = 15'000;

// Two perceptually uniform maps, sampled evenly: viridis (Smith and van der Walt), cool-warm (Moreland).
std::vector<Colour> palette(bool diverging) {
    const std::vector<unsigned> anchors =
        diverging ? std::vector<unsigned>{0x3b4cc0, 0x6282ea, 0x8db0fe, 0xb8d0f9, 0xdddddd,
                                          0xf5c4ad, 0xf49a7b, 0xde604d, 0xb40426}
                  : std::vector<unsigned>{0x440154, 0x482878, 0x3e4989, 0x31688e, 0x26828e,
                                          0x1f9e89, 0x35b779, 0x6ece58, 0xb5de2b, 0xfde725};
    std::vector<Colour> colours(1);
    for (int shade = 0; shade < shades; ++shade) {
        const double place = (shade + 0.5) / shades * (count(anchors) - 1);
        const int k = static_cast<int>(place);
        Colour& colour = colours.emplace_back();
        for (int c = 0; c < 3; ++c) {
            const auto channel = [&](int anchor) -> double { return anchors[anchor] >> (16 - 8 * c) & 255; };
            colour[c] =
                static_cast<std::uint8_t>(std::lround(std::lerp(channel(k), channel(k + 1), place - k)));
        }
    }
    return colours;
}

Image blank_image(const Figure& figure, std::vector<Colour> colours) {
    return {static_cast<int>(pixels_per_point * figure.size().x),
            static_cast<int>(pixels_per_point * figure.size().y), std::move(colours)};
}

Point image_point(const Figure& figure, Point p) {
    return pixels_per_point * (figure.pixel(p) - figure.corner());
}

// The field at the centre of every pixel, or only in every so many rows; NaN elsewhere and outside the
// domain.
std::vector<double> sample_pixels(const QuadraticMesh& mesh, std::span<const double> values,
                                  const Figure& figure, const Image& image, int row_step = 1) {
    std::vector<double> samples(image.pixels.size(), std::numeric_limits<double>::quiet_NaN());
    std::vector<Point> corners(3);
    for (int t = 0; t < count(mesh.triangles); ++t) {
        for (int i = 0; i < 3; ++i) corners[i] = image_point(figure, mesh.nodes[mesh.triangles[t][i]]);
        std::array<double, 6> nodal{};
        for (int i = 0; i < 6; ++i) nodal[i] = values[mesh.triangles[t][i]];
        const Geometry g = geometry_of(corners[0], corners[1], corners[2]);
        const Box box = bounding_box(corners);
        for (int y = static_cast<int>(box.low.y); y < std::min<double>(image.height, box.high.y); ++y) {
            if (y % row_step != 0) continue;
            for (int x = static_cast<int>(box.low.x); x < std::min<double>(image.width, box.high.x); ++x) {
                const Vector from_first = Point{x + 0.5, y + 0.5} - corners[0];
                const double second = dot(g.grad[1], from_first), third = dot(g.grad[2], from_first);
                if (std::min({1 - second - third, second, third}) <= -1e-9) continue;
                const std::array<double, 6> phi = p2_values({1 - second - third, second, third});
                samples[y * image.width + x] = std::inner_product(phi.begin(), phi.end(), nodal.begin(), 0.0);
            }
        }
    }
    return samples;
}

Axis colour_axis(std::vector<double> samples, Shading shading) {
    const bool diverging = shading == Shading::diverging;
    std::erase_if(samples, [](double value) { return !(std::abs(value) < 1e300); });
    if (samples.empty()) return {};
    const auto ranked = [&](std::size_t k) {
        std::nth_element(samples.begin(), samples.begin() + k, samples.end());
        return samples[k];
    };
    const std::size_t tail = shading == Shading::whole_range ? 0 : samples.size() / 100;
    const double low = ranked(tail), high = ranked(samples.size() - 1 - tail), size = std::max(-low, high);
    if (size < 1e-200) return {"", diverging ? -1.0 : 0.0, 1};
    if (diverging) return {"", -size, size};
    return {"", low, std::max(high, low + 1e-4 * size)};
}

void paint(Image& image, const std::vector<double>& samples, const Axis& axis) {
    for (int i = 0; i < count(samples); ++i)
        image.pixels[i] = std::isnan(samples[i])
                              ? 0
                              : static_cast<std::uint8_t>(
                                    1 + std::clamp(shades * axis.fraction(samples[i]), 0.0, shades - 1.0));
}

void draw_colour_bar(Figure& figure, const Axis& axis, const std::vector<Colour>& colours) {
    Image bar(1, shades, colours);
    for (int y = 0; y < shades; ++y) bar.at(0, y) = static_cast<std::uint8_t>(shades - y);
    const Point top = figure.corner() + Vector{figure.size().x + 16, 0};
    figure.image(bar, top, {16, figure.size().y});
    for (const double tick : axis.ticks(std::clamp(static_cast<int>(figure.size().y / 16), 2, 8)))
        figure.write(top + Vector{16, 4 + figure.size().y * (1 - axis.fraction(tick))},
                     "– " + axis.tick_text(tick));
    figure.widen(top.x + 100);
}

// Each has an arrowhead in its middle.
void draw_streamlines(Figure& figure, const QuadraticMesh& mesh, const Flow& flow, const Image& image) {
    const std::vector<double> u = sample_pixels(mesh, flow.u, figure, image),
                              v = sample_pixels(mesh, flow.v, figure, image);
    const Box box = bounding_box(mesh.nodes);
    const Vector scale{image.width / (box.high.x - box.low.x), -image.height / (box.high.y - box.low.y)};
    detail::PixelVelocity velocity{image.width, image.height, std::vector<Vector>(u.size())};
    for (int i = 0; i < count(u); ++i) velocity.values[i] = {scale.x * u[i], scale.y * v[i]};
    const double spacing = std::clamp(std::sqrt(std::min(image.width, image.height)) * 0.8, 5.0, 14.0);
    std::vector<std::vector<Point>> lines = detail::even_streamlines(velocity, spacing), heads;
    for (std::vector<Point>& line : lines) {
        for (Point& p : line) p = figure.corner() + p / pixels_per_point;
        const Point tip = line[line.size() / 2];
        const Vector back = line[line.size() / 2 - 1] - tip, along = 0.35 * spacing / length(back) * back;
        const Vector aside{-along.y / 2, along.x / 2};
        heads.push_back({tip + along + aside, tip, tip + along - aside});
    }
    lines.insert(lines.end(), heads.begin(), heads.end());
    figure.draw_in_pixels(
        lines, "class='streamlines' fill='none' stroke='white' stroke-opacity='0.85' stroke-width='0.8'");
}

// The tiles fill the width of a laptop's screen, in as few rows as leave each of them large enough to read.
Vector tile_size(const Box& box, int tiles) {
    constexpr double screen = 1200, gap = 14, least_area = 20'000, highest = 300, thinnest = 40;
    const Vector extent = box.high - box.low;
    Vector size{};
    for (int rows = 1; rows <= tiles && size.x * size.y < least_area; ++rows)
        size =
            std::min((screen / std::ceil(1.0 * tiles / rows) - gap) / extent.x, highest / extent.y) * extent;
    return {std::max(thinnest, std::round(size.x)), std::max(thinnest, std::round(size.y))};
}

std::string level_colour_bar(const Axis& axis, const std::vector<Colour>& colours, const std::string& title) {
    Figure figure(title, {{0, 0}, {1, 1}}, {360, 12}, 20);
    Image bar(shades, 1, colours);
    for (int x = 0; x < shades; ++x) bar.at(x, 0) = static_cast<std::uint8_t>(1 + x);
    figure.image(bar, figure.corner(), figure.size());
    const double most_letters = std::max(count(axis.tick_text(axis.ticks(6).back())), 5);
    for (const double tick : axis.ticks(std::clamp(static_cast<int>(36 / most_letters), 3, 6))) {
        const Point at = figure.pixel({axis.fraction(tick), 0});
        figure.draw_in_pixels({{at, at + Vector{0, 16}}}, "stroke='#444'");
        figure.write(at + Vector{3, 16}, axis.tick_text(tick));
    }
    figure.widen(figure.size().x + 90);
    return figure.svg();
}

void draw_edges(Figure& figure, const Mesh& mesh) {
    std::vector<std::vector<Point>> lines;
    const std::vector<Edge> edges = find_topology(mesh).edges;
    if (count(edges) <= most_vector_edges) {
        for (const auto& [a, b] : edges) lines.push_back({mesh.vertices[a], mesh.vertices[b]});
        return figure.draw(lines, "stroke='#777' stroke-width='0.4' fill='none'");
    }
    Image image = blank_image(figure, {{}, {150, 150, 150}});
    for (const auto& [a, b] : edges) {
        const Point from = image_point(figure, mesh.vertices[a]), to = image_point(figure, mesh.vertices[b]);
        for (int k = 0, steps = 1 + static_cast<int>(length(to - from)); k <= steps; ++k) {
            const Point p = from + (static_cast<double>(k) / steps) * (to - from);
            image.at(std::clamp(static_cast<int>(p.x), 0, image.width - 1),
                     std::clamp(static_cast<int>(p.y), 0, image.height - 1)) = 1;
        }
    }
    figure.image(image, figure.corner(), figure.size());
}

// A region that is the whole mesh is not tinted.
void draw_regions(Figure& figure, const Mesh& mesh) {
    for (int r = 0; r < count(mesh.regions); ++r) {
        if (mesh.regions[r].triangles.size() == mesh.triangles.size()) continue;
        std::multimap<int, int> onward;
        for (const auto& [from, to] : border_of(mesh, mesh.regions[r])) onward.emplace(from, to);
        std::vector<std::vector<Point>> loops;
        while (!onward.empty()) {
            int vertex = onward.begin()->first;
            loops.push_back({mesh.vertices[vertex]});
            while (const auto edge = onward.extract(vertex))
                loops.back().push_back(mesh.vertices[vertex = edge.mapped()]);
        }
        const std::string colour = line_colour(count(mesh.boundaries) + r);
        figure.draw(loops, text("fill='", colour, "' fill-opacity='0.3' stroke='none'"));
        figure.legend(mesh.regions[r].name,
                      text("stroke='", colour, "' stroke-opacity='0.3' stroke-width='12'"));
    }
}

// The label stands in the domain, beside the edge that is nearest to the boundary's middle.
void write_label(Figure& figure, const Mesh& mesh, int b) {
    const std::vector<Edge>& edges = mesh.boundaries[b].edges;
    const Box box = bounding_box(mesh, edges);
    const Point target = 0.5 * (box.low + box.high) + Vector{0, 0.1 * (box.high.y - box.low.y)};
    const auto middle = [&](const Edge& e) { return 0.5 * (mesh.vertices[e[0]] + mesh.vertices[e[1]]); };
    const Edge edge = *std::min_element(edges.begin(), edges.end(), [&](const Edge& e, const Edge& f) {
        return length(middle(e) - target) < length(middle(f) - target);
    });
    const Vector along = (1 / edge_length(mesh, edge)) * (mesh.vertices[edge[1]] - mesh.vertices[edge[0]]);
    const char* sideways = along.y < 0 ? "start" : "end";
    figure.write(
        figure.pixel(middle(edge)) + Vector{-8 * along.y, 4 - 12 * along.x},
        excerpt(mesh.boundaries[b].label()),
        text("text-anchor='", std::abs(along.y) < 0.5 ? "middle" : sideways, "' fill='", line_colour(b),
             "' font-weight='bold' stroke='white' stroke-width='4' stroke-linejoin='round' "
             "paint-order='stroke'"));
}

}  // namespace

std::string mesh_picture(const Mesh& mesh, const std::string& title) {
    const Box box = bounding_box(mesh.vertices);
    const Vector margin = 0.03 * length(box.high - box.low) * Vector{1, 1};
    Figure figure(title, {box.low - margin, box.high + margin});
    draw_regions(figure, mesh);
    draw_edges(figure, mesh);
    for (int b = 0; b < count(mesh.boundaries); ++b) {
        const Boundary& boundary = mesh.boundaries[b];
        std::vector<std::vector<Point>> lines;
        for (const auto& [from, to] : boundary.edges)
            lines.push_back({mesh.vertices[from], mesh.vertices[to]});
        const std::string style =
            text("stroke='", line_colour(b), "' stroke-width='2.5' stroke-linecap='round' fill='none'");
        figure.draw(lines, style);
        figure.legend(boundary.name.empty() || boundary.number == 0
                          ? boundary.label()
                          : text(boundary.name, " (", boundary.number, ")"),
                      style);
    }
    for (int b = 0; b < count(mesh.boundaries); ++b) write_label(figure, mesh, b);
    return figure.svg();
}

std::string field_picture(const QuadraticMesh& mesh, std::span<const double> values, const std::string& title,
                          Shading shading) {
    return detail::field_film(mesh, {{values.begin(), values.end()}}, title, shading).picture;
}

detail::Film detail::field_film(const QuadraticMesh& mesh, const std::vector<std::vector<double>>& frames,
                                const std::string& title, Shading shading) {
    Figure figure(title, bounding_box(mesh.nodes));
    Image image = blank_image(figure, palette(shading == Shading::diverging));
    // The colours leave out the extreme hundredth of the values, so a few rows are enough to choose them.
    const int row_step = shading == Shading::whole_range ? 1 : 1 + image.height / 64;
    std::vector<double> samples;
    for (int k = count(frames) - 1; k >= 0; k -= 1 + count(frames) / 6)
        for (const double sample : sample_pixels(mesh, frames[k], figure, image, row_step))
            if (!std::isnan(sample)) samples.push_back(sample);
    const Axis axis = colour_axis(samples, shading);
    Film film;
    for (const std::vector<double>& frame : frames) {
        paint(image, sample_pixels(mesh, frame, figure, image), axis);
        if (frames.size() > 1) film.images.push_back(base64(png(image)));
    }
    figure.image(image, figure.corner(), figure.size());
    draw_colour_bar(figure, axis, image.palette);
    film.picture = figure.svg();
    return film;
}

std::string detail::streamline_picture(const QuadraticMesh& mesh, const Flow& flow,
                                       std::span<const double> speed, const std::string& title) {
    Figure figure(title, bounding_box(mesh.nodes));
    Image image = blank_image(figure, palette(false));
    const std::vector<double> samples = sample_pixels(mesh, speed, figure, image);
    const Axis axis = colour_axis(samples, Shading::whole_range);
    paint(image, samples, axis);
    figure.image(image, figure.corner(), figure.size());
    draw_streamlines(figure, mesh, flow, image);
    draw_colour_bar(figure, axis, image.palette);
    return figure.svg();
}

detail::TileRow detail::tile_row(const QuadraticMesh& mesh, const std::vector<Tile>& tiles,
                                 const std::string& title, Shading shading) {
    const Box box = bounding_box(mesh.nodes);
    const Figure blank("", box, tile_size(box, count(tiles)));
    Image image = blank_image(blank, palette(shading == Shading::diverging));
    std::vector<std::vector<double>> samples(tiles.size());
    std::vector<double> all;
    for (int k = 0; k < count(tiles); ++k) {
        samples[k] = sample_pixels(mesh, tiles[k].values, blank, image);
        all.insert(all.end(), samples[k].begin(), samples[k].end());
    }
    const Axis axis = colour_axis(std::move(all), shading);
    TileRow row{{}, level_colour_bar(axis, image.palette, title)};
    for (int k = 0; k < count(tiles); ++k) {
        Figure figure(tiles[k].title, box, blank.size());
        paint(image, samples[k], axis);
        figure.image(image, figure.corner(), figure.size());
        if (tiles[k].flow != nullptr) draw_streamlines(figure, mesh, *tiles[k].flow, image);
        row.pictures.push_back(figure.svg());
    }
    return row;
}

// Each point of the grid colours what is nearest to it.
std::string detail::map_picture(const GridAxis& x, const GridAxis& y, const std::vector<double>& values,
                                const std::string& title) {
    const auto axis_of = [](const GridAxis& grid) {
        const auto beyond = [&](double end, double next) {
            return grid.logarithmic ? end * std::sqrt(end / next) : end + (end - next) / 2;
        };
        const std::vector<double>& at = grid.places;
        return Axis{grid.label, beyond(at[0], at[1]), beyond(at.back(), at[at.size() - 2]), grid.logarithmic};
    };
    const auto nearest = [&](const GridAxis& grid, int pixels) {
        std::vector<int> indices(pixels);
        const Axis axis = axis_of(grid);
        for (int pixel = 0, k = 0; pixel < pixels; indices[pixel++] = k)
            while (k + 1 < count(grid.places) &&
                   axis.fraction(grid.places[k]) + axis.fraction(grid.places[k + 1]) <
                       (2.0 * pixel + 1) / pixels)
                ++k;
        return indices;
    };
    Figure figure(title, axis_of(x), axis_of(y), {300, 220}, false);
    Image image = blank_image(figure, palette(false));
    const std::vector<int> across = nearest(x, image.width), up = nearest(y, image.height);
    std::vector<double> samples;
    for (int row = image.height - 1; row >= 0; --row)
        for (const int i : across) samples.push_back(values[i * y.places.size() + up[row]]);
    const Axis axis = colour_axis(samples, Shading::whole_range);
    paint(image, samples, axis);
    figure.image(image, figure.corner(), figure.size());
    draw_colour_bar(figure, axis, image.palette);
    return figure.svg();
}

}  // namespace ensflow
