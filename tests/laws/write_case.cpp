#include "laws/recipe.hpp"

namespace ensflow::laws {
namespace {

std::string number(double value) { return "(" + shortest(value) + ")"; }
std::string point_text(Point p) { return "(" + shortest(p.x) + ", " + shortest(p.y) + ")"; }

std::string list_text(const std::vector<double>& values, double unit) {
    Words words;
    for (const double value : values) words.push_back(shortest(unit * value));
    return join(words);
}

bool is_periodic(const Recipe& recipe, const Boundary& boundary) {
    return recipe.has(Kind::periodic) && (boundary.name == "left" || boundary.name == "right");
}

Mesh mesh_in_view(const Recipe& recipe, const View& view) {
    Mesh mesh = recipe.mesh;
    Boundary whole{"whole", 0, {}};
    for (Boundary& boundary : mesh.boundaries) {
        boundary.number = 0;
        if (!is_periodic(recipe, boundary))
            whole.edges.insert(whole.edges.end(), boundary.edges.begin(), boundary.edges.end());
    }
    mesh.boundaries.push_back(whole);

    Random random(view.numbering);
    std::vector<int> new_number(mesh.vertices.size());
    std::iota(new_number.begin(), new_number.end(), 0);
    if (view.numbering != 0) new_number = random.permutation(count(new_number));
    for (int v = 0; v < count(new_number); ++v)
        mesh.vertices[new_number[v]] = view.placed(recipe.mesh.vertices[v]);
    const auto renumber = [&](auto& vertices) {
        for (int& v : vertices) v = new_number[v];
        if (view.mirrored) std::swap(vertices[0], vertices[1]);
    };
    for (int t = 0; t < count(mesh.triangles); ++t) {
        renumber(mesh.triangles[t]);
        if (view.numbering == 0) continue;
        std::rotate(mesh.triangles[t].begin(), mesh.triangles[t].begin() + random.below(3),
                    mesh.triangles[t].end());
        std::swap(mesh.triangles[t], mesh.triangles[random.below(t + 1)]);
    }
    for (std::vector<Boundary>* curves : {&mesh.boundaries, &mesh.inner_curves})
        for (Boundary& curve : *curves)
            for (Edge& edge : curve.edges) renumber(edge);
    for (Arc& arc : mesh.arcs) {
        renumber(arc.edge);
        arc.middle = view.placed(arc.middle);
    }
    detail::Region& outer = mesh.regions.emplace_back(detail::Region{"outer", 0, {}});
    for (int t = 0; t < count(mesh.triangles); ++t) {
        const auto [a, b, c] = mesh.triangles[t];
        const Point centroid = view.placed_back((mesh.vertices[a] + mesh.vertices[b] + mesh.vertices[c]) / 3);
        if (std::abs(centroid.y) > 2.0 / 3) outer.triangles.push_back(t);
    }
    return mesh;
}

class CaseWriter {
  public:
    CaseWriter(const Recipe& recipe, const View& view)
        : recipe_(recipe), view_(view), speed_(view.length / view.time) {}

    // The recipe's coordinates, from those of the case.
    std::string definitions() const {
        const auto along = [&](Vector axis) {
            const Vector unit = view_.turned(axis);
            return text(number(unit.x), "*(x/", number(view_.length), " - ", number(view_.shift.x), ") + ",
                        number(unit.y), "*(y/", number(view_.length), " - ", number(view_.shift.y), ")\n");
        };
        return text("[define]\nxi = ", along({1, 0}), "own_eta = ", along({0, 1}), "eta = ", recipe_.eta,
                    "\nflip = ", recipe_.flip, "\ntau = t/", number(view_.time), "\n");
    }

    std::string method() const {
        const TimeSettings& time = recipe_.time;
        std::string lines = "[time]\nsteady = true\nend = " + number(view_.time) + "\n";
        if (!time.steady)
            lines = text("[time]\nscheme = ", time.scheme, "\norder = ", time.order,
                         "\ndt = ", number(time.dt * view_.time), "\nend = ", number(time.end * view_.time),
                         "\n");
        if (time.adaptive)
            lines += text("adaptive = true\naccuracy = ", time.accuracy,
                          "\nmin_dt = ", number(time.min_dt * view_.time), "\n");
        if (!time.adaptive && time.min_dt > time.dt / 8)
            lines += "min_dt = " + number(time.min_dt * view_.time) + "\n";
        lines += "[scheme]\ngrad_div = " + number(recipe_.grad_div * view_.length * speed_) + "\n";
        if (time.scheme == "sav")
            lines += text("energy = ", number(std::pow(view_.length * speed_, 2)),
                          "\ntau = ", number(view_.time), "\n");
        lines +=
            text("[solver]\ngroups = ", recipe_.groups, "\npreconditioner = ", recipe_.preconditioner, "\n");
        return recipe_.tolerance.empty() ? lines : lines + "tolerance = " + recipe_.tolerance + "\n";
    }

