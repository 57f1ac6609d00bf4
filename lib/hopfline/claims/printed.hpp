#pragma once

#include <complex>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "hopfline/claims.hpp"

namespace hopfline::detail {

/// A number as a paper prints it.
struct PrintedNumber {
  std::complex<double> value;
  std::complex<double> unit;  ///< Of the last digit of each part.
};

/// Reads "0.41", "(1.2, 0, 3e-2)" or "0.23, −0.0015 ± 0.086i", of which ± gives the upper sign. A part that
/// is missing or a bare 0 takes the coarsest unit of the others. Nothing if the text is not of these forms.
std::optional<std::vector<PrintedNumber>> read_numbers(std::string_view text);

/// +1 for "> 0" and −1 for "< 0".
std::optional<int> read_sign(std::string_view text);

inline constexpr double close_gap = 0.01;

struct Comparison {
  Agreement agreement = Agreement::agrees;
  double gap = 0;
};

/// The worst of the numbers decides.
Comparison compare(std::span<const PrintedNumber> printed, std::span<const std::complex<double>> computed);

}  // namespace hopfline::detail
