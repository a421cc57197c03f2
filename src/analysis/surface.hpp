// The pressure and the shear along a boundary, and where the flow leaves it or comes back.
#pragma once

#include "ensemble/problem.hpp"
#include "fem/flow.hpp"

namespace ensflow::detail {

// The distance s grows with the fluid on the left. A closed piece of the boundary starts at its leftmost
// vertex, and pieces follow each other from left to right, and then from below, with no gap in s.
class Surface {
  public:
    // Of the conditions only the names and kinds count. An absent `viscosity` is each member's constant one.
    Surface(const Mesh& mesh, const std::string& name, const std::vector<BoundaryCondition>& conditions,
            Formula viscosity);

    struct Station {
        double s;
        Point position;
    };
    // The ends and the middle of each edge. A corner is there twice, once for each of its sides.
    const std::vector<Station>& stations() const { return stations_; }

    struct Stresses {
        std::vector<double> pressure, shear;  // at the stations. The shear is the fluid's pull along s
        std::vector<Station> reversals;       // where the shear changes its sign
    };
    Stresses stresses(const Flow& flow, int member, double nu) const;

  private:
    // The gradient jumps from edge to edge, so a station between two has a reading from each.
    struct Reading {
        int station;
        Location where;
        Vector tangent;
        double weight;  // the edge's length, so that the mean keeps the integral along the boundary
        bool slips;
    };
    struct Piece {
        int first, last;  // stations
        bool closed;      // also through periodic sides
    };

    void add_piece(const Topology& topology, const std::vector<Edge>& edges, const std::vector<bool>& slips,
                   bool closed);
    std::vector<double> viscosities(const Flow& flow, int member) const;  // at the readings
    void find_reversals(const Piece& piece, double noise, Stresses& stresses) const;

    QuadraticMesh mesh_;
    std::vector<Station> stations_;
    std::vector<Reading> readings_;
    std::vector<Piece> pieces_;
    Formula viscosity_;
    std::vector<ScalarField::Sampler> viscosity_data_;
};

}  // namespace ensflow::detail