    std::string flow() const {
        Recipe::Formula force = {
            recipe_.force[0] + (recipe_.rough ? " + rough(xi, eta)" : "") + " + " + number(view_.gravity.x),
            recipe_.force[1] + " + " + number(view_.gravity.y)};
        for (int k = 0; recipe_.resists && k < 2; ++k) {
            const Vector axis = view_.turned(k == 0 ? Vector{1, 0} : Vector{0, 1});
            force[k] += text(" - 0.5*", k == 0 ? "" : "flip*", "speed^2*(", number(axis.x), "*u + ",
                             number(axis.y), "*v)/", number(speed_), "^3");
        }
        std::string lines = "[initial]\n" + vector("u", "v", recipe_.initial, speed_) + "[force]\n" +
                            vector("x", "y", force, speed_ / view_.time);
        if (recipe_.rough) lines += "[random rough]\nlength = 0.3\nperiod = 1, 0\n";
        for (const Recipe::Side& side : recipe_.sides)
            lines += "[boundary " + side.name + "]\n" + condition(side) + heat_condition(side);
        return lines;
    }

    std::string physics() const {
        std::string lines = "[fluid]\n";
        if (recipe_.drag > 0) lines += "drag = " + number(recipe_.drag / view_.time) + "*a^2*(1 + eta^2)\n";
        if (!recipe_.viscosity.empty()) {
            lines += "viscosity = nu*" + recipe_.viscosity;
            if (recipe_.thins)
                lines += text("/(1 + (shear*", number(view_.time), ")^2)^0.2",
                              recipe_.heat ? "*exp(-0.2*" + own_heat() + ")" : "");
            lines += "\n";
        }
        if (!recipe_.heat) return lines;
        const Recipe::Heat& heat = *recipe_.heat;
        const std::string h = own_heat(), size = number(0.005 * std::pow(speed_ * view_.length, 2));
        if (recipe_.nonlinear)
            lines += text("stress = (", size, "*dx(", h, ")^2, ", size, "*dx(", h, ")*dy(", h, "), ", size,
                          "*dy(", h, ")^2)\n");
        lines +=
            text("[scalar heat]\ndiffusivity = nu*", heat.diffusivity,
                 recipe_.nonlinear ? "*(1 + inside(outer) + 0.1*tanh(" + h + "))" : "",
                 "\ninitial = ", heat_in_view(heat.initial), "\nsource = ", number(view_.degree / view_.time),
                 "*(", heat.source, recipe_.nonlinear ? " - 0.3*" + h + "^3" : "", ")\n");
        if (recipe_.nonlinear) lines += "capacity = 1 + 0.1*" + h + "^2\n";
        if (heat.buoyancy == Vector{}) return lines;
        const double unit = speed_ / view_.time / view_.degree;
        const Vector first = unit * view_.turned({heat.buoyancy.x, 0}),
                     second = unit * view_.turned({0, heat.buoyancy.y});
        return lines + text("buoyancy = (", number(first.x), " + flip*", number(second.x), ", ",
                            number(first.y), " + flip*", number(second.y),
                            ")\nreference = ", number(view_.heat_zero), "\n");
    }

    std::string output() const {
        Words names = {"whole"}, probes;
        for (const Recipe::Side& side : recipe_.sides) names.push_back(side.name);
        for (const Point p : recipe_.probes) probes.push_back(point_text(view_.placed(p)));
        std::string lines = "[integrals]\nspin = (dx(v) - dy(u))^2\ncrossing on whole = (u*nx + v*ny)^2/" +
                            number(view_.length) + "\n[output]\nprobes = " + join(probes) +
                            "\ntorque_centre = " + point_text(view_.placed({0, 0})) + "\n";
        for (const char* key : {"forces", "torques", "flow_rates", "mean_pressures"})
            lines += text(key, " = ", join(names), "\n");
        return recipe_.heat ? lines + "fluxes = " + join(names) + "\n" : lines;
    }

