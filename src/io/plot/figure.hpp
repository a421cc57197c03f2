// An SVG figure with one pair of axes, and room on the right for a legend or a colour bar.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "io/plot/image.hpp"
#include "mesh/mesh.hpp"

namespace ensflow {

struct Axis {
    std::string label;
    double low = 0, high = 1;
    bool logarithmic = false;
    std::vector<std::string> names = {};  // if any, they stand at 0, 1, 2, ... in place of numbers

    double fraction(double value) const;  // 0 at low, 1 at high
    std::vector<double> ticks(int most) const;
    std::string tick_text(double value) const;
};

// The colours of Okabe and Ito, which colour-blind readers can tell apart; then they repeat.
std::string line_colour(int index);
constexpr int line_colours = 7;

class Figure {
  public:
    // `size` is that of the plotting area, in pixels.
    Figure(const std::string& title, Axis x, Axis y, Vector size, bool grid);
    // With equal scales, around a part of the plane.
    Figure(const std::string& title, const Box& box);
    // The same at a given size, with no axes and hardly a margin. `below` is room for what the caller writes
    // there.
    Figure(const std::string& title, const Box& box, Vector size, double below = 0);

    Point pixel(Point data) const;
    Point corner() const { return corner_; }  // top left
    Vector size() const { return size_; }

    // `style` is a list of SVG attributes. Lines are given in data coordinates.
    void draw(const std::vector<std::vector<Point>>& lines, const std::string& style);
    void draw_in_pixels(const std::vector<std::vector<Point>>& lines, const std::string& style);
    void dot(Point data, const std::string& colour);
    void cap(Point data, const std::string& style);  // the short level line that ends an error bar
    void scatter(const std::vector<Point>& data, const std::string& colour);
    void image(const Image& picture, Point top_left, Vector size);
    void write(Point at, const std::string& words, const std::string& style = "");
    void legend(const std::string& label, const std::string& style);
    void widen(double right) { width_ = std::max(width_, right); }

    std::string svg() const;

  private:
    void draw_axes(bool grid);

    std::string title_;
    Axis x_, y_;
    Point corner_{76, 36};
    Vector size_;
    double width_, height_;
    int legend_rows_ = 0;
    std::string body_;
};

}  // namespace ensflow
