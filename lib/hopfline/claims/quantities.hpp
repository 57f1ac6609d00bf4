#pragma once

#include "hopfline/claims/claims_file.hpp"
#include "hopfline/problem/problem.hpp"
#include "hopfline/proof/prover.hpp"

namespace hopfline::detail {

/// Numbers, or else a word.
struct Computed {
  std::vector<std::complex<double>> values{};
  std::string word{};
  /// Of the values, if they are proved. For a word that is proved, it is empty.
  std::optional<std::vector<ComplexEnclosure>> enclosures{};
};

/// The value of a claim's quantity; for roots, the list of the rightmost. `options` are the claim's, with the
/// run's progress callback and its wish for proofs. A proof that fails adds a warning, and no failure.
Computed compute(const Model& model, const ClaimRequest& claim, const Options& options, Notes& notes);

/// The quantity in words, with its parameters.
std::string describe(const ClaimRequest& claim);

}  // namespace hopfline::detail