  private:
    std::string heat_in_view(const std::string& formula) const {
        return number(view_.heat_zero) + " + " + number(view_.degree) + "*" + formula;
    }
    std::string own_heat() const {
        return "((heat - " + number(view_.heat_zero) + ")/" + number(view_.degree) + ")";
    }

    std::string heat_condition(const Recipe::Side& side) const {
        using Wall = Recipe::Heat::Wall;
        if (!recipe_.heat || !recipe_.heat->walls.contains(side.name)) return "";
        const Wall wall = recipe_.heat->walls.at(side.name);
        if (wall == Wall::insulated) return "";
        if (wall == Wall::value) return "heat = " + heat_in_view(recipe_.heat->outside) + "\n";
        return text("heat flux = ", number(view_.degree * speed_), "*(", recipe_.heat->outside,
                    wall == Wall::transfer ? " - " + own_heat() : "",
                    recipe_.nonlinear ? " - 0.05*" + own_heat() + "^3" : "", ")\n");
    }

    std::string vector(const char* x, const char* y, const Recipe::Formula& formula, double unit) const {
        const Vector first = unit * view_.turned({1, 0}), second = unit * view_.turned({0, 1});
        return text(x, " = ", number(first.x), "*(", formula[0], ") + ", number(second.x), "*flip*(",
                    formula[1], ")\n", y, " = ", number(first.y), "*(", formula[0], ") + ", number(second.y),
                    "*flip*(", formula[1], ")\n");
    }

    std::string condition(const Recipe::Side& side) const {
        if (side.kind == Kind::wall) return "type = wall\n";
        const auto traction = [&](const char* velocity, const char* slope) {
            return text("-", number(speed_), "*", velocity,
                        recipe_.heat ? text(" - ", number(0.05 * speed_ * speed_ * view_.length), "*", slope,
                                            own_heat())
                                     : "");
        };
        if (side.kind == Kind::slip && side.rubs)
            return text("type = slip\ntraction = (", traction("u", "dx"), ", ", traction("v", "dy"), ")\n");
        if (side.kind == Kind::slip) return "type = slip\n";
        const std::string flux =
            side.flux.empty() ? "" : text("flux = ", number(speed_ * view_.length), "*", side.flux, "\n");
        if (side.kind == Kind::periodic) return "type = periodic\n" + flux;
        if (side.kind == Kind::velocity) return vector("u", "v", side.velocity, speed_) + flux;
        const bool plain = side.pressure.empty() && view_.pressure_level == 0 && view_.gravity == Vector{};
        const std::string pressure =
            text("p = ", number(speed_ * speed_), "*(", side.pressure.empty() ? "0" : side.pressure, " + ",
                 number(view_.pressure_level), " + ", number(view_.gravity.x), "*xi + ",
                 number(view_.gravity.y), "*eta)\n");
        return text(plain ? "type = outflow\n" : pressure,
                    side.kind == Kind::guarded ? "backflow = true\n" : "",
                    side.kind == Kind::straight_in ? "tangential = 0\n" : "");
    }

    const Recipe& recipe_;
    const View& view_;
    double speed_;
};

}  // namespace

Vector View::turned(Vector v) const {
    if (mirrored) v.y = -v.y;
    return {std::cos(angle) * v.x - std::sin(angle) * v.y, std::sin(angle) * v.x + std::cos(angle) * v.y};
}

Vector View::turned_back(Vector v) const { return {dot(v, turned({1, 0})), dot(v, turned({0, 1}))}; }

std::string write_case(const Recipe& recipe, const View& view, const Scratch& scratch,
                       const std::string& name) {
    scratch.write(name + ".msh", gmsh_text(mesh_in_view(recipe, view)));
    const CaseWriter writer(recipe, view);
    return scratch.write(name + ".ini",
                         text("[mesh]\nfile = ", name, ".msh\n", recipe.mesh.curved ? "curved = true\n" : "",
                              "[members]\nnu = ", list_text(recipe.nu, view.length * view.length / view.time),
                              "\na = ", list_text(recipe.a, 1), "\n", writer.definitions(), writer.method(),
                              writer.flow(), writer.physics(), writer.output()));
}

}  // namespace ensflow::laws
