// Turns boundary conditions into prescribed values at the nodes.
#pragma once

#include "ensemble/open_boundaries.hpp"
#include "ensemble/problem.hpp"
#include "fem/shared_operator.hpp"

namespace ensflow {

// For each edge of the boundary, the condition that holds there. Throws InputError if one has none.
std::vector<std::pair<Edge, int>> assign_conditions(const Mesh& mesh,
                                                    const std::vector<BoundaryCondition>& conditions);

// The edges of the boundaries with this name.
std::vector<Edge> edges_named(const Mesh& mesh, const std::string& name);

class BoundaryData {
  public:
    BoundaryData(const Space& space, const std::vector<BoundaryCondition>& conditions);

    const std::vector<int>& fixed_nodes() const { return fixed_nodes_; }
    bool enclosed() const { return enclosed_; }

    // Tells the operator of the edges that are neither prescribed nor plain outflows.
    void mark_edges(const std::vector<BoundaryCondition>& conditions, SharedOperator& a) const;
    std::vector<Edge> edges_of(int condition) const;  // on which it holds
    const detail::OpenBoundaries& open() const { return open_; }
    const detail::SlipNodes& slip_nodes() const { return slip_; }
    const std::vector<Place>& slip_places() const { return slip_places_; }

    // What the data of one member amount to.
    struct Size {
        double speed = 0;  // the largest
        double flux = 0;   // in plus out
    };

    // Writes the values at time t into the guess x and the right-hand side b of each member. An enclosed
    // flow cannot have a net flux: the little that interpolation leaves is spread evenly, as a divergence
    // in b, and more than that is an InputError.
    std::vector<Size> impose(double t, std::span<const int> members, Block& x, Block& b) const;

    // The flux of the data themselves, outward.
    struct Flux {
        double net = 0, gross = 0;
        double speed = 0;  // ∫|u| ds
        double rule_doubt = 0,
               curvature_doubt = 0;  // from the quadrature; from polygons that stand for curves
    };

    // The part of the boundary on which one condition prescribes the velocity.
    struct Patch {
        int condition = 0;
        std::vector<Edge> edges;
        VectorField::Sampler at_nodes, along_edges;  // the second at five even points of each edge
        std::vector<int> rows;                       // of the nodes
        std::vector<Vector> node_normals;            // ∫ φ n ds
        std::vector<Vector> edge_normals;            // at those five points, times the length
        std::vector<double> turns;                   // the angle by which the boundary bends, for each edge
        ScalarField::Sampler inflow;                 // if the velocity is scaled to one
        std::vector<std::pair<int, Vector>> own_normals;  // by row, ∫ φ n ds over these edges alone

        Flux flux_of_data(double t, int member) const;
    };
    const std::vector<Patch>& patches() const { return patches_; }

  private:
    void add_patch(const BoundaryCondition& given, int condition, const std::vector<int>& owner);
    void keep_out_of_slip_walls(const Patch& patch, std::span<Vector> values) const;
    static void scale_to_inflow(const Patch& patch, double t, int member, const Block& x, int j,
                                std::span<Vector> values);
    void check_balance(double t, int member) const;

    const Space& space_;
    std::vector<std::pair<Edge, int>> edges_;
    detail::OpenBoundaries open_;
    detail::SlipNodes slip_;
    std::map<int, Vector> wall_normals_;  // of the slip walls, also at their fixed nodes
    std::vector<Place> slip_places_;
    std::vector<int> fixed_nodes_;
    std::vector<Patch> patches_;
    bool enclosed_ = true;
};

}  // namespace ensflow
