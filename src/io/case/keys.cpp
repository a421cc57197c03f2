#include "io/case/keys.hpp"

#include <algorithm>

#include "io/case/case_file.hpp"
#include "io/decoding.hpp"

namespace ensflow::detail {
namespace {

// Rounded, so that machines which differ in the last bit still agree.
std::string rounded(double value) { return significant(value, 12); }

}  // namespace

// Stored runs hold the fingerprints that come from this table. So a released key keeps its part, and a new
// key must leave the fingerprint of a case that does not use it as it is.
const std::vector<SectionKeys>& key_table() {
    using enum MayChange;
    using enum SectionKeys::Covered;
    // clang-format off
    static const std::vector<SectionKeys> table = {
        {"mesh", false, "the triangles, from a file or from a shape", by_outcome, {
            {"file", "", "a mesh from Gmsh or FreeFEM"},
            {"shape", "", "`rectangle`, `polygon`, `offset_cylinders` or `channel_cylinder`"},
            {"split", "1", "cuts every triangle into `split`² similar ones"},
            {"curved", "false", "bends the boundary onto its circles, or through a 6-node mesh's midpoints"},
            {"scale", "1", "a factor on the coordinates, such as 0.001 from millimetres to metres"}}},
        {"mesh", false, "", by_outcome, {
            {"cells", "", "the number of cells, as `n` or `nx, ny`. Each is cut into two triangles"},
            {"x", "0, 1", "the range of x"},
            {"y", "0, 1", "the range of y"},
            {"stretch", "0", "below 1: the cells at the sides are 1 - `stretch` times the mean width"}},
         {"rectangle"}},
        {"mesh", false, "", by_outcome, {
            {"outline", "", "the corners `(x, y), (x, y), …`, or `circle((x, y), radius)`"},
            {"sides", "outline", "one name for all sides, or a name for each, from the first corner on"},
            {"hole NAME", "", "a hole, written like the outline. NAME names its boundary"},
            {"region NAME", "", "a region for `inside(NAME)`, written like the outline. Edges follow it"},
            {"hole_size", "", "the edge length along holes that are polygons"}},
         {"polygon"}},
        {"mesh", false, "", by_outcome, {
            {"points", "80, 60", "the numbers of points on the outer and the inner circle"}},
         {"offset_cylinders"}},
        {"mesh", false, "", by_outcome, {
            {"points", "128", "the number of points on the cylinder"}},
         {"channel_cylinder"}},
        {"mesh", false, "", by_outcome, {
            {"size", "", "the edge length, which may depend on x and y. A polygon needs it"},
            {"grading", "", "how fast the edge length grows with the distance from finer boundaries"},
            {"min_angle", "28", "the least angle of a triangle in degrees, except at sharp corners"}},
         {"polygon", "offset_cylinders", "channel_cylinder"}},

        {"members", false, "the flows of the ensemble, and their parameters", by_outcome, {
            {"nu", "", "the kinematic viscosity, which is required here or in the `file`"},
            {"NAME", "", "a parameter for the formulas: a value, a list, a range or a distribution"},
            {"count", "", "the number of members, if no list or table gives it"},
            {"seed", "1", "fixes the random draws, which are the same with any compiler"},
            {"sampling", "random", "`random`, `latin`, `halton`, `saltelli` or `grid`"},
            {"file", "", "a table with a row for each member and a column for each parameter"},
            {"file columns", "", "the names of its columns, if it has no header"},
            {"weight", "", "each member's weight in the statistics, as for a quadrature rule"}}},
        {"define", false, "names for formulas", by_text, {
            {"NAME", "", "a formula, which those below it and all other sections may use"}}},
        {"table", true, "the function NAME(s), which interpolates a table linearly", by_outcome, {
            {"file", "", "a table with two columns: s, and the value"},
            {"file columns", "", "the names of its columns, if it has no header"},
            {"columns", "", "the two columns to take from a wider table"},
            {"outside", "error", "what holds beyond the rows: `error`, `hold` or `repeat`"},
            {"period", "", "the period for `repeat`, if it is not the span of the rows"}}},
        {"random", true, "the Gaussian random field NAME(x, y), drawn for each member", by_text_if_given, {
            {"length", "", "the correlation length"},
            {"period", "0", "one period, or one for x and one for y. 0 is none"}}},

        {"initial", false, "the flow at t = 0", by_text, {
            {"u", "0", "the velocity along x"},
            {"v", "0", "the velocity along y"},
            {"stream", "", "a stream function ψ, which adds the velocity (∂ψ/∂y, -∂ψ/∂x)"},
            {"p", "", "the pressure, for a scheme that reads the old one"},
            {"stokes_nu", "", "starts from the steady Stokes flow of this viscosity instead"},
            {"from", "", "starts from `steady`, or from the run in this directory. `u` and `v` are added"},
            {"mode", "", "with `from = steady`: adds the leading eigenmode, with this greatest speed"}}},
        {"force", false, "the body force per unit mass", by_text, {
            {"x", "0", "its component along x"},
            {"y", "0", "its component along y"}}},
        {"boundary", true, "the conditions on one boundary, or on several", by_text, {
            {"type", "", "`wall`, `outflow`, `slip`, `symmetry` or `periodic`"},
            {"u", "", "the velocity along x, given together with `v`"},
            {"v", "", "the velocity along y"},
            {"flux", "", "the flow rate: into the domain with `u` and `v`, or along a periodic one"},
            {"p", "", "the pressure, which makes the boundary open"},
            {"backflow", "false", "on an open boundary: keeps fluid that comes back in stable", after_failure},
            {"tangential", "", "on an open boundary: 0 makes the flow cross along the normal", after_failure},
            {"traction", "", "on a slip wall: the force `(x, y)` on the fluid per unit length"},
            {"NAME", "", "the value of the scalar NAME"},
            {"NAME flux", "", "the inward diffusive flux κ ∂θ/∂n of that scalar. With neither key it is 0"}}},
        {"scalar", true, "a field θ that the flow carries, such as heat or a dye", by_text_if_given, {
            {"diffusivity", "", "κ, which is required and must be positive"},
            {"capacity", "1", "c, the factor on ∂θ/∂t + u·∇θ, which must be positive"},
            {"source", "0", "s, the rate at which θ is produced"},
            {"initial", "0", "θ at t = 0, or the first guess of a steady run"},
            {"buoyancy", "", "a vector `(x, y)`: the flow feels the force `buoyancy` × (θ - `reference`)"},
            {"reference", "0", "the θ at which that force is 0"},
            {"exact", "", "an exact θ, to measure errors against"}}},
        {"fluid", false, "a fluid or a medium that varies", by_text_if_given, {
            {"viscosity", "", "ν in the stress 2ν D(u), in place of `nu`"},
            {"drag", "0", "s in the force -s u"},
            {"stress", "", "a further stress `(xx, xy, yy)`, whose divergence joins the force"}}},
        {"exact", false, "an exact solution, to measure errors against", by_text, {
            {"u", "", "its velocity along x"},
            {"v", "", "its velocity along y"},
            {"p", "", "its pressure, which may be left out"}}},

        {"time", false, "the time steps, or a steady solve", by_outcome, {
            {"dt", "", "the time step, or the longest one if it is `adaptive`", after_failure,
             [](const Case& c) { return rounded(c.time.dt); }},
            {"end", "", "the final time. The last step is shortened to hit it", freely,
             [](const Case& c) { return rounded(c.time.end); }},
            {"order", "1", "the order in time: 1, 2, or more for a scheme that has it", after_failure,
             [](const Case& c) { return text(c.time.order); }},
            {"scheme", "ensemble", "one of those that `ensflow schemes` lists", after_failure,
             [](const Case& c) { return c.time.scheme; }},
            {"steady", "false", "solves for the steady flow, with no `dt` or `end`", never,
             [](const Case& c) { return text(c.time.steady); }},
            {"adaptive", "false", "lets the step shrink and grow again", after_failure,
             [](const Case& c) { return text(c.time.adaptive); }},
            {"accuracy", "", "the relative local error that an adaptive step may make", freely,
             [](const Case& c) { return rounded(c.time.accuracy); }},
            {"stability_constant", "0.001", "the constant of the time-step condition, for adaptive steps", freely,
             [](const Case& c) { return rounded(c.time.stability_constant); }},
            {"min_dt", "", "the shortest step, which is otherwise `dt`/10,000", freely,
             [](const Case& c) { return rounded(c.time.min_dt); }}}},
        {"scheme", false, "the parameters of the scheme", by_outcome, {
            {"grad_div", "0", "γ in the term γ (∇·u, ∇·v), which every scheme has", after_failure},
            {"NAME", "", "a parameter that `ensflow schemes` lists for this scheme", after_failure}}},
        {"solver", false, "the groups of members, and the solves", by_outcome, {
            {"groups", "auto", "`auto` for the fewest that are stable, a number, or `each`", after_failure},
            {"margin", "0.25", "the share by which `auto` stays inside the viscosity condition", after_failure},
            {"max_group_size", "1024", "the most members in a group of `auto`; 16 for `implicit`", after_failure},
            {"preconditioner", "lu", "`lu`, or `block`, which is slower but needs less memory", freely,
             [](const Case& c) { return text(c.solver.preconditioner == SolverSettings::Kind::lu ? "lu" : "block"); }},
            {"tolerance", "1e-8", "the relative accuracy of each member's solve", freely,
             [](const Case& c) { return rounded(c.solver.tolerance); }},
            {"max_iterations", "2000", "the most iterations in one step", freely,
             [](const Case& c) { return text(c.solver.max_iterations); }}}},
        {"modes", false, "the linear stability of each steady flow", by_outcome, {
            {"count", "1", "how many of the rightmost eigenvalues to find, up to 50", freely}}},

        {"output", false, "what is measured and written", by_outcome, {
            {"forces", "", "boundaries on which to measure the force of the fluid"},
            {"torques", "", "boundaries on which to measure its counterclockwise torque"},
            {"torque_centre", "(0, 0)", "the point about which torques are taken"},
            {"flow_rates", "", "boundaries on which to measure the outward flow rate"},
            {"mean_pressures", "", "boundaries on which to measure the mean pressure"},
            {"fluxes", "", "boundaries on which to measure each scalar's inward diffusive flux"},
            {"probes", "", "points `(x, y), …` at which to record the solution"},
            {"fields_every", "0", "the interval between saved fields: `10` is steps, `0.5` a time, `0` the end"},
            {"fields_members", "", "whose fields go into VTU files: `all`, `none` or `1, 4-6`"},
            {"npy_members", "none", "whose fields go into NumPy files"},
            {"grid", "", "`nx, ny`: all members' saved fields on a regular grid, as one NumPy array", never,
             [](const Case& c) { return c.output.grid[0] > 0 ? text(c.output.grid[0], " ", c.output.grid[1]) : ""; }},
            {"surfaces", "", "boundaries along which to write the pressure and the wall shear stress", freely},
            {"checkpoint_every", "0", "the interval between checkpoints, written like `fields_every`", freely},
            {"window", "", "the two times between which quantities are taken; else the second half", freely}}},
        {"integrals", false, "further columns of the history", by_text_if_given, {
            {"NAME", "", "a formula, which is integrated over the domain"},
            {"NAME on BOUNDARY", "", "the same along one boundary, or several"}}},
        {"line", true, "a profile of the last flow along a straight line", by_outcome, {
            {"from", "", "its first point, `(x, y)`", freely},
            {"to", "", "its last point", freely},
            {"points", "101", "the number of evenly spaced points", freely},
            {"NAME", "", "tables to draw over the profile of NAME, which is `u`, `v`, `p` or a scalar", freely}}},
        {"quantities", false, "the numbers that sum up each member", by_outcome, {
            {"NAME", "", "a formula of the parameters, and of the history reduced over time", freely}}},
    };
    // clang-format on
    return table;
}

const Key* find_key(std::string_view section, std::string_view name) {
    for (const SectionKeys& declared : key_table())
        for (const Key& key : declared.keys)
            if (declared.name == section && key.name == name) return &key;
    return nullptr;
}

void check_section_names(const Ini& ini) {
    std::vector<std::string> known;
    for (const SectionKeys& declared : key_table()) known.emplace_back(declared.name);
    for (const Section& section : ini.sections)
        if (std::none_of(key_table().begin(), key_table().end(), [&](const SectionKeys& declared) {
                return declared.name == section.name && (declared.named || section.argument.empty());
            }))
            throw InputError(section.where, ": unknown section [", excerpt(section.title()), "]",
                             suggestion(section.name, known));
}

Entry given_or_default(const Section& section, std::string_view key) {
    if (const Entry* given = section.find(key)) return *given;
    return {text(key), "", text(find_key(section.name, key)->fallback), section.where};
}

Keys::Keys(Section section, std::vector<std::string> own, const std::string& shape)
    : Section(std::move(section)) {
    std::vector<std::string> allowed;
    for (const SectionKeys& declared : key_table()) {
        const std::vector<std::string>& shapes = declared.shapes;
        if (declared.name != name ||
            !(shapes.empty() || shape == "any" || std::count(shapes.begin(), shapes.end(), shape) > 0))
            continue;
        for (const Key& key : declared.keys) {
            const std::string word = trim(key.name.substr(0, key.name.find("NAME")));
            if (word.empty() || std::count(allowed.begin(), allowed.end(), word) > 0) continue;
            allowed.push_back(word);
            std::erase(own, word);
            if (!key.fallback.empty()) defaults_.entries.push_back({word, "", text(key.fallback), where});
        }
    }
    allowed.insert(allowed.end(), own.begin(), own.end());
    allow_only(allowed);
}

const Entry& Keys::operator[](std::string_view key) const {
    const Entry* fallback = defaults_.find(key);
    return find(key) == nullptr && fallback != nullptr ? *fallback : require(key);
}

}  // namespace ensflow::detail
