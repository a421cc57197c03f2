// The features that a Problem may ask for. Each adds its terms, scalars or constraints to a model.
#pragma once

#include "ensemble/model.hpp"

namespace ensflow::detail {

void add_fluid(Model& model, const Method& method);  // fluid_terms.cpp
void add_scalar_terms(Model& model, int s);          // scalar_terms.cpp
void add_buoyancy(Model& model, int s);              // buoyancy.cpp
void add_periodic_flux(Model& model);                // periodic_flux.cpp
void add_force_term(Model& model, Term force);       // curved_balance.cpp; its times_v is a force
void add_balance_of_given_force(Model& model);       // likewise

Term force_term(const Coefficient& f_x, const Coefficient& f_y);  // fluid_terms.cpp
Formula formula_of(const ViscosityLaw& law, int scalars);         // viscosity_law.cpp

// The names by which Model::find() knows some of the terms.
inline const std::string viscosity_name = "the viscosity", drag_name = "the drag";
inline std::string transport_name(const CarriedScalar& scalar) { return "the transport of " + scalar.name; }
inline std::string diffusion_name(const CarriedScalar& scalar) { return "the diffusivity of " + scalar.name; }
inline std::string source_name(const CarriedScalar& scalar) { return "the source of " + scalar.name; }
inline std::string buoyancy_name(const CarriedScalar& scalar) { return "the buoyancy of " + scalar.name; }

// The formula if there is one, and else the field.
inline Coefficient coefficient_of(const std::string& name, Formula formula, const ScalarField& field,
                                  Sign sign = Sign::any) {
    if (!formula) formula.data = {field};
    if (formula.name.empty()) formula.name = name;
    return Coefficient(std::move(formula), sign);
}

inline ScalarField at_start(ScalarField field) {
    field.varies_in_time = false;
    return field;
}

// Says what a term reads apart from its coefficients, and where it is.
inline Term described(Term term, TermTraits::Shape shape, std::vector<int> scalars_read = {},
                      std::vector<Edge> edges = {}) {
    term.traits.shape = shape;
    term.traits.scalars_read = std::move(scalars_read);
    term.traits.edges = std::move(edges);
    return term;
}

}  // namespace ensflow::detail
