// Three stirred flows, with no case file. After `make install`:
//     c++ -O2 stirred_box.cpp $(pkg-config --cflags --libs ensflow) -o stirred_box
#include <ensflow.hpp>
#include <iostream>

int main() {
    using namespace ensflow;
    try {
        Problem problem;
        problem.mesh = rectangle(16, 16);
        problem.viscosity = {0.01, 0.012, 0.015};
        problem.force = [](Point p, double t, int member) {
            const double strength = (1 + 0.1 * member) * std::min(t, 1.0);
            return strength * Vector{0.5 - p.y, p.x - 0.5};
        };
        const auto lid = [](Point p, double t, int) { return Vector{-t * p.x * (1 - p.x), 0}; };
        problem.boundaries = {{.names = {"top"}, .velocity = lid},
                              {.names = {"left", "right", "bottom"}, .kind = BoundaryCondition::Kind::wall}};

        Discretization discretization(problem);
        Ensemble ensemble(discretization);
        for (int n = 0; n < 50; ++n) step(ensemble, 0.02);

        const QuadraticMesh& mesh = ensemble.space().quadratic;
        const Location probe = locate(mesh, {0.5, 0.25});
        for (int j = 0; j < ensemble.size(); ++j) {
            const Flow flow = ensemble.flow(j);  // u, v and p at each of mesh.nodes
            std::cout << "member " << j + 1 << " at t = " << ensemble.time()
                      << ": u = " << value_at(mesh, flow.u, probe)
                      << ", p = " << value_at(mesh, flow.p, probe) << '\n';
        }
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
