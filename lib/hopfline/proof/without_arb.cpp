// Takes the place of all other files of this folder in a build without Arb.

#include "hopfline/proof/prover.hpp"

namespace hopfline::detail {
namespace {

constexpr const char* missing_arb =
    "this build has no Arb library; install it (libflint-arb-dev on Debian 12, or FLINT 3) and build again";

}  // namespace

void prove_equilibrium(const Model& /*model*/, const Options& /*options*/, RootsResult& result) {
  note_unproved(result, missing_arb);
}

std::vector<HopfQuantities> prove_branches(const Model& /*model*/, const Options& /*options*/,
                                           Diagram& diagram) {
  note_unproved(diagram, missing_arb);
  return std::vector<HopfQuantities>(diagram.special.size());
}

std::optional<std::vector<ComplexEnclosure>> prove_roots(const Model& /*model*/, const Options& /*options*/,
                                                         RootsResult& result) {
  note_unproved(result, missing_arb);
  return std::nullopt;
}

std::optional<Agreement> proved_agreement(std::complex<double> /*printed*/, std::complex<double> /*unit*/,
                                          const ComplexEnclosure& /*computed*/) {
  return std::nullopt;
}

}  // namespace hopfline::detail
