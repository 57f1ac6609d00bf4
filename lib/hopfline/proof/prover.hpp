#pragma once

#include <complex>
#include <map>

#include "hopfline/claims.hpp"

// What the rest of the library sees of the prover. It takes a floating-point result as a claim to be checked,
// and trusts none of it. A build without Arb has these too, and they prove nothing.
namespace hopfline::detail {

/// The real and the imaginary part.
using ComplexEnclosure = std::array<Enclosure, 2>;

/// Of one Hopf point, by the names that claims files give them.
using HopfQuantities = std::map<std::string, ComplexEnclosure>;

/// Each sets `proved`, adds the proofs that succeed, and says in `warnings` what is missing.
void prove_equilibrium(const Model& model, const Options& options, RootsResult& result);
/// Returns a member for each special point.
std::vector<HopfQuantities> prove_branches(const Model& model, const Options& options, Diagram& diagram);

/// Encloses each listed root, and proves that there is no other right of `right_of`. Otherwise it returns
/// nothing, and adds a warning.
std::optional<std::vector<ComplexEnclosure>> prove_roots(const Model& model, const Options& options,
                                                         RootsResult& result);

/// The verdict on a printed number, with the unit of the last digit of each part, if every number in an
/// enclosure gives the same.
std::optional<Agreement> proved_agreement(std::complex<double> printed, std::complex<double> unit,
                                          const ComplexEnclosure& computed);

/// Marks a result as not proved.
template <class Outcome>
void note_unproved(Outcome& result, const std::string& cause) {
  result.proved = result.complete = false;
  result.warnings.push_back("not proved: " + cause);
}

}  // namespace hopfline::detail
