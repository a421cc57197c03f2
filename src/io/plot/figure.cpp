#include "io/plot/figure.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "io/decoding.hpp"
#include "io/escaping.hpp"

namespace ensflow {
namespace {

constexpr double letter_width = 7.5;  // pixels, on the generous side

std::string pair_text(Point p) { return decimals(p.x, 1) + " " + decimals(p.y, 1); }

std::string segment(Point from, Point to, const std::string& style) {
    return text("<path d='M", pair_text(from), "L", pair_text(to), "' ", style, "/>\n");
}

Vector fitted_size(const Box& box) {
    const Vector extent = box.high - box.low;
    const double width = std::clamp(90 * extent.x / extent.y, 440.0, 1000.0);  // a slender domain gets more
    const double scale = std::min(width / extent.x, 360 / extent.y);
    return {std::max(40.0, std::round(scale * extent.x)), std::max(40.0, std::round(scale * extent.y))};
}

}  // namespace

double Axis::fraction(double value) const {
    return logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
}

std::vector<double> Axis::ticks(int most) const {
    std::vector<double> result;
    const auto add = [&](double value) {
        if (fraction(value) > -1e-9 && fraction(value) < 1 + 1e-9) result.push_back(value);
    };
    for (int k = 0; k < count(names); ++k) add(k);
    if (!names.empty()) return result;
    const double decades = logarithmic ? std::log10(high) - std::log10(low) : 0;
    if (decades > 0.7) {
        const int stride = static_cast<int>(std::ceil(decades / most));
        for (int k = static_cast<int>(std::floor(std::log10(low))); k <= std::log10(high) + 1e-9; ++k)
            for (const int digit : {1, 2, 5})
                if (k % stride == 0 && (digit == 1 || 3 * decades <= most)) add(digit * std::pow(10.0, k));
        return result;
    }
    const double least = (high - low) / most, unit = std::pow(10.0, std::floor(std::log10(least)));
    double step = 10 * unit;
    for (const int digit : {5, 2, 1})
        if (digit * unit >= least) step = digit * unit;
    for (int k = 0; k <= most + 1; ++k) add((std::floor(low / step) + k) * step + 0.0);
    return result;
}

std::string Axis::tick_text(double value) const {
    if (!names.empty()) return excerpt(names.at(std::lround(value)));
    const double size = std::max(std::abs(low), std::abs(high));
    return significant(value, size >= 1e5 && high - low > size / 100 ? 3 : 9);
}

std::string line_colour(int index) {
    constexpr std::array<const char*, line_colours> colours = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                               "#e69f00", "#56b4e9", "#000000"};
    return colours[index % line_colours];
}

Figure::Figure(const std::string& title, Axis x, Axis y, Vector size, bool grid)
    : title_(title), x_(std::move(x)), y_(std::move(y)), size_(size) {
    for (const double tick : y_.ticks(8))
        corner_.x = std::max(corner_.x, 36 + letter_width * count(y_.tick_text(tick)));
    width_ = corner_.x + std::max(size.x + 24, 8.5 * count(title));
    height_ = corner_.y + size.y + 50;
    write(corner_ + Vector{0, -14}, title, "font-weight='bold'");
    draw_axes(grid);
}

Figure::Figure(const std::string& title, const Box& box)
    : Figure(title, {"x", box.low.x, box.high.x}, {"y", box.low.y, box.high.y}, fitted_size(box), false) {}

Figure::Figure(const std::string& title, const Box& box, Vector size, double below)
    : title_(title),
      x_{"", box.low.x, box.high.x},
      y_{"", box.low.y, box.high.y},
      corner_{2, 22},
      size_(size),
      width_(4 + std::max(size.x, letter_width * count(title))),
      height_(24 + size.y + below) {
    write(corner_ + Vector{0, -7}, title);
}

