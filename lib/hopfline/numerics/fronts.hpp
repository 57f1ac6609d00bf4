#pragma once

#include <vector>

#include "hopfline/numerics/pattern.hpp"

namespace hopfline::detail {

/// A dense block in which some neighbouring pivots of a sparse matrix are eliminated together.
struct Front {
  struct Entry {
    int position;  ///< In the pattern.
    int row;       ///< In the front.
    int column;
  };

  int pivots = 0;
  std::vector<int> indices{};    ///< Of its rows and columns in the reordered matrix, the pivots first.
  std::vector<Entry> entries{};  ///< Those of the matrix that no earlier front needs.
  std::vector<int> children{};   ///< The fronts that leave their remainder to this one, the latest first.
  std::vector<int> in_parent{};  ///< Where the indices after the pivots lie in the front that takes them.

  [[nodiscard]] int size() const { return static_cast<int>(indices.size()); }
};

/// For an elimination along the diagonal of A + Aᵀ. Each front follows right after all those below it.
std::vector<Front> fronts_of(const Pattern& pattern);

}  // namespace hopfline::detail
