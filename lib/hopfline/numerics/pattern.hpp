#pragma once

#include <vector>

namespace hopfline::detail {

struct Position {
  int row = 0;
  int column = 0;

  bool operator==(const Position&) const = default;
};

/// Where a square matrix has entries, and the storage that suits it. Repeated positions are summed.
struct Pattern {
  enum class Storage { dense, band, sparse };

  /// Pivots on the diagonal are no use where they amount to marching with a solution that grows steeply.
  enum class Pivots { mostly_diagonal, anywhere };

  Pattern(int size, std::vector<Position> positions, Pivots pivots = Pivots::mostly_diagonal);

  [[nodiscard]] std::vector<Position> reordered_positions() const;

  int size;
  std::vector<Position> positions;
  Pivots pivots;
  Storage storage = Storage::dense;

  std::vector<int> order;  ///< The original index of each reordered row and column.

  // For dense and band storage. Element (i, j), after reordering, is at i · stride + j + shift.
  int bandwidth = 0;
  int stride = 0;
  int shift = 0;
  std::vector<int> offsets;  ///< Of each position.
};

}  // namespace hopfline::detail
