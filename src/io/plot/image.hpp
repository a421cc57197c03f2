// Pictures with a palette, and their encoding as PNG.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace ensflow {

using Colour = std::array<std::uint8_t, 3>;

struct Image {
    Image(int across, int down, std::vector<Colour> colours)
        : width(across),
          height(down),
          palette(std::move(colours)),
          pixels(static_cast<std::size_t>(across) * down) {}

    std::uint8_t& at(int x, int y) { return pixels[static_cast<std::size_t>(y) * width + x]; }

    int width, height;
    std::vector<Colour> palette;       // entry 0 is transparent
    std::vector<std::uint8_t> pixels;  // row by row, from the top
};

std::string png(const Image& image);

}  // namespace ensflow
