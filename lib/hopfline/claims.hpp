#pragma once

#include <complex>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "hopfline/results.hpp"

namespace hopfline {

/// Within one unit of the last printed digit; within 1%; neither.
enum class Agreement { agrees, close, differs };

/// A value that a paper prints, beside the one that its model gives.
struct Claim {
  std::string source;    ///< Where it stands in the paper.
  std::string quantity;  ///< In words, with the parameters.
  std::string printed;   ///< Empty where the paper prints no value; there is then no verdict.
  std::string computed;  ///< As text; a word if `values` is empty.
  std::vector<std::complex<double>> values;  ///< The computed numbers, in the order of the printed ones.
  bool is_complex = false;
  std::optional<double> gap;  ///< The largest relative difference.
  std::optional<Agreement> verdict;
  std::optional<Agreement> recorded;
  std::string explanation;
  /// False if the recorded verdict or reference value no longer holds.
  bool holds = true;
  /// If a proof was asked for: whether the computed value and the verdict have one.
  std::optional<bool> proved{};
};

struct Paper {
  std::string citation;
  std::string model;
  std::vector<Claim> claims;
};

struct Validation : Summary {
  std::vector<Paper> papers;

  [[nodiscard]] bool holds() const;
};

/// Computes every claim of some claims files afresh. Of the options, it uses `prove`, `threads` and
/// `progress`. Throws InputError.
[[nodiscard]] Validation validate(const std::vector<std::filesystem::path>& files,
                                  const Options& options = {});

}  // namespace hopfline
