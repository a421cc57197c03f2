// A small random case, in coordinates of its own, and the ways in which it can be written as a case file.
#pragma once

#include "base/random.hpp"
#include "ensflow.hpp"
#include "support/scratch.hpp"

namespace ensflow::laws {

// Lengths, times and speeds are near 1. Formulas see the place (xi, eta), the time tau, and each member's
// `a`.
struct Recipe {
    enum class Shape : std::uint8_t { box, ring };
    enum class Kind : std::uint8_t { wall, velocity, slip, open, guarded, straight_in, periodic };
    using Formula = std::array<std::string, 2>;  // of a vector
    struct Side {
        std::string name;  // a periodic pair is one side, "a, b"
        Kind kind;
        Formula velocity = {};
        std::string pressure = {}, flux = {};
        bool rubs = false;  // a slip wall has Navier's friction, and with heat the Marangoni effect
    };

    // A scalar named `heat`. Its diffusivity is in proportion to nu.
    struct Heat {
        std::string initial, source, outside;  // the last is its value on the boundary, or beyond it
        enum class Wall : std::uint8_t { insulated, value, flux, transfer };
        std::map<std::string, Wall> walls = {};  // by the name of a side
        Vector buoyancy = {};
        std::string diffusivity = "(0.5 + 0.2*sin(2*pi*xi))";  // over nu
    };

    Shape shape = Shape::box;
    Mesh mesh;
    std::vector<Side> sides;
    Formula force, initial;
    std::vector<double> nu, a;
    std::vector<Point> probes;
    TimeSettings time;
    double grad_div = 0;
    std::string groups = "1", preconditioner = "lu", tolerance = "1e-11";
    std::string eta = "own_eta",
                flip = "1";  // a mirrored half reads the data of the other, with the sign `flip`

    std::optional<Heat> heat = {};
    std::string viscosity = {};  // a factor on nu, if it varies
    bool thins = false;          // then also with the shear and the heat
    bool rough = false;          // the force has a random field, which differs with a member's number
    double drag = 0;             // s = drag a² (1 + eta²)
    // With `nonlinear`, the heat's coefficients read the solution and a region, and it exerts a stress.
    bool nonlinear = false;
    bool resists = false;  // the force has a part like -|u|² u

    bool has(Kind kind) const;
    bool is_open() const { return has(Kind::open) || has(Kind::guarded) || has(Kind::straight_in); }
    bool is_independent() const { return scheme_of(time).independent; }
};

using Kind = Recipe::Kind;

// What a law needs of its case.
struct Wishes {
    bool straight_box = false;  // no curved edge
    bool mirror_line = false;   // the bottom slips
    bool periodic = false;      // from left to right
    bool steady = false;
};
Recipe random_recipe(Random& random, Wishes wishes = {});

double between(Random& random, double low, double high);

// None of this may change the flow.
struct View {
    double angle = 0;
    bool mirrored = false;
    Vector shift = {};
    std::uint64_t numbering = 0;  // a seed for the order of vertices and triangles; 0 leaves it
    double length = 1, time = 1;  // the recipe's units, in those of the case file
    double pressure_level = 0;
    Vector gravity = {};  // joins the force, and its potential joins the pressure

    double heat_zero = 0, degree = 1;  // the case file has the heat heat_zero + degree × the recipe's

    Vector turned(Vector v) const;
    Vector turned_back(Vector v) const;
    Point placed(Point p) const { return length * (turned(p) + shift); }
    Point placed_back(Point p) const { return turned_back(p / length - shift); }
};

// Writes NAME.ini and NAME.msh, and returns the path of the first. Besides the recipe's boundaries, the mesh
// has `whole`, which is all that are not periodic.
std::string write_case(const Recipe& recipe, const View& view, const Scratch& scratch,
                       const std::string& name);

}  // namespace ensflow::laws