void Figure::draw_axes(bool grid) {
    const double bottom = corner_.y + size_.y;
    for (const double tick : x_.ticks(std::max(2, static_cast<int>(size_.x / 60)))) {
        const Point at{corner_.x + size_.x * x_.fraction(tick), bottom};
        if (grid) body_ += segment(at, {at.x, corner_.y}, "stroke='#e4e4e4'");
        body_ += segment(at, at + Vector{0, 5}, "stroke='#444'");
        write(at + Vector{0, 19}, x_.tick_text(tick), "text-anchor='middle'");
    }
    for (const double tick : y_.ticks(std::clamp(static_cast<int>(size_.y / 26), 2, 8))) {
        const Point at{corner_.x, bottom - size_.y * y_.fraction(tick)};
        if (grid) body_ += segment(at, at + Vector{size_.x, 0}, "stroke='#e4e4e4'");
        body_ += segment(at, at + Vector{-5, 0}, "stroke='#444'");
        write(at + Vector{-8, 4}, y_.tick_text(tick), "text-anchor='end'");
    }
    body_ += text("<path d='M", pair_text(corner_), "h", size_.x, "v", size_.y, "h", -size_.x,
                  "z' fill='none' stroke='#444'/>\n");
    write({corner_.x + size_.x / 2, bottom + 40}, x_.label, "text-anchor='middle'");
    write({-corner_.y - size_.y / 2, 18}, y_.label, "text-anchor='middle' transform='rotate(-90)'");
}

// What lies off the axes is drawn on their edge.
Point Figure::pixel(Point data) const {
    return corner_ + Vector{size_.x * std::clamp(x_.fraction(data.x), 0.0, 1.0),
                            size_.y * (1 - std::clamp(y_.fraction(data.y), 0.0, 1.0))};
}

void Figure::draw(const std::vector<std::vector<Point>>& lines, const std::string& style) {
    std::vector<std::vector<Point>> in_pixels = lines;
    for (std::vector<Point>& line : in_pixels)
        for (Point& p : line) p = pixel(p);
    draw_in_pixels(in_pixels, style);
}

void Figure::draw_in_pixels(const std::vector<std::vector<Point>>& lines, const std::string& style) {
    body_ += "<path d='";
    for (const std::vector<Point>& line : lines)
        for (int i = 0; i < count(line); ++i) body_ += (i == 0 ? "M" : "L") + pair_text(line[i]);
    body_ += "' stroke-linejoin='round' " + style + "/>\n";
}

void Figure::dot(Point data, const std::string& colour) {
    body_ += text("<circle cx='", decimals(pixel(data).x, 1), "' cy='", decimals(pixel(data).y, 1),
                  "' r='3.5' fill='", colour, "'/>\n");
}

void Figure::cap(Point data, const std::string& style) {
    body_ += segment(pixel(data) - Vector{4.0, 0.0}, pixel(data) + Vector{4.0, 0.0}, style);
}

// A stroke of no length with round ends is the shortest way to write a dot.
void Figure::scatter(const std::vector<Point>& data, const std::string& colour) {
    body_ += "<path d='";
    for (const Point p : data) body_ += "M" + pair_text(pixel(p)) + "h0";
    body_ += text("' stroke='", colour, "' stroke-linecap='round' stroke-width='", data.size() > 300 ? 3 : 6,
                  "'/>\n");
}

void Figure::image(const Image& picture, Point top_left, Vector size) {
    body_ += text("<image x='", top_left.x, "' y='", top_left.y, "' width='", size.x, "' height='", size.y,
                  "' preserveAspectRatio='none' href='data:image/png;base64,", base64(png(picture)), "'/>\n");
}

void Figure::write(Point at, const std::string& words, const std::string& style) {
    body_ += text("<text x='", decimals(at.x, 1), "' y='", decimals(at.y, 1), "' ", style, ">",
                  xml_text(words), "</text>\n");
}

void Figure::legend(const std::string& label, const std::string& style) {
    const Point at = corner_ + Vector{size_.x + 16, 10.0 + 20 * legend_rows_++};
    body_ += segment(at, at + Vector{26, 0}, style);
    write(at + Vector{32, 4}, excerpt(label));
    widen(at.x + 40 + letter_width * count(excerpt(label)));
    height_ = std::max(height_, at.y + 16);
}

std::string Figure::svg() const {
    const double width = std::ceil(width_);
    return text("<svg xmlns='http://www.w3.org/2000/svg' width='", width, "' height='", height_,
                "' viewBox='0 0 ", width, " ", height_,
                "' font-family='sans-serif' font-size='13' role='img'>\n<title>", xml_text(title_),
                "</title>\n<rect width='100%' height='100%' fill='white'/>\n", body_, "</svg>\n");
}

}  // namespace ensflow
