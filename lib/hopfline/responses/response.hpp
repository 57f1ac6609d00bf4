#pragma once

#include <vector>

#include "hopfline/equilibria/scale.hpp"
#include "hopfline/orbits/births.hpp"

namespace hopfline::detail {

/// An orbit of the forcing's own period, in the unknowns of its problem, and the sizes of its family.
struct Response {
  Birth birth;
  FamilyScale scale;
};

/// The one that the user means, stable or not: that which grows out of the averaged model's equilibrium near
/// the start values. Throws NumericalFailure.
Response find_response(const Problem& problem, Notes& notes);

/// Those in the box that grow out of any equilibrium of the averaged model, at these values of the varied
/// parameters.
std::vector<Birth> search_responses(const Problem& problem, const FamilyScale& scale,
                                    std::span<const double> values);

/// A point of a branch or a curve, with its profile, as a guess in the unknowns of `problem` at these values.
Snapshot orbit_through(const Problem& problem, const OrbitScale& scale, const Orbit& orbit,
                       std::span<const double> values);

}  // namespace hopfline::detail
